package vmheap

import (
	"iter"
	"slices"
)

// A Class is a borrowed view of an object that owns methods, a superclass and
// included modules, which are classes too. Each object owns its class. The zero
// Class, whose Object is nil, means no class: it has no ancestors and no methods.
type Class struct{ *Object }

type classData struct {
	name    string
	id      uint32 // spreads classes over the method cache
	super   Class
	modules []Class
	methods map[Symbol]Value
}

// NewClass pushes a new class that owns super, its superclass, and meta, the class
// of the class itself. Either may be the zero Class. The stack owns the new class;
// the result is borrowed.
func (s *Stack) NewClass(meta Class, name string, super Class) (Class, error) {
	if err := s.heap.admitValues(super.Value()); err != nil {
		return Class{}, err
	}
	o, err := s.newObject(KindClass, meta, 0)
	if err != nil {
		return Class{}, err
	}
	s.heap.methods.classes++
	o.data = &classData{name: name, id: s.heap.methods.classes, super: super}
	o.adopt(super.Value())
	return Class{o}, nil
}

// AsClass returns the class in v, borrowed, if it is one.
func (v Value) AsClass() (Class, bool) {
	o := v.objectOfKind(KindClass)
	return Class{o}, o != nil
}

// info returns nil for the zero Class and for a dead one.
func (c Class) info() *classData {
	if c.Object == nil {
		return nil
	}
	info, _ := c.data.(*classData)
	return info
}

// Name returns the name that c was made with.
func (c Class) Name() string {
	if info := c.info(); info != nil {
		return info.name
	}
	return ""
}

// Super returns c's superclass, borrowed, or the zero Class.
func (c Class) Super() Class {
	if info := c.info(); info != nil {
		return info.super
	}
	return Class{}
}

// Include makes c own module, as its nearest ancestor. It does nothing if module
// is among c's ancestors already, and fails with [ErrAncestor] if c is among
// module's.
func (c Class) Include(module Class) error {
	if c.info() == nil {
		return deadError(c.Object)
	}
	if module.info() == nil {
		return deadError(module.Object)
	}
	if err := c.accept(module.Value()); err != nil {
		return err
	}
	if module.Inherits(c) {
		return ErrAncestor
	}
	if !c.Inherits(module) {
		c.info().modules = append(c.info().modules, module)
		c.shape.heap.methods.invalidate()
		c.adopt(module.Value())
	}
	return nil
}

// Inherits reports whether ancestor is among c's ancestors, of which c is one.
func (c Class) Inherits(ancestor Class) bool {
	for a := range c.Ancestors() {
		if a == ancestor {
			return true
		}
	}
	return false
}

// Ancestors yields, borrowed and once each, the classes in which methods are
// looked for: c, the ancestors of its modules from the last included to the first,
// and the ancestors of its superclass. A class that this names more than once takes
// the last of its places, so each comes before all of its own ancestors. Dead
// classes are left out.
func (c Class) Ancestors() iter.Seq[Class] {
	return func(yield func(Class) bool) {
		next := c
		for info := c.info(); info != nil && len(info.modules) == 0; info = next.info() {
			if !yield(next) { // a chain of superclasses needs no list
				return
			}
			next = info.super
		}
		if next.info() == nil {
			return
		}
		for _, a := range slices.Backward(next.ancestorsFarthestFirst()) {
			if a.info() != nil && !yield(a) {
				return
			}
		}
	}
}

// ancestorsFarthestFirst goes depth-first, and lists a class as it leaves it.
func (c Class) ancestorsFarthestFirst() (order []Class) {
	type visit struct {
		class   Class
		leaving bool
	}
	seen := make(map[Class]bool)
	for pending := []visit{{class: c}}; len(pending) > 0; {
		v := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if v.leaving {
			order = append(order, v.class)
		} else if info := v.class.info(); info != nil && !seen[v.class] {
			seen[v.class] = true
			pending = append(pending, visit{v.class, true})
			for _, module := range slices.Backward(info.modules) {
				pending = append(pending, visit{class: module})
			}
			pending = append(pending, visit{class: info.super})
		}
	}
	return order
}

// SetMethod makes c own method under name, and lets go of any that it replaces.
// What a method is, is up to the host.
func (c Class) SetMethod(name Symbol, method Value) error {
	info := c.info()
	if info == nil {
		return deadError(c.Object)
	}
	if err := c.accept(method); err != nil {
		return err
	}
	old := info.methods[name]
	put(&info.methods, name, method)
	c.shape.heap.methods.invalidate()
	c.adopt(method)
	c.unadopt(old)
	return nil
}

// Method returns, borrowed, the method of the first of c's ancestors that has one
// of that name. Lookups are cached.
func (c Class) Method(name Symbol) (Value, bool) {
	info := c.info()
	if info == nil {
		return Value{}, false
	}
	cache := &c.shape.heap.methods
	e := &cache.entries[(info.id*37+uint32(name))%uint32(len(cache.entries))]
	if e.class != c || e.name != name || e.version != cache.version {
		*e = c.lookUp(name, cache.version)
	}
	return e.method, e.found
}

func (c Class) lookUp(name Symbol, version uint64) methodEntry {
	e := methodEntry{class: c, name: name, version: version}
	for a := range c.Ancestors() {
		if !a.self.Alive() {
			e.class = Class{} // its death may change the whole order: never match
		}
		if !e.found {
			e.method, e.found = a.info().methods[name]
		}
	}
	return e
}

// A methodCache remembers recent lookups, failed ones too. It owns nothing: all
// entries lapse when any class changes or is dropped.
type methodCache struct {
	version uint64
	classes uint32 // how many have been made
	entries [256]methodEntry
}

type methodEntry struct {
	class   Class
	method  Value
	version uint64
	name    Symbol
	found   bool
}

func (m *methodCache) invalidate() { m.version++ }
