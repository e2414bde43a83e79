package arc

import (
	"context"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/scope"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Scope holds handles to values of any types, and ends them together. It keeps
// values alive through a stretch of code: an edit that leaves one of them without an
// owner for a moment, or the time under a mutex that their destructors would take.
//
// The zero Scope is ready for use, and so is one that has been released. It holds up to
// four handles without allocating. A Scope is for one goroutine at a time, and must not
// be copied.
type Scope struct{ handles scope.Stack }

// Hold returns a new scope that holds the nodes, as by [Scope.Hold]. To keep values
// alive until a function returns, write
//
//	defer arc.Hold(a, b).Release()
func Hold(nodes ...Node) *Scope {
	s := new(Scope)
	s.Hold(nodes...)
	return s
}

// Hold adds to s one handle to each node's value, as by that node's Clone. It skips nil
// nodes and empty links. A *[Count] is held as by [Count.Retain], and so gets no box.
//
// Hold panics with [cactus.ErrDropped] if a value is dead, or if a Count's is being
// dropped. The call then holds nothing.
func (s *Scope) Hold(nodes ...Node) {
	before, done := s.handles.Len(), false
	defer func() {
		if !done {
			s.handles.Unwind(before, recover(), releaseHeld)
		}
	}()
	for _, n := range nodes {
		e, link, c := locate(n)
		if track.Debug && e.header != nil {
			core.CheckUse(n)
		}
		switch h, b := e.header, e.box; {
		case c != nil && !c.tryRetain(b):
			panic(c.misuse(b, "Hold", misuse.ErrDropped))
		case c != nil:
			s.handles.Push(b, erase.Cast[core.Slot](c))
		case link != nil:
			s.push(link.addHandle(b, "Hold"), b, "Hold")
		case h != nil:
			addHandle(b, "Hold")
			s.handles.Push(b, core.StrongSlot(b, "Hold"))
		}
	}
	done = true
}

// TryHold adds to s a handle to n's value if that is alive, and reports whether it
// did. It returns false if n is nil, or if the value is dead or being dropped. Unlike
// Hold, it may race with the last release, so it suits a value that was found in a table
// that does not own it.
func (s *Scope) TryHold(n Node) bool {
	before := s.handles.Len()
	e, link, c := locate(n) // like Alive, this accepts a copy of a handle that has been released
	switch h, b := e.header, e.box; {
	case c != nil:
		if c.tryRetain(b) {
			s.handles.Push(b, erase.Cast[core.Slot](c))
		}
	case link != nil:
		s.push(link.tryAddHandle(b, "TryHold"), b, "TryHold")
	case h != nil && h.tryAddHandle(b, "TryHold"):
		s.push(h, b, "TryHold")
	}
	return s.handles.Len() > before
}

// push adds the handle that call has counted at h, unless that is nil.
func (s *Scope) push(h *header, like track.Box, call string) {
	if h != nil {
		b := boxAt(h, like)
		s.handles.Push(b, core.StrongSlot(b, call))
	}
}

// Release ends the handles of s, newest first, each as by [Arc.Release]. That leaves s
// empty, so a second call does nothing. If a Drop panics, the other handles still end,
// and the first panic then reaches the caller.
//
// s may be a field of a value that it keeps alive, even of one that a pool recycles, since
// Release first takes the handles out. A handle that a Drop then adds to s ends with the
// rest. But s may have gone to a new user once Release has let go of an interface, or of a
// value with a Scope, a Count or a link from or to it, so from then on new handles stay in s.
func (s *Scope) Release() {
	var e scope.Ending
	e.Start(&s.handles)
	for !track.Debug && e.Len() > 0 && releaseShared(&e) {
	}
	if e.Len() > 0 {
		destructor.Finish(func() {
			for e.More(&s.handles) {
				releaseHeld(nextHeld(&e))
			}
		})
	}
}

// releaseShared tries once to end the next handle of e, unless it is the last to its value.
func releaseShared(e *scope.Ending) (ended bool) {
	held := e.Top()
	if h := headerOf(held.Box); h == nil {
		refs := &erase.Cast[*count](held.Slot).refs
		n := atomic.LoadInt32(refs)
		ended, e.Lost = n > 1 && atomic.CompareAndSwapInt32(refs, n, n-1), true
	} else if w := h.load(); w >= 2*oneHandle && !track.On() {
		e.Lost = e.Lost || h.block.Load() != nil
		ended = h.swap(w, w-oneHandle)
	}
	if ended {
		e.Next()
	}
	return ended
}

// Close is [Scope.Release], and returns the errors of all the values that it drops,
// like [Arc.Close].
func (s *Scope) Close() error { return s.CloseContext(context.Background()) }

// CloseContext is [Scope.Close], and passes ctx on like [Arc.CloseContext].
func (s *Scope) CloseContext(ctx context.Context) error {
	var e scope.Ending
	e.Start(&s.handles)
	return destructor.CloseAll(func() bool { return e.More(&s.handles) }, func() error {
		held := nextHeld(&e)
		if headerOf(held.Box) == nil {
			return erase.Cast[*count](held.Slot).closeContext(ctx, held.Box)
		}
		return closeHandle(ctx, &held.Slot, held.Box, "CloseContext")
	})
}

// nextHeld is e.Next. A value with a Count may be recycled, and so may one that a link leads to.
func nextHeld(e *scope.Ending) *scope.Handle {
	held := e.Next()
	switch h := headerOf(held.Box); {
	case h != nil && h.block.Load() == nil:
	case h != nil && track.On(): // the block may be only a sampler's
		e.Lost = e.Lost || h.IsCounted() || h.ownsAny()
	default:
		e.Lost = true
	}
	return held
}

func (h *header) ownsAny() (owns bool) {
	h.locked(func(v *graph.Vertex) { owns = v == nil || v.MayAdopt() })
	return owns
}

func releaseHeld(held *scope.Handle) {
	if h := headerOf(held.Box); h == nil {
		erase.Cast[*count](held.Slot).release(held.Box)
	} else if old, w := h.surrender(&held.Slot, "Release"); w < oneHandle {
		releaseSlow(&held.Slot, old, w, held.Box)
	}
}
