package arc

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Group waits for values to go, which a Close does not if they have other users, or
// goroutines from [Go]. A value is a member from [Group.Add] until it has been dropped, along
// with all that died because it owned them; or until TryUnwrap or IntoInner has taken it.
//
// A Group keeps nothing alive, is no weak handle, and keeps no memory for members that have gone.
// The zero Group is empty. Goroutines may call any of its methods at once. It must not be
// copied after first use.
type Group struct {
	// The members point at the roll, which must therefore outlast the value that the
	// Group may be a field of.
	roll atomic.Pointer[roll]
}

func (g *Group) needRoll() *roll {
	if g.roll.Load() == nil {
		g.roll.CompareAndSwap(nil, new(roll))
	}
	return g.roll.Load()
}

// Add makes n's value a member, unless it is one. A value may be in many groups. It stays a
// member if MakeMut moves it, but a copy is none.
//
// Add borrows n. It panics with [cactus.ErrDropped] if that is nil, tombstoned or dead.
func (g *Group) Add(n Node) {
	r := g.needRoll()
	e, d := lockNode(n)
	if d == nil {
		cause := fmt.Errorf("%w: its %w, or it never had one", misuse.ErrNil, misuse.ErrDropped)
		panic(core.Refusal("Group.Add", "value", e.box, nil, cause))
	}
	defer d.Unlock()
	if !e.IsAlive() {
		panic(core.Misuse(e.box, "Group.Add", misuse.ErrDropped))
	}
	r.add(e.ownBlock(), track.Type(e.box))
}

// All yields a borrowed pointer to each member of one moment, oldest first, to give to
// inspect.Why or to [As]. A member may be tombstoned, or dead while what it owned is still dying.
func (g *Group) All() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		for _, m := range g.needRoll().list() {
			if !yield(anyRef{borrowed[track.Box]{m.box()}}) {
				return
			}
		}
	}
}

// Shutdown calls letGo, unless that is nil, and then waits until g is empty or ctx is done.
// letGo should release whatever keeps the members alive, and is usually the method
// CloseContext of a handle. Its error is part of the result.
//
// From before letGo until it returns, Shutdown stands in for the Close call that a drop lacks.
// Where a Release, a Set or the end of a goroutine drops a member, or what dies through one, the
// destructor gets ctx, and its error joins the result. If several calls of Shutdown could
// take an error, exactly one does.
//
// If ctx ends first, the result also wraps ctx.Err(), and says how many members of which types
// are left. Nothing is forced: they close later as usual, and Shutdown may be called again.
// But ctx does not interrupt letGo, nor the destructors that letGo itself runs.
//
// What dies through a member is what its links still keep when its destructor has returned.
// Shutdown does not wait or stand in for a value that a member keeps only by a handle, nor for
// one that the member's own destructor or goroutine unlinks; add such a value too.
// A call from a member's own goroutine or destructor waits for itself.
func (g *Group) Shutdown(ctx context.Context, letGo func(context.Context) error) (err error) {
	if ctx == nil {
		panic(fmt.Errorf("cactus: Group.Shutdown: nil context: %w", misuse.ErrNil))
	}
	r := g.needRoll()
	s := r.standIns.Begin(ctx)
	defer func() { s.End().Flush() }()
	if letGo != nil {
		err = letGo(ctx)
	}
	late := r.wait(ctx)
	return errors.Join(err, s.End().Take(), late)
}

// An anyRef is a Ref of a type that the code does not know.
type anyRef struct{ borrowed[track.Box] }

func (r anyRef) locate() (end, *place, *count) { return endAt(r.borrowed[0]), nil, nil }

func (r anyRef) Format(f fmt.State, verb rune) { core.Format(f, verb, "Ref", r.borrowed[0]) }
