package arc

import (
	"context"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// surrender ends the handle in s, which must not be nil, and lowers the count. It returns
// that handle and the word that this leaves. Unless that shows another handle, the
// caller must go on with wasLast.
func (h *header) surrender(s *core.Slot, name string) (old core.Slot, w word) {
	s.End(name)
	old, s[0] = *s, nil // first, since s may be part of the value
	return old, h.add(-oneHandle)
}

// wasLast reports whether surrender has ended the last handle. If that was a release too
// many, it puts the handle back and panics.
func (h *header) wasLast(s *core.Slot, old core.Slot, w word, b track.Box, name string) bool {
	if w < 0 {
		inline(func() { h.undoRelease(s, old, w, b, name) })
	}
	return w >= 0
}

func (h *header) undoRelease(s *core.Slot, old core.Slot, w word, b track.Box, name string) {
	if w.handles() == 0 { // or else another goroutine's Clone has overflowed
		h.add(oneHandle)
		refuseRelease(s, old, b, name)
	}
}

func refuseRelease(s *core.Slot, old core.Slot, b track.Box, name string) {
	*s = old
	panic(core.MisuseOf(b, name, misuse.ErrOverRelease))
}

// releaseSlow is the end of a Release that has left no handle.
func releaseSlow(s *core.Slot, old core.Slot, w word, b track.Box) {
	if h := headerOf(b); h.wasLast(s, old, w, b, "Release") && h.lostLastHandle(b, w, &graph.Call{}) {
		refuseRelease(s, old, b, "Release")
	}
}

// release ends a handle that this package has counted for itself.
func (h *header) release(b track.Box, call *graph.Call) {
	switch w := h.add(-oneHandle); {
	case w.handles() > 0:
	case w >= 0:
		h.lostLastHandle(b, w, call)
	default:
		h.add(oneHandle) // a release too many has taken this handle
	}
}

// lostLastHandle drops what has become unreachable. w is what the release left. But if that
// has taken a phantom, it was a release too many.
func (h *header) lostLastHandle(b track.Box, w word, call *graph.Call) (tooMany bool) {
	switch bl := h.block.Load(); {
	case w.isLinked():
		if isPlain, tooMany := h.collect(call, nil); !isPlain {
			return tooMany
		}
	case !w.isPlain():
		return false
	case bl == nil:
	case bl.isStub():
		h.dropView(b, bl, call)
		return false
	default:
		h.locked(func(*graph.Vertex) {}) // lets the call that is giving it a block finish
	}

	// The box is plain, though it may get links or goroutines during its Drop.
	defer func() {
		if h.diePlain() {
			empty(b)
		} else {
			h.buryPlain(b, recover(), call)
		}
	}()
	if err := b.RunDrop(call.Context); err != nil {
		call.Errors.Add(err)
	}
	return false
}

// collect takes the lock and looks again: since its count fell to zero, the box may have
// been upgraded, dropped, unwrapped or moved. A box that had a block only for a sampler
// is plain again, so that it takes no more stack than any other.
//
// If unwrapLocked is not nil, it is first offered a box whose last handle was this call's.
func (h *header) collect(call *graph.Call, unwrapLocked func(*block) bool) (isPlain, tooMany bool) {
	bl := h.lock()
	if bl == nil {
		return false, false
	}
	defer bl.domain.Unlock()
	switch w := h.load(); {
	case !w.unhandled():
	case bl.IsLoose():
		bl.Tighten()
		return false, true
	case unwrapLocked != nil && bl.Handled() && unwrapLocked(bl):
	case !h.loseHandleLocked(bl, w):
	case unwrapLocked == nil && bl.extra.Load() == nil && bl.Unfollow() && h.swap(w, w-linked):
		h.block.Store(nil)
		return true, false
	default:
		call.Lock = bl.domain
		bl.Collect(nil, call)
	}
	return false, false
}

// diePlain marks a box that has lost its last handle as dead, if it is still plain. It
// is not once it has got a block or a handle, and must then be ended by buryPlain.
func (h *header) diePlain() bool {
	for {
		if w := h.load(); !w.isPlain() || h.swap(w, w|dead) {
			return w.isPlain()
		}
	}
}

// buryPlain ends the drop of a box that was plain when that began. It then raises the
// destructor's panic, if there was one.
func (h *header) buryPlain(b track.Box, panicked any, call *graph.Call) {
	d := join(end{h, b}, end{h, b})
	defer d.Unlock()
	call.Lock = d
	h.Vertex().Bury(panicked, call)
}

// runDrop is the rest of RunDrop. p points at the value.
func (h *header) runDrop(ctx context.Context, b track.Box, p any, isCloser bool) error {
	if x := h.extra(); x != nil && x.counted {
		return x.count.endLife().run(ctx, b)
	}
	return destructor.Run(ctx, p, isCloser)
}

// clear ends a linked box whose value has been dropped.
func (h *header) clear(b track.Box, stillOwned bool) {
	h.mark(dead)
	empty(b)
	if x := h.block.Load().extra.Load(); x != nil {
		x.count = nil
		stillOwned = stillOwned || x.seal.Load().Links() > 0
	}
	if !stillOwned {
		h.block.Store(nil)
	}
}

// empty zeroes the value of a box that has been marked as dead.
func empty(b track.Box) {
	b.Zero()
	if track.Checked {
		track.Zeroed(b)
	}
	if track.On() {
		track.Gone(b)
	}
}
