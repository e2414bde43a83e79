package arc

import (
	"context"
	"sync/atomic"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
)

// NewCloser is like [New], with the value's method Close() error, or
// Close(context.Context) error, in the place of Drop. It panics if v has no such method.
// Each error reaches exactly one place, as [cactus.NewCloser] describes.
func NewCloser[T any](v T) Arc[T] {
	b := &box[T]{header: header{word: oneHandle | closer}, value: v}
	if !destructor.CanClose(&b.value) {
		panic(misuse.Of[T]("NewCloser", misuse.ErrNoClose))
	}
	return b.born("NewCloser")
}

// Close is [Arc.Release], and returns the errors of all the values from
// [NewCloser] that this call drops, joined. Each names its value's type, and
// [errors.Is] finds its cause. One error stops no other drop.
//
// The result is nil if the value lives on: its error then goes to the call that
// does drop it, on whichever goroutine.
func (r *Arc[T]) Close() error { return r.close(context.Background(), "Close") }

// CloseContext is [Arc.Close], and passes ctx to each Close(context.Context) method among
// all the values that this call drops. Every other call passes [context.Background].
// A cancelled ctx stops no drop, and ctx is not kept after the call.
func (r *Arc[T]) CloseContext(ctx context.Context) error { return r.close(ctx, "CloseContext") }

func (r *Arc[T]) close(ctx context.Context, name string) error {
	h := r.handle
	if h[0] == nil {
		return nil
	}
	core.End(h, name)
	r.handle[0] = nil
	if w := atomic.AddInt64(&core.Target(h).word, -oneHandle); w < oneHandle {
		return r.closeSlow(ctx, name, h, word(w))
	}
	return nil
}

func (r *Arc[T]) closeSlow(ctx context.Context, name string, h handle[box[T]], w word) error {
	call := graph.Closing(ctx)
	defer call.Errors.Flush()
	r.releaseSlow(name, h, w, &call)
	return call.Errors.Take()
}

// OnCloseError is [cactus.OnCloseError]: the two packages share one setting.
func OnCloseError(report func(error)) { cactus.OnCloseError(report) }
