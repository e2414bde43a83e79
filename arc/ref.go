package arc

import (
	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Ref is a borrowed pointer: it is good while something else keeps its value
// alive, is dead afterwards, and is never released. The zero Ref is nil. Where
// another goroutine may let the value go, keep an [Arc] or a [Weak] instead.
//
// Two Refs are equal if they point at the same box, alive or dead, so == and
// map keys give identity.
type Ref[T any] struct{ borrowed[box[T]] }

// A Node is an [Arc], a *[Link], a [Ref] or a *[Count], of any type.
// Package inspect accepts
// one as a [cactus.Node].
type Node interface {
	cactus.Node
	holdable
	end() end
}

// The one word of an Arc, a Link and a Ref, which makes each a Node.
type (
	handle[B any]   = core.Handle[B]
	pointer[B any]  = core.AtomicPointer[B]
	borrowed[B any] = core.Pointer[B]
)

// A Pointer is an Arc[T], a *Link[T] or a Ref[T]. A *Count[T] is a Pointer[*T].
type Pointer[T any] interface {
	Node
	Ref() Ref[T]
	clone(call string) Arc[T]
}

// An end is the box that a Node pointed at when it was asked.
type end struct {
	*header           // nil for a nil handle
	box     track.Box // a *box[T], which may be a nil pointer; nil for a nil Node
}

func (b *box[T]) end() end { return end{b.head(), b} }

func endOf(n Node) end {
	if n == nil {
		return end{}
	}
	return n.end()
}

// hasLeft reports whether n, which gave e, is a Link that has been set since. A Count
// without a value gives another dead box each time, and that is no move.
func (e end) hasLeft(n Node) bool {
	if n.end().header == e.header {
		return false
	}
	_, isCount := n.(counter)
	return !isCount
}

// As returns a Ref to n's value if n is not nil and its value has exactly the
// type T.
func As[T any](n Node) (Ref[T], bool) {
	b, _ := endOf(n).box.(*box[T])
	return b.ref(), b != nil
}

func (b *box[T]) ref() Ref[T] { return Ref[T]{borrowed[box[T]]{b}} }

// Get is like [Arc.Get].
func (r Ref[T]) Get() *T { return r.borrowed[0].get("Get") }

// Value is like [Arc.Value].
func (r Ref[T]) Value() T { return *r.borrowed[0].get("Value") }

// Clone returns a new handle to the value, like [Arc.Clone].
func (r Ref[T]) Clone() Arc[T] { return r.borrowed[0].clone("Clone") }

// Ref returns r.
func (r Ref[T]) Ref() Ref[T] { return r }

// Downgrade is like [Arc.Downgrade].
func (r Ref[T]) Downgrade() Weak[T] { return r.borrowed[0].downgrade("Downgrade") }

// IsNil reports whether r is the zero Ref. A dead Ref is not nil.
func (r Ref[T]) IsNil() bool { return r.borrowed[0] == nil }

// Alive is like [Arc.Alive].
func (r Ref[T]) Alive() bool { return r.borrowed[0].head().Alive() }

// StrongCount is like [Arc.StrongCount].
func (r Ref[T]) StrongCount() int { return r.borrowed[0].head().strongCount() }

// WeakCount is like [Arc.WeakCount].
func (r Ref[T]) WeakCount() int { return r.borrowed[0].head().weakCount() }

func (r Ref[T]) end() end                 { return r.borrowed[0].end() }
func (r Ref[T]) clone(call string) Arc[T] { return r.borrowed[0].clone(call) }
