package correct

import (
	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/container"
)

type module struct {
	self         cactus.Ref[module]
	imports, old container.Slice[module]
	named        container.Map[string, module]
}

func (m *module) add(other cactus.Ref[module]) { m.imports.Append(m.self, other) }

func (m *module) clone() module { return module{imports: m.imports.Copy(), named: m.named.Copy()} }

func load(loaded *container.WeakValueMap[string, module], name string) cactus.Rc[module] {
	if m, ok := loaded.Get(name); ok {
		return m
	}
	m := cactus.New(module{})
	m.Get().self = m.Ref()
	loaded.Set(name, m)
	for _, other := range loaded.All() {
		m.Get().imports.Append(m.Get().self, other)
		other.Get().named.Set(other, name, m)
	}
	if other, ok := m.Get().named.Get(name); ok {
		other.Get().add(m.Get().imports.At(0))
	}
	return m
}

func movesContainers(m cactus.Rc[module]) {
	m.Get().imports, m.Get().old = m.Get().old, m.Get().imports
	named := m.Get().named
	m.Get().named = container.Map[string, module]{}
	named.Clear(m)
	var fresh container.Slice[module]
	fresh.Append(m, m)
	m.Get().old.Clear(m)
	m.Get().old = fresh
}
