package vmheap

// A Class is a borrowed view of an object that owns methods, a superclass and
// included modules, which are classes too. Each object owns its class. The zero
// Class, whose Object is nil, means no class: it has no ancestors and no methods.
type Class struct{ *Object }

type classData struct {
	name    string
	id      uint32 // spreads classes over the method cache
	super   Class
	methods map[Symbol]Value

	mixins []*mixin // the ancestors between this class and super, nearest first
	uses   *mixin   // the head of a ring of this class's places in other classes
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
	for a := range c.places() {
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
