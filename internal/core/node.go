package core

import (
	"reflect"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Node is a handle, link or ref of either package. It gets the method by
// embedding a [Handle], [Pointer] or [AtomicPointer], under an unexported alias.
// Those are arrays of one pointer, since a field of theirs would be promoted, and
// so would be exported.
type Node interface {
	// box returns a *box[T] of either package, and whether that is not nil.
	box() (track.Box, bool)
	// use panics if the node is a handle that is known to have been released.
	use()
}

// A Pointer points at a box of type B.
type Pointer[B any] [1]*B

// An AtomicPointer is a Pointer that goroutines share.
type AtomicPointer[B any] [1]atomic.Pointer[B]

// Nowhere is a Node that is always nil.
type Nowhere struct{}

func (p Pointer[B]) box() (track.Box, bool)        { return erase(p[0]) }
func (p *AtomicPointer[B]) box() (track.Box, bool) { return erase(p[0].Load()) }
func (h Handle[B]) box() (track.Box, bool)         { return erase(Target(h)) }
func (Nowhere) box() (track.Box, bool)             { return nil, false }

func (Pointer[B]) use()        {}
func (*AtomicPointer[B]) use() {}
func (h Handle[B]) use()       { Use(h) }
func (Nowhere) use()           {}

// A Lazy is an AtomicPointer that stays nil until the method Ref, of the struct that
// embeds it, makes a box and returns it as an R.
type Lazy[B any, R Node] [1]atomic.Pointer[B]

func (p *Lazy[B, R]) box() (track.Box, bool) { return erase(p[0].Load()) }
func (*Lazy[B, R]) use()                     {}

func (p *Lazy[B, R]) force(outer Node) Node {
	if outer, ok := outer.(interface{ Ref() R }); ok {
		return outer.Ref()
	}
	return p
}

func erase[B any](b *B) (track.Box, bool) { return any(b).(track.Box), b != nil }

// BoxOf returns n's box, or nil if n is nil or points at nothing.
func BoxOf(n Node) track.Box {
	if v := reflect.ValueOf(n); n == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return nil
	}
	if lazy, ok := n.(interface{ force(Node) Node }); ok {
		n = lazy.force(n)
	}
	if b, ok := n.box(); ok {
		return b
	}
	return nil
}

// Is reports whether n points at b, which is not nil.
func Is(n Node, b graph.Box) bool { return typedBox(n) == b }

// As returns n's box if that has the type B, and otherwise nil.
func As[B any](n Node) *B {
	b, _ := any(typedBox(n)).(*B)
	return b
}

// typedBox is BoxOf, except that a nil handle gives a nil pointer of its type.
func typedBox(n Node) (b track.Box) {
	if n != nil {
		if track.Debug {
			n.use()
		}
		b, _ = n.box()
	}
	return b
}

// Read is [track.Read] of n's box, and does nothing if that is nil. Of a link
// that other goroutines set, it reads the target of the moment.
func Read(n Node, f func(track.State, *graph.Vertex)) {
	for done := false; !done; {
		b := BoxOf(n)
		if b == nil {
			return
		}
		track.Read(b, func(s track.State, v *graph.Vertex) {
			if done = BoxOf(n) == b; done {
				f(s, v)
			}
		})
	}
}
