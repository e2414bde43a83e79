package cactus

import (
	"context"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// NewCloser is like [New], with the value's method Close() error, or
// Close(context.Context) error, in the place of Drop. Close is looked for like Drop, and
// all that [Dropper] says holds for it. NewCloser panics if v has no such method.
//
// No error from a Close is lost. It reaches exactly one place: the [Rc.Close]
// that dropped the value, or else the function given to [OnCloseError]. So a
// value that keeps a handle in a field returns that handle's Close from its own.
func NewCloser[T any](v T) Rc[T] {
	b := &box[T]{header: header{handles: 1, weaks: closer}, value: v}
	if !destructor.CanClose(&b.value) {
		panic(core.MisuseOf(b, "NewCloser", misuse.ErrNoClose))
	}
	return born(b, "NewCloser")
}

// Close is [Rc.Release], and returns the errors of all the values from
// [NewCloser] that this call drops, joined. Each names its value's type, and
// [errors.Is] finds its cause. One error stops no other drop.
//
// The result is nil if the value lives on: its error then goes to the call that
// does drop it.
func (r *Rc[T]) Close() (err error) {
	inline(func() {
		err = closeHandle(context.Background(), erase.Cast[*core.Slot](r), core.Target(r.handle), "Close")
	})
	return err
}

// CloseContext is [Rc.Close], and passes ctx to each Close(context.Context) method among
// all the values that this call drops. Every other call passes [context.Background].
// A cancelled ctx stops no drop, and ctx is not kept after the call.
func (r *Rc[T]) CloseContext(ctx context.Context) (err error) {
	inline(func() { err = closeHandle(ctx, erase.Cast[*core.Slot](r), core.Target(r.handle), "CloseContext") })
	return err
}

// closeHandle is release for a call that returns the errors.
func closeHandle(ctx context.Context, s *core.Slot, b track.Box, name string) error {
	switch h := headerOf(b); {
	case h == nil:
	case !track.Debug && h.handles > 1:
		h.handles--
		s[0] = nil
	default:
		return closeSlow(ctx, s, b, name)
	}
	return nil
}

func closeSlow(ctx context.Context, s *core.Slot, b track.Box, name string) error {
	call := graph.Closing(ctx)
	defer call.Errors.Flush()
	release(s, b, name, &call)
	return call.Errors.Take()
}

// OnCloseError sets where an error from a value's Close goes when no call can
// return it: after Release, Set or Unadopt, or when a panic unwinds [Rc.Close].
// The default, which a nil report restores, is [log.Print].
//
// The setting is for the whole program, package arc included, and any goroutine
// may change it. report gets each error once, inside the call that dropped the
// value, so it may run on many goroutines at once. Like a Drop, it may call anything.
func OnCloseError(report func(error)) { destructor.SetReporter(report) }
