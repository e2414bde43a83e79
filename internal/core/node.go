package core

import (
	"sync/atomic"
	"unsafe"

	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Node is a handle, link or ref of either package. It gets the methods by
// embedding a [Handle], [Pointer] or [AtomicPointer], under an unexported alias.
// Those are arrays of one pointer, since a field of theirs would be promoted, and
// so would be exported.
type Node interface {
	// pointer returns a *box[T] of either package, and whether that is not nil.
	pointer() (any, bool)
	// use panics if the node is a handle that is known to have been released.
	use()
}

// A Pointer points at a box of type B.
type Pointer[B any] [1]*B

// An AtomicPointer is a Pointer that goroutines share.
type AtomicPointer[B any] [1]atomic.Pointer[B]

// Nowhere is a Node that is always nil.
type Nowhere struct{}

func (p Pointer[B]) pointer() (any, bool)        { return erase(p[0]) }
func (p *AtomicPointer[B]) pointer() (any, bool) { return erase(p[0].Load()) }
func (h Handle[B]) pointer() (any, bool)         { return erase(Target(h)) }
func (Nowhere) pointer() (any, bool)             { return nil, false }

func (Pointer[B]) use()        {}
func (*AtomicPointer[B]) use() {}
func (h Handle[B]) use()       { Use(h) }
func (Nowhere) use()           {}

// A Lazy is an AtomicPointer that stays nil until the method Ref, of the struct that
// embeds it, makes a box and returns it as an R.
type Lazy[B any, R Node] [1]atomic.Pointer[B]

// A lazyNode embeds a Lazy.
type lazyNode interface{ force(outer Node) Node }

func (p *Lazy[B, R]) pointer() (any, bool) { return erase(p[0].Load()) }
func (*Lazy[B, R]) use()                   {}

func (p *Lazy[B, R]) force(outer Node) Node {
	if outer, ok := outer.(interface{ Ref() R }); ok {
		return outer.Ref()
	}
	return p
}

func erase[B any](b *B) (any, bool) { return b, b != nil }

// peek is n.pointer as a box. Unlike [used], it accepts a released handle.
func peek(n Node) (track.Box, bool) {
	p, ok := n.pointer()
	b, _ := p.(track.Box)
	return b, ok
}

// used returns n's pointer, for a call that uses n, or nil if n is.
func used(n Node) (p any) {
	if n != nil {
		if track.Debug {
			n.use()
		}
		p, _ = n.pointer()
	}
	return p
}

// CheckUse panics if n is a handle that is known to have been released.
func CheckUse(n Node) { n.use() }

// IsZero reports whether n is nil or a nil pointer, so that its methods cannot be called.
// It is also true of a nil handle, link or ref: an interface has any one-pointer value in
// its second word.
//
//go:nocheckptr
func IsZero(n Node) bool { return (*[2]unsafe.Pointer)(unsafe.Pointer(&n))[1] == nil }

// BoxOf returns n's box, or nil if n is nil or points at nothing.
func BoxOf(n Node) track.Box {
	if IsZero(n) {
		return nil
	}
	if lazy, ok := n.(lazyNode); ok {
		n = lazy.force(n)
	}
	if b, ok := peek(n); ok {
		return b
	}
	return nil
}

// As returns n's box if that has the type B, and otherwise nil.
func As[B any](n Node) *B {
	b, _ := used(n).(*B)
	return b
}

// typedBox is BoxOf, except that a nil handle gives a nil pointer of its type.
func typedBox(n Node) track.Box {
	b, _ := used(n).(track.Box)
	return b
}

// Read is [track.Read] of n's box, and does nothing if that is nil. Of a link
// that other goroutines set, it reads the target of the moment.
func Read(n Node, f func(track.State, *graph.Vertex)) {
	_, isLazy := n.(lazyNode) // without a value, it gives another dead box each time
	for done := false; !done; {
		b := BoxOf(n)
		if b == nil {
			return
		}
		track.Read(b, func(s track.State, v *graph.Vertex) {
			if done = isLazy || BoxOf(n) == b; done {
				f(s, v)
			}
		})
	}
}
