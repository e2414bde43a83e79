package arc

import (
	"context"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// Go runs f on a new goroutine that belongs to owner's value: a read loop, a worker or a
// janitor. The goroutine does not keep the value alive. The call that tombstones the
// value cancels ctx, and nothing else does; f should then finish its work and return.
//
// The value is not dropped before that. No destructor of a cycle runs until every goroutine
// of every member has returned. Until then the members are readable, their links stand,
// and all that they own is alive. So f may use its value to the end, through a pointer or a
// [Ref]. It must not keep a handle to the value, which would then never be cancelled.
// Nothing waits for a goroutine that f starts in another way, as [context.AfterFunc] does. So give
// that one the connection which it is to close, and not the value, which may be zeroed by then.
//
// The call that tombstones the value does not wait, not even if it is a Close. The last
// of the goroutines runs the destructors, and drops all that dies with them. They get their
// context from a [Group.Shutdown], or else [context.Background], and their errors go to
// that Shutdown, or else to [OnCloseError]. If no goroutine is running, the drop is immediate.
//
// Go may be called on a tombstoned value, by its destructor for example. f then starts with a
// cancelled ctx, and the cycle keeps its values and its links until f returns. If its destructors
// have yet to begin, they wait too. The close function of a [Count] that calls Go must leave
// any recycling of the value to f. A Count that has had no Ref, link or goroutine in this
// life has nothing to keep, and cannot tell closing from closed or unused: in each of these
// states, f simply runs, with a cancelled ctx.
//
// A value with a running goroutine is not unique, for [Arc.GetMut], [Arc.MakeMut],
// [Arc.TryUnwrap] and [Arc.IntoInner]. The return of f "synchronizes before" the value's
// destructor. runtime.Goexit counts as a return. A panic in f, or in a destructor that runs
// after it, is a panic of that goroutine.
//
// Go borrows owner, which may be sealed. It panics with [cactus.ErrNil] if owner or f is
// nil, and with [cactus.ErrDropped] if owner is dead.
func Go(owner Node, f func(ctx context.Context)) {
	if f == nil {
		panic(core.Refusal("Go", "owner", endOf(owner).box, nil, misuse.NilFunc("f")))
	}
	e, d := lockNode(owner)
	if !e.HasValue() {
		if d != nil {
			d.Unlock()
		}
		if _, _, c := locate(owner); c == nil || e.header == c.box.Load() {
			panic(refusal("Go", "owner", e, end{}))
		}
		ctx, cancel := context.WithCancel(context.Background())
		cancel()
		go f(ctx)
		return
	}
	work, ctx := e.Vertex().BeginWork()
	d.Unlock()
	b := e.box
	site := track.Started(b)
	go func() {
		defer func() {
			if p := recover(); p != nil {
				panic(p) // no destructor, and no Shutdown, may get ahead of the crash
			}
			track.Returned(b, site)
			d.Lock()
			defer d.Unlock()
			work.End(&graph.Call{Lock: d})
		}()
		f(ctx)
	}()
}
