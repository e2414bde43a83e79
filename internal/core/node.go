package core

import (
	"fmt"
	"runtime"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/display"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Node is a handle, link or ref of either package. It gets the methods by
// embedding a [Handle], [Pointer], [AtomicPointer] or [Lazy], under an unexported alias.
// Those are arrays of one pointer, since a field of theirs would be promoted, and
// so would be exported.
type Node interface {
	// pointer returns the box, which is a nil pointer if the node points at nothing.
	// So is that of a Count which has none yet, unless makeBox.
	pointer(makeBox bool) track.Box
	checked
}

// A Pointer points at a box. P is a *box[T].
type Pointer[P track.Box] [1]P

// An AtomicPointer is a Pointer that goroutines share.
type AtomicPointer[P track.Box] [1]atomic.Pointer[erase.Opaque]

// A Lazy is an AtomicPointer that stays nil until a call needs the box. It is the first
// field of a Count, and C is a pointer to that.
type Lazy[P track.Box, C BoxMaker] [1]atomic.Pointer[erase.Opaque]

// A BoxMaker is a Count of any type.
type BoxMaker interface {
	// NeedBox returns the box, which has the type of like.
	NeedBox(like track.Box) track.Box
}

// Nowhere is a Node that is always nil.
type Nowhere struct{}

func (p Pointer[P]) pointer(bool) track.Box        { return p[0] }
func (p *AtomicPointer[P]) pointer(bool) track.Box { return erase.Cast[P](p[0].Load()) }
func (Nowhere) pointer(bool) track.Box             { return nil }

func (p *Lazy[P, C]) pointer(makeBox bool) track.Box {
	if makeBox {
		return erase.Cast[C](p).NeedBox(*new(P))
	}
	return erase.Cast[P](p[0].Load())
}

// Used returns n's pointer, for a call that uses n, or nil if n is absent.
func Used(n Node) (b track.Box) {
	inline(func() {
		if erase.IsWrappedPointer(n) || !IsAbsent(n) {
			CheckUse(n)
			b = n.pointer(false)
		}
	})
	return b
}

// inline calls f, and so lets its caller inline.
func inline(f func()) { f() }

// IsAbsent reports whether the methods of n cannot be called: n is nil or a nil pointer, or
// it is a struct of the user's that embeds such a node. A fast path first asks
// [erase.IsWrappedPointer], which is true of most nodes. Of absent ones, it is true only of a
// struct that is a pointer to another such struct; that panics as any Go code would.
func IsAbsent(n Node) (absent bool) {
	if n != nil {
		defer func() { absent = recover() != nil }()
		n.pointer(false)
	}
	return n == nil
}

// AnyRef is p.Ref, or the nil Ref if p is absent.
//
//go:noinline
func AnyRef[R any, P interface {
	Node
	Ref() R
}](p P) (r R) {
	switch n := Node(p); {
	case !IsAbsent(n):
		return p.Ref()
	case n != nil:
		TryRef(func() { r = p.Ref() })
	}
	return r
}

// TryRef calls f, which calls the method Ref of an absent node, and ends its nil dereference.
// A struct of the user's may have a Ref of its own, which works without the node that it embeds.
func TryRef(f func()) {
	defer func() {
		p := recover()
		if _, isFault := p.(runtime.Error); p != nil && !isFault {
			panic(p)
		}
	}()
	f()
}

func isNil(b track.Box) bool { return erase.PointerIn[erase.Opaque](b) == nil }

// BoxOf returns n's box, or nil if n is nil or points at nothing. Unlike [Used], it
// accepts a released handle.
func BoxOf(n Node) track.Box {
	if !erase.IsWrappedPointer(n) && IsAbsent(n) {
		return nil
	}
	if b := n.pointer(true); !isNil(b) {
		return b
	}
	return nil
}

// Format prints the value of b, which may be a nil pointer, as kind[T](value).
//
//go:noinline
func Format(f fmt.State, verb rune, kind string, b track.Box) {
	display.Strong(f, verb, kind, b.Value(), b.Header().HasValue())
}

// FormatWeak prints a weak handle to b, which may be a nil pointer.
//
//go:noinline
func FormatWeak(f fmt.State, b track.Box) { display.Weak(f, b.Value(), b.Header().IsAlive()) }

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
