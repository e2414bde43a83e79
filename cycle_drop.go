package cactus

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Dropper is a value with a destructor, the method Drop. The method is looked for on
// *T and then on T, so both Rc[conn] and Rc[*conn] work. It is not called on a nil pointer.
//
// Drop runs once, inside the call that made the value unreachable. The value's owners
// are dropped first, unless they are in one cycle with it. Drop needs no code for the
// value's links, but must release each Rc and Weak that the value keeps.
//
// Before the first Drop of a cycle runs, all its members are tombstoned: Alive is
// false and Upgrade fails, but Get still works. Values that the cycle owns outside
// itself are fully alive. Drop may call anything in this package, but cannot save a
// member. A handle or link that Drop makes to a member is dead afterwards.
//
// If a Drop panics or calls [runtime.Goexit], every other Drop still runs. The first
// panic then reaches the caller, and later panics are discarded.
//
// A chain of links is dropped in a loop, however long it is. The stack grows only if
// each Drop causes the next, by a Release for example, or if each calls Goexit.
type Dropper interface{ Drop() }

// An Ordered value chooses its turn when its cycle is dropped. The members of a cycle
// are dropped lowest DropOrder first, and a member without the method counts as 0. Equal
// members go in the same order on every run. An owner outside the cycle still goes first.
//
// DropOrder is looked for like Drop, whichever constructor made the value. It is called
// once, after the cycle is tombstoned and before its first Drop. It is not called on a
// value that dies alone. A panic in it is treated like a panic in a Drop, and the
// value's order is then 0.
type Ordered interface{ DropOrder() int }

// release ends the handle to b that is in s, unless that is nil, for the call with this name.
func release(s *core.Slot, b track.Box, name string, call *graph.Call) {
	h := headerOf(b)
	if h == nil {
		return
	}
	s.End(name)
	if h.Handles() == 0 {
		panic(core.Misuse(b, name, ErrOverRelease))
	}
	s[0] = nil
	if h.handles--; h.handles != 0 {
		return // others are left, or the box is tombstoned
	}
	if v := h.vertex; v != nil {
		if track.On() {
			track.Unhandled(v)
		}
		if !v.LoseHandle() {
			return
		}
		// A box that needs its vertex no more is plain again, so that a sampled value
		// takes no more stack than any other.
		if !v.Retire() {
			v.Collect(nil, call)
			return
		}
		h.vertex = nil
	}

	// The box is plain, though its Drop may give it a vertex.
	h.handles |= flag
	defer func() {
		if h.vertex == nil {
			b.Clear(false)
		} else {
			h.vertex.Bury(recover(), call)
		}
	}()
	if err := b.RunDrop(call.Context); err != nil {
		call.Errors.Add(err)
	}
}

// clear ends a box whose value has been dropped or unwrapped, and then zeroed.
func (h *header) clear(b track.Box, stillOwned bool) {
	h.markDead(b)
	if !stillOwned {
		h.vertex = nil
	}
	if track.On() {
		inline(func() { track.Gone(b) })
	}
}

// markDead follows b.Zero. The counts stay, for the handles that are still about.
func (h *header) markDead(b track.Box) {
	h.handles |= flag
	h.weaks |= flag
	if track.Checked {
		track.Zeroed(b)
	}
}
