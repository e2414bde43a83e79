package arc

import (
	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// release ends a handle that has no ticket, which the caller knows that b has.
func (b *box[T]) release() {
	if w := b.add(-oneHandle); w.handles() == 0 {
		b.lostLastHandle(w, &graph.Call{})
	}
}

// lostLastHandle drops what has become unreachable. w is what the release left.
func (b *box[T]) lostLastHandle(w word, call *graph.Call) {
	switch w.stage() {
	case plain:
		b.dropPlain(call)
	case linked:
		b.unhold(call)
	}
}

// unhold takes the lock and looks again: since its count fell to zero, the box
// may have been upgraded, dropped, unwrapped or moved.
func (h *header) unhold(call *graph.Call) {
	bl := h.lock()
	if bl == nil {
		return
	}
	defer bl.domain.Unlock()
	if w := h.load(); w.stage() == linked && w.handles() == 0 && bl.Unhold() {
		call.Lock = bl.domain
		bl.Collect(nil, call)
	}
}

// dropPlain drops a box that has no links, though it may get some meanwhile.
func (b *box[T]) dropPlain(call *graph.Call) {
	defer func() {
		b.mark(dead)
		if b.block.Load() != nil {
			if bl := b.lock(); bl != nil {
				defer bl.domain.Unlock()
				call.Lock = bl.domain
				bl.Bury(recover(), call)
				return
			}
		}
		b.empty()
	}()
	if err := b.RunDrop(); err != nil {
		call.Errors.Add(err)
	}
}

// empty zeroes the value of a box that has been marked as dead.
func (b *box[T]) empty() {
	var zero T
	b.value, b.drop = zero, nil
	if watched() {
		track.Gone(b)
	}
}

// Package graph drops a linked box through the five methods below.

func (b *box[T]) Tombstone() { b.add(dying - linked) }

func (b *box[T]) IsOrdered() (is, byType bool) { return destructor.IsOrdered(&b.value) }

func (b *box[T]) DropOrder() int { return destructor.Order(&b.value) }

func (b *box[T]) RunDrop() error { return destructor.Run(&b.value, b.drop, b.load()&closer != 0) }

func (b *box[T]) Clear(stillOwned bool) {
	b.mark(dead)
	b.empty()
	if !stillOwned {
		b.block.Store(nil)
	}
}
