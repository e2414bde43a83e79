package cactus

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Ref is a borrowed pointer to a value. It keeps nothing alive, and is never
// released. Once the value has been dropped, Get and Clone panic. The zero Ref is nil.
//
// Two Refs are equal if they point at the same box, even after its value has been
// dropped. So a Ref can serve as a map key, or to compare two handles.
type Ref[T any] struct{ borrowed[*box[T]] }

// A Node is an [Rc], [Link] or [Ref], of any type. A nil pointer to one counts as nil.
//
// Those of package arc are Nodes too, for package inspect alone. Links do not
// cross between the two packages: an attempt to make one panics.
type Node interface{ core.Node }

// The one word of an Rc, a Link and a Ref, which makes each a Node.
type (
	handle[P track.Box]   = core.Handle[P]
	linked[P track.Box]   = core.Pointer[P]
	borrowed[P track.Box] = core.Pointer[P]
	nowhere               = core.Nowhere
)

// ArcNode is a [Node] that is always nil. Few programs, if any, need it: start with
// [Rc], [New] and [Link], or with package arc for values that goroutines share.
//
// Deprecated: Nothing in this module uses it. It remains so that old code compiles.
type ArcNode struct{ nowhere }

// A Pointer is an Rc[T], a Link[T] or a Ref[T].
type Pointer[T any] interface {
	Node
	Ref() Ref[T]
}

// As returns a Ref to n's value if n is not nil and its value has exactly the
// type T.
func As[T any](n Node) (Ref[T], bool) {
	b, _ := core.Used(coreNode(n)).(*box[T])
	return refTo(b), b != nil
}

func refTo[T any](b *box[T]) Ref[T] { return Ref[T]{borrowed[*box[T]]{b}} }

// Get is like [Rc.Get].
func (r Ref[T]) Get() *T { return get(r.borrowed[0], "Get") }

// Value is like [Rc.Value].
func (r Ref[T]) Value() T { return *get(r.borrowed[0], "Value") }

// Clone returns a new handle to the value, like [Rc.Clone].
func (r Ref[T]) Clone() Rc[T] { return cloneBox(r.borrowed[0], "Clone") }

// TryClone returns a new handle if the value is alive. If r is nil, or the value is
// being dropped or has been, it returns nil and false, as [Weak.Upgrade] does.
func (r Ref[T]) TryClone() (Rc[T], bool) { return tryClone(r.borrowed[0], "TryClone") }

// Ref returns r.
func (r Ref[T]) Ref() Ref[T] { return r }

// Downgrade is like [Rc.Downgrade].
func (r Ref[T]) Downgrade() Weak[T] { return downgrade(r.borrowed[0], "Downgrade") }

// IsNil reports whether r is the zero Ref. A dead Ref is not nil.
func (r Ref[T]) IsNil() bool { return r.borrowed[0] == nil }

// Alive is like [Rc.Alive].
func (r Ref[T]) Alive() bool { return head(r.borrowed[0]).IsAlive() }

// StrongCount is like [Rc.StrongCount].
func (r Ref[T]) StrongCount() int { return head(r.borrowed[0]).strongCount() }

// WeakCount is like [Rc.WeakCount].
func (r Ref[T]) WeakCount() int { return head(r.borrowed[0]).weakCount() }
