package arc

import (
	"context"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// release ends a handle that has no ticket, which the caller knows that b has.
func (b *box[T]) release() { b.releaseIn(&graph.Call{}) }

func (b *box[T]) releaseIn(call *graph.Call) {
	switch w := b.add(-oneHandle); {
	case w.handles() > 0:
	case w >= 0:
		b.lostLastHandle(w, call)
	default:
		b.add(oneHandle) // a release too many has taken this handle
	}
}

// lostLastHandle drops what has become unreachable. w is what the release left.
func (b *box[T]) lostLastHandle(w word, call *graph.Call) {
	switch w.stage() {
	case plain:
		if bl := b.block.Load(); bl == nil {
			b.dropPlain(call)
		} else if bl.isStub() {
			b.dropView(bl, call)
		} else {
			b.locked(func(*graph.Vertex) {}) // lets the call that is giving it a block finish
			b.dropPlain(call)
		}
	case linked:
		if b.unhold(call) {
			b.dropPlain(call)
		}
	}
}

// unhold takes the lock and looks again: since its count fell to zero, the box
// may have been upgraded, dropped, unwrapped or moved. It leaves to dropPlain a box
// that had a block only to be watched, so that watching takes no more stack.
func (h *header) unhold(call *graph.Call) (isPlain bool) {
	bl := h.lock()
	if bl == nil {
		return false
	}
	defer bl.domain.Unlock()
	switch {
	case !h.load().unhandled() || !bl.unholdLocked():
	case bl.extra.Load() == nil && bl.Unfollow():
		h.add(dying - linked)
		h.block.Store(nil)
		return true
	default:
		call.Lock = bl.domain
		bl.Collect(nil, call)
	}
	return false
}

// dropPlain drops a box that has no links, though it may get some meanwhile.
func (b *box[T]) dropPlain(call *graph.Call) {
	defer func() {
		b.mark(dead)
		if b.block.Load() == nil {
			b.empty()
		} else {
			b.buryPlain(recover(), call)
		}
	}()
	if err := b.RunDrop(call.Context); err != nil {
		call.Errors.Add(err)
	}
}

// buryPlain ends the drop of a plain box that has got a block meanwhile, unless that
// has been taken back. It then raises the destructor's panic, if there was one.
func (b *box[T]) buryPlain(panicked any, call *graph.Call) {
	bl := b.lock()
	if bl == nil {
		b.empty()
		if panicked != nil {
			panic(panicked)
		}
		return
	}
	defer bl.domain.Unlock()
	call.Lock = bl.domain
	bl.Bury(panicked, call)
}

// empty zeroes the value of a box that has been marked as dead.
func (b *box[T]) empty() {
	var zero T
	b.value, b.drop = zero, nil
	if core.Checked {
		core.Emptied(b, &b.value)
	}
	if listed() {
		track.Gone(b)
	}
}

// Package graph drops a linked box through the five methods below.

func (b *box[T]) Tombstone() { b.add(dying - linked) }

func (b *box[T]) IsOrdered() (is, byType bool) { return destructor.IsOrdered(&b.value) }

func (b *box[T]) DropOrder() int { return destructor.Order(&b.value) }

func (b *box[T]) RunDrop(ctx context.Context) error {
	isCloser := b.load()&closer != 0
	if isCloser {
		if x := b.extra(); x != nil && x.counted {
			return x.count.runClose(ctx)
		} else if x != nil && x.hadStub {
			return nil
		}
	}
	return destructor.Run(ctx, &b.value, b.drop, isCloser)
}

func (b *box[T]) Clear(stillOwned bool) {
	b.mark(dead)
	b.empty()
	if x := b.block.Load().extra.Load(); x != nil {
		x.count = nil
		if track.Debug {
			x.sites.EndAll()
		}
		stillOwned = stillOwned || x.seal.Load().Links() > 0
	}
	if !stillOwned {
		b.block.Store(nil)
	}
}
