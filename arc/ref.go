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
type Ref[T any] struct{ borrowed[*box[T]] }

// A Node is an [Arc], a *[Link], a [Ref] or a *[Count], of any type. Package inspect
// accepts one as a [cactus.Node]. A nil pointer counts as a nil handle.
type Node interface {
	cactus.Node
	// locate returns the box of the moment, and the node itself if that is a Link or a
	// Count. It accepts a released handle, and gives of a Count's box only the type.
	locate() (end, *place, *count)
}

// The one word of an Arc, a Link and a Ref, which makes each a Node.
type (
	handle[P track.Box]   = core.Handle[P]
	pointer[P track.Box]  = core.AtomicPointer[P]
	borrowed[P track.Box] = core.Pointer[P]
)

// A Pointer is an Arc[T], a *Link[T] or a Ref[T]. A *Count[T] is a Pointer[*T].
type Pointer[T any] interface {
	Node
	Ref() Ref[T]
}

// As returns a Ref to n's value if n is not nil and its value has exactly the
// type T.
func As[T any](n Node) (Ref[T], bool) {
	b, _ := endOf(n).box.(*box[T])
	return refTo(b), b != nil
}

// boxOf returns the box of p.Ref, or nil if p is absent. isPresent is from sourceOf.
func boxOf[T any](p Pointer[T], isPresent bool) (b *box[T]) {
	if isPresent {
		return p.Ref().borrowed[0]
	}
	if p != nil {
		core.TryRef(func() { b = p.Ref().borrowed[0] })
	}
	return b
}

func refTo[T any](b *box[T]) Ref[T] { return Ref[T]{borrowed[*box[T]]{b}} }

// Get is like [Arc.Get].
func (r Ref[T]) Get() *T { return get(r.borrowed[0], "Get") }

// Value is like [Arc.Value].
func (r Ref[T]) Value() T { return *get(r.borrowed[0], "Value") }

// Clone returns a new handle to the value, like [Arc.Clone].
func (r Ref[T]) Clone() Arc[T] { return cloneBox(r.borrowed[0], "Clone") }

// TryClone returns a new handle if the value is alive. If r is nil, or the value is
// tombstoned or dead, it returns nil and false, as [Weak.Upgrade] does. So unlike Clone,
// it may race with the value's last release.
func (r Ref[T]) TryClone() (Arc[T], bool) { return tryClone(r.borrowed[0], "TryClone") }

// Ref returns r.
func (r Ref[T]) Ref() Ref[T] { return r }

// Downgrade is like [Arc.Downgrade].
func (r Ref[T]) Downgrade() Weak[T] { return downgrade(r.borrowed[0], "Downgrade") }

// IsNil reports whether r is the zero Ref. A dead Ref is not nil.
func (r Ref[T]) IsNil() bool { return r.borrowed[0] == nil }

// Alive is like [Arc.Alive].
func (r Ref[T]) Alive() bool { return head(r.borrowed[0]).IsAlive() }

// StrongCount is like [Arc.StrongCount].
func (r Ref[T]) StrongCount() int { return head(r.borrowed[0]).strongCount() }

// WeakCount is like [Arc.WeakCount].
func (r Ref[T]) WeakCount() int { return head(r.borrowed[0]).weakCount() }

func (r Ref[T]) locate() (end, *place, *count) {
	return end{head(r.borrowed[0]), r.borrowed[0]}, nil, nil
}
