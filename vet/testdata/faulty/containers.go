package faulty

import (
	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/container"
)

type module struct {
	imports container.Slice[module]
	named   container.Map[string, module]
}

type loader struct {
	loaded container.WeakValueMap[string, module]
}

func (l *loader) count(name string) int {
	if m, ok := l.loaded.Get(name); ok { // want `m, from Get, is not released`
		return m.Get().imports.Len()
	}
	l.loaded.Set(name, cactus.New(module{})) // want `the handle from New is only read`
	return 0
}

func containerOwners(a, b, c cactus.Rc[module]) {
	a.Get().imports.Append(b, b)           // want `^Append is given b as the owner of a Slice that is in a$`
	a.Get().named.Set(c, "c", c)           // want `Set is given c as the owner of a Map that is in a`
	b.Get().named.Clear(a.Ref())           // want `Clear is given a.Ref\(\) as the owner`
	first := a.Get().imports.At(0).Clone() // want `first, from Clone, is not released`
	b.Get().imports.Insert(b, 0, first)
}

func copiedContainers(a, b cactus.Rc[module], l *loader) loader {
	a.Get().imports = b.Get().imports // want `Slice b.Get\(\).imports is copied, and the two share their contents`
	named := a.Get().named            // want `Map a.Get\(\).named is copied`
	named.Delete(a, "b")
	return loader{l.loaded} // want `WeakValueMap l.loaded is copied`
}

func movedToAnotherOwner(a, b cactus.Rc[module]) {
	a.Get().imports = b.Get().imports // want `is copied`
	b.Get().imports = container.Slice[module]{}
}

func cloneWithoutCopy(m *module) module {
	return module{imports: m.imports} // want `Slice m.imports is copied`
}
