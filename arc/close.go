package arc

import (
	"context"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// NewCloser is like [New], with the value's method Close() error, or
// Close(context.Context) error, in the place of Drop. It panics if v has no such method.
// Each error reaches exactly one place, as [cactus.NewCloser] describes.
func NewCloser[T any](v T) Arc[T] {
	b := &box[T]{header: header{word: oneHandle | closer}, value: v}
	if !destructor.CanClose(&b.value) {
		panic(core.MisuseOf(b, "NewCloser", misuse.ErrNoClose))
	}
	return born(b, "NewCloser")
}

// Close is [Arc.Release], and returns the errors of all the values from
// [NewCloser] that this call drops, joined. Each names its value's type, and
// [errors.Is] finds its cause. One error stops no other drop.
//
// The result is nil if the value lives on: its error then goes to the call that
// does drop it, on whichever goroutine. Nor does Close wait for a value that runs
// goroutines from [Go]. To wait in either case, use [Group.Shutdown].
func (r *Arc[T]) Close() (err error) {
	inline(func() {
		err = closeHandle(context.Background(), erase.Cast[*core.Slot](r), core.Target(r.handle), "Close")
	})
	return err
}

// CloseContext is [Arc.Close], and passes ctx to each Close(context.Context) method among
// all the values that this call drops. Every other call passes [context.Background],
// unless a [Group.Shutdown] stands in for it.
// A cancelled ctx stops no drop, and ctx is not kept after the call.
func (r *Arc[T]) CloseContext(ctx context.Context) (err error) {
	inline(func() { err = closeHandle(ctx, erase.Cast[*core.Slot](r), core.Target(r.handle), "CloseContext") })
	return err
}

// closeHandle ends the handle to b that is in s, unless that is nil.
func closeHandle(ctx context.Context, s *core.Slot, b track.Box, name string) error {
	if h := headerOf(b); h != nil {
		if old, w := h.surrender(s, name); w < oneHandle && h.wasLast(s, old, w, b, name) {
			call := graph.Closing(ctx)
			defer call.Errors.Flush()
			if h.lostLastHandle(b, w, &call) {
				refuseRelease(s, old, b, name)
			}
			return call.Errors.Take()
		}
	}
	return nil
}

// OnCloseError is [cactus.OnCloseError]: the two packages share one setting.
func OnCloseError(report func(error)) { cactus.OnCloseError(report) }
