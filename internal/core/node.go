package core

import (
	"reflect"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Node is a handle, link or ref of either package. It gets the method by
// embedding a [Handle], [Pointer] or [AtomicPointer], under an unexported alias.
// Those are arrays of one pointer, since a field of theirs would be promoted, and
// so would be exported.
type Node interface {
	// box returns a *box[T] of either package, and whether that is not nil.
	box() (track.Box, bool)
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

func erase[B any](b *B) (track.Box, bool) { return any(b).(track.Box), b != nil }

// BoxOf returns n's box, or nil if n is nil or points at nothing.
func BoxOf(n Node) track.Box {
	if v := reflect.ValueOf(n); n == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return nil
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

// Refusal returns the error for n, which cannot take its role in a link with
// other because it is nil or dead, or else has too many links already.
func Refusal(call, role string, n, other Node) error {
	return BoxRefusal(call, role, typedBox(n), typedBox(other))
}

// BoxRefusal is Refusal for boxes. Each may be nil, or a nil pointer.
func BoxRefusal(call, role string, b, other track.Box) error {
	cause := misuse.ErrOverflow
	if b == nil || reflect.ValueOf(b).IsNil() {
		cause = misuse.ErrNil
	} else if !b.HasValue() {
		cause = misuse.ErrDropped
	}
	return misuse.Refusal(call, role, typeOf(b), typeOf(other), cause)
}

func typeOf(b track.Box) reflect.Type {
	if b == nil {
		return nil
	}
	return b.Type()
}
