package vmheap

import (
	"fmt"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/track"
)

// An Object is a value with identity. Whatever its kind, it may have a class,
// named fields and a finalizer. An *Object is always borrowed, and must not be
// dereferenced to copy it.
type Object struct {
	epitaph // no size, unless built with cactusdebug
	// Invariant: an object has adopted its class and each object in slots or
	// data, once for each place, unless that object was already dying. The same
	// goes for its suspended stacks. Only a weak key adopts in its hash's place.
	//
	// cactus zeroes a value that it has dropped, so a nil shape marks a dead
	// object, and pointers to one stay safe to follow.
	self      cactus.Ref[Object]
	shape     *shape
	class     *Object
	slots     []Value // the fields in shape's order, then the numbered slots
	data      any     // what the kind needs besides
	finalizer func(*Object)
	inline    [3]Value // backs slots while they fit, to save an allocation
}

// NewInstance pushes a new object that has only fields and a class, which may be
// the zero Class. The stack owns it; the result is borrowed.
func (s *Stack) NewInstance(class Class) (*Object, error) {
	return s.newObject(KindInstance, class, 0)
}

// newObject pushes an object with n numbered slots, all nil.
func (s *Stack) newObject(kind Kind, class Class, n int) (*Object, error) {
	h := s.heap
	if h.limit > 0 && h.live >= h.limit {
		return nil, fmt.Errorf("%w: the limit is %d", ErrLimit, h.limit)
	}
	if class.Object != nil {
		if err := h.admit(class.Object); err != nil {
			return nil, err
		}
	}
	var slots []Value
	if uint(n) > uint(len(Object{}.inline)) {
		slots = make([]Value, n)
	}

	handle := cactus.NewWithDrop(Object{}, dropObject)
	o := handle.Get()
	if slots == nil {
		slots = o.inline[:n]
	}
	o.self, o.shape, o.class, o.slots = handle.Ref(), &h.emptyShapes[kind], class.Object, slots
	h.live++
	s.roots = append(s.roots, Root{o.Value(), handle})
	if class.Object != nil {
		o.link(class.Object)
	}
	return o, nil
}

// dropObject is not a Drop method, which would be exported.
func dropObject(copied Object) {
	o := copied.self.Get()
	if o.finalizer == nil {
		o.retire()
		return
	}
	defer o.retire() // even if the finalizer panics
	o.finalizer(o)
}

// retire does what is left after o's finalizer. cactus ends o's adoptions.
func (o *Object) retire() {
	h := o.shape.heap
	h.live--
	if o.shape.private != nil {
		o.leaveWeakHashes()
	}
	switch o.shape.kind {
	case KindHash:
		if hash := (Hash{o}); hash.table().weak {
			hash.strengthen()
		}
	case KindClass:
		h.methods.invalidate()
	}
}

// An epilogue is the part of an object's death that no finalizer may see. Its box
// is in the object's cycle, and is dropped after all the objects there.
type epilogue func()

func (e epilogue) Drop()        { e() }
func (epilogue) DropOrder() int { return 1 }

// afterFinalizers arranges for f to be called once the finalizers of o's whole cycle
// have run, and before those of the objects that the cycle owns.
func (o *Object) afterFinalizers(f func()) {
	last := cactus.New(epilogue(f))
	defer last.Release()
	cactus.Adopt(o.self, last)
	cactus.Adopt(last, o.self)
}

// Kind returns the kind of o.
func (o *Object) Kind() Kind {
	if o.shape == nil {
		return KindDead
	}
	return o.shape.kind
}

// Class returns o's class, borrowed. If it has none, the result's Object is nil.
func (o *Object) Class() Class { return Class{o.class} }

// SetFinalizer arranges for finalize to be called once, inside the call that
// makes o unreachable. It replaces any earlier finalizer; nil removes it.
//
// finalize borrows o. It can read and change o, the rest of o's cycle and all
// that they own, and may use the whole heap. It must leave any stack that it
// uses as it found it. If it panics, the call still lets go of all that it was to,
// and then the first panic reaches the caller.
func (o *Object) SetFinalizer(finalize func(o *Object)) error {
	if o.shape == nil {
		return deadError(o)
	}
	o.finalizer = finalize
	return nil
}

// accept checks that v may be stored in o.
func (o *Object) accept(v Value) error {
	if o.shape == nil {
		return deadError(o)
	}
	if child, ok := v.AsObject(); ok {
		return o.shape.heap.admit(child)
	}
	return nil
}

// adopt makes o an owner of v. It inlines, so a scalar costs no call.
func (o *Object) adopt(v Value) {
	if child, ok := v.AsObject(); ok {
		inline(func() { o.link(child) })
	}
}

// link makes o an owner of child. Nothing can save a dying object, so it gets no
// link: unlink could not name it once it is dead.
func (o *Object) link(child *Object) {
	if child.self.Alive() {
		cactus.Adopt(o.self, child.self)
	}
}

// unadopt undoes one adopt. It may run finalizers, so it comes last in a change.
func (o *Object) unadopt(v Value) {
	if child, ok := v.AsObject(); ok {
		inline(func() { o.unlink(child) })
	}
}

// unlink undoes one link. If a finalizer has freed o, its links have ended already.
func (o *Object) unlink(child *Object) {
	if o.shape != nil && child.self.Alive() {
		cactus.Unadopt(o.self, child.self)
	}
}

// store overwrites *place, for which the living o adopts, with v.
func (o *Object) store(place *Value, v Value) error {
	if child, ok := v.AsObject(); ok {
		if err := o.shape.heap.admit(child); err != nil {
			return err
		}
		o.link(child) // runs no finalizer
	}
	old := *place
	*place = v
	o.unadopt(old)
	return nil
}

// insert puts v before o.slots[i]. The caller has checked it with accept.
func (o *Object) insert(i int, v Value) {
	n := len(o.slots)
	o.slots = append(o.slots, v)
	if i < n {
		copy(o.slots[i+1:], o.slots[i:])
		o.slots[i] = v
	}
	if n == len(o.inline) && &o.slots[0] != &o.inline[0] {
		clear(o.inline[:])
	}
	o.adopt(v)
}

// numbered returns the slots that are not fields.
func (o *Object) numbered() []Value {
	if o.shape == nil {
		return nil
	}
	return o.slots[o.shape.width:]
}

type epitaph = track.Epitaph
