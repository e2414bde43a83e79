package cactus

import "github.com/cactus-rc/cactus/internal/track"

// A Ref is a borrowed pointer: it is good while something else keeps its value
// alive, is dead afterwards, and is never released. The zero Ref is nil.
//
// Two Refs are equal if they point at the same box, alive or dead, so == and
// map keys give identity.
type Ref[T any] struct{ b *box[T] }

// A Node is an [Rc], [Link] or [Ref], of any type.
//
// Those of package arc are Nodes too, for package inspect alone. Links do not
// cross between the two packages: an attempt to make one panics.
type Node interface {
	head() *header // nil for a nil handle
	erased() anyBox
}

// ArcNode is the part of each handle of package arc that makes it a [Node].
// Programs have no use for it.
type ArcNode struct{}

func (ArcNode) head() *header  { return nil }
func (ArcNode) erased() anyBox { return nil }

// A Pointer is an Rc[T], a Link[T] or a Ref[T].
type Pointer[T any] interface {
	Node
	Ref() Ref[T]
}

// As returns a Ref to n's value if n is not nil and its value has exactly the
// type T.
func As[T any](n Node) (Ref[T], bool) {
	if n == nil {
		return Ref[T]{}, false
	}
	b, _ := n.erased().(*box[T])
	return Ref[T]{b}, b != nil
}

func init() {
	track.Recognize(func(node any) track.Box {
		if n, _ := node.(Node); headOf(n) != nil {
			return n.erased()
		}
		return nil
	})
}

// Get is like [Rc.Get].
func (r Ref[T]) Get() *T { return r.b.get() }

// Clone returns a new handle to the value, like [Rc.Clone].
func (r Ref[T]) Clone() Rc[T] { return Rc[T]{r.b.clone("Clone")} }

// Ref returns r.
func (r Ref[T]) Ref() Ref[T] { return r }

// Downgrade is like [Rc.Downgrade].
func (r Ref[T]) Downgrade() Weak[T] { return r.b.downgrade("Downgrade") }

// IsNil reports whether r is the zero Ref. A dead Ref is not nil.
func (r Ref[T]) IsNil() bool { return r.b == nil }

// Alive is like [Rc.Alive].
func (r Ref[T]) Alive() bool { return r.head().Alive() }

// StrongCount is like [Rc.StrongCount].
func (r Ref[T]) StrongCount() int { return r.head().strongCount() }

// WeakCount is like [Rc.WeakCount].
func (r Ref[T]) WeakCount() int { return r.head().weakCount() }

func (r Ref[T]) head() *header  { return r.b.head() }
func (r Ref[T]) erased() anyBox { return r.b }
