package faulty

import (
	"fmt"
	"sync"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/container"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

type entry struct{ r lib.Handle }

type store struct {
	mu      sync.Mutex
	top     lib.Handle
	byName  map[string]lib.Handle
	entries map[string]*entry
	list    []lib.Handle
	index   lib.Index
	hits    int
}

func (s *store) count() { s.hits++ }

func (s *store) storesInAMap(name string) {
	r := lib.New(name)
	defer r.Release()
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.byName, name)
	s.byName[name] = r // want `^s.byName\[name\] keeps a handle that is released through r at line \d+; store a Clone$`
	s.count()
}

func (s *store) storesElsewhere(name string) {
	a, b, c, d := lib.New("a"), lib.New("b"), lib.New("c"), lib.New("d")
	s.top = a                                    // want `s.top keeps a handle that is released through a`
	s.list = append(s.list, b)                   // want `s.list keeps a handle that is released by Close`
	s.entries[name] = &entry{c}                  // want `s.entries\[name\] keeps a handle`
	everyEntry = append(everyEntry, entry{r: d}) // want `everyEntry keeps a handle`
	a.Release()
	lib.Close(b)
	c.Release()
	d.Release()
}

var everyEntry []entry

func (s *store) storesByWayOfAVariable(r lib.Handle) {
	defer r.Release()
	e := &entry{r: r}
	s.entries["e"] = e // want `keeps a handle`
}

func storesInAParameter(m map[string]lib.Handle, out *lib.Handle) {
	a, b := lib.New("a"), lib.New("b")
	defer a.Release()
	defer b.Release()
	m["a"], *out = a, b // want `m\["a"\] keeps` `\*out keeps`
}

func (s *store) put(name string, r lib.Handle) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if old, ok := s.byName[name]; ok {
		old.Release()
	}
	s.byName[name] = r
}

func (s *store) storesByCallees(stack *lib.Stack[lib.Handle]) {
	a, b := lib.New("a"), lib.New("b")
	s.put("a", a) // want `^put keeps a handle that is released through a at line \d+; give it a Clone$`
	stack.Push(b) // want `Push keeps a handle`
	a.Release()
	b.Release()
}

func (s *store) storesUnlessItFails() error {
	r := lib.New("r")
	defer r.Release()
	return s.index.TryAdd("r", r) // want `TryAdd keeps a handle`
}

func storesInAnotherPackage() {
	r := lib.New("r")
	defer r.Release()
	lib.SetCurrent(r) // want `SetCurrent keeps a handle`
}

func (s *store) releasesACopy() int {
	r := s.top // want `^s.top stays in place while a copy of it is released through r at line \d+; Clone it, or remove the original$`
	defer r.Release()
	s.count()
	return r.Get().N
}

func (s *store) releasesAnEntry(name string) {
	s.mu.Lock()
	r, ok := s.byName[name] // want `s.byName\[name\] stays in place`
	s.hits++
	s.mu.Unlock()
	if ok {
		r.Release()
	}
}

func releasesAnElement(s *store) {
	r := s.list[len(s.list)-1] // want `stays in place`
	defer r.Release()
	lib.Close(s.top) // want `s.top stays in place while a copy of it is released by Close`
}

func releasesFromABox(s cactus.Rc[session]) {
	value := s.Get()
	r := value.conn // want `value.conn stays in place`
	r.Release()
}

func (s *store) handler() func() {
	return func() {
		r := s.top // want `s.top stays in place`
		defer r.Release()
	}
}

func (s *store) lazily() lib.Handle {
	if s.top.IsNil() {
		s.top = lib.New("top")
	}
	return s.top
}

func (s *store) releasesWhatGettersLend() {
	a := s.lazily() // want `^lazily only lends its result, which is released through a at line \d+; Clone it, or do not release it$`
	defer a.Release()
	if b, ok := s.index.Find("b"); ok { // want `Find only lends its result`
		b.Release()
	}
}

type snapshot struct{ r lib.Handle }

func (s snapshot) Close() {
	s.r.Release() // want `^Close has a value receiver, so it releases a copy of s.r and its caller keeps a dead handle; use a pointer receiver$`
}

func pointerOutlivesItsValue() string {
	r := lib.New("r")
	p := r.Get()
	p.N++
	r.Release()
	fmt.Println(p == nil)
	return p.Name // want `^p points at a value whose only handle was released through r at line \d+$`
}

func pointerIsReturned(direct bool) *int {
	r := arc.New(1)
	defer r.Release()
	if direct {
		return r.Get() // want `^r.Get\(\) is returned, but points at a value whose only handle is released through r at line \d+$`
	}
	p := r.Get()
	return p // want `p is returned, but points at`
}

type pipe struct{}

func (*pipe) Close() error { return nil }

func closesTheValue() {
	r := arc.NewCloser(pipe{})
	defer r.Release()
	r.Get().Close() // want `^the value of r is from NewCloser, so its last release will call Close again; close the handle instead$`
	f, _ := lib.OpenFile()
	defer f.Release()
	file := *f.Get()
	defer file.Close() // want `the value of f is from NewCloser`
}

func closesAParameter(r arc.Arc[pipe]) error {
	return r.Get().Close() // want `the value of r is from NewCloser`
}

type annotated struct {
	notes container.WeakKeyMap[lib.Node, string]
}

func (a *annotated) Drop() { fmt.Println(a.notes.Len()) }

func keepsAWeakMap() cactus.Rc[annotated] {
	return cactus.New(annotated{}) // want `^annotated has a weak map in its field notes, whose entries will outlast it; call Clear in its destructor$`
}

type finder struct {
	open container.WeakValueMap[string, lib.Node]
}

func keepsAnotherWeakMap() cactus.Rc[*finder] {
	return cactus.NewWithDrop(new(finder), func(*finder) {}) // want `finder has a weak map in its field open`
}

func newStore(name string) *store {
	r := lib.New(name)
	defer r.Release()
	s := &store{byName: make(map[string]lib.Handle)}
	s.byName[name] = r // want `s.byName\[name\] keeps a handle`
	return s
}
