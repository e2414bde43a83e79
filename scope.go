package cactus

import (
	"context"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/scope"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Scope holds handles to values of any types, and ends them together. It keeps
// values alive through a stretch of code, such as an edit that leaves one of them
// without an owner for a moment.
//
// The zero Scope is ready for use, and so is one that has been released. It holds up to
// four handles without allocating. A Scope must not be copied.
type Scope struct{ handles scope.Stack }

// Hold returns a new scope that holds the nodes, as by [Scope.Hold]. To keep values
// alive until a function returns, write
//
//	defer cactus.Hold(a, b).Release()
func Hold(nodes ...Node) *Scope {
	s := new(Scope)
	s.Hold(nodes...)
	return s
}

// Hold adds to s one handle to each node's value. It skips nil nodes and empty links.
// Like Clone, it does not save a value that is being dropped.
//
// Hold panics with [ErrDropped] if a value is dead, and the call then holds nothing.
// It also panics if a node is of package arc, which has a Scope of its own.
func (s *Scope) Hold(nodes ...Node) {
	before := s.handles.Len()
	for _, n := range nodes {
		if !track.Debug {
			b := core.Used(coreNode(n))
			if h := rcHeader(b); h != nil && uint32(h.handles) < maxCount {
				if h.handles++; h.handles == 1 {
					h.vertex.GainHandle()
				}
				s.handles.Push(b, core.StrongSlot(b, "Hold"))
				continue
			}
		}
		s.holdSlow(n, before)
	}
}

// holdSlow holds any node. If it panics, it leaves only the oldest kept handles.
func (s *Scope) holdSlow(n Node, kept int) {
	done := false
	defer func() {
		if !done {
			s.handles.Unwind(kept, recover(), releaseHeld)
		}
	}()
	if b := core.BoxOf(n); b != nil {
		mustBeRc(b, "Hold")
		core.CheckUse(n)
		s.push(b, "Hold")
	}
	done = true
}

// TryHold adds to s a handle to n's value if that is alive, and reports whether it
// did. It returns false if n is nil, or if the value is dead or being dropped.
func (s *Scope) TryHold(n Node) bool {
	b := core.BoxOf(n)
	if b == nil || !mustBeRc(b, "TryHold").IsAlive() {
		return false
	}
	s.push(b, "TryHold")
	return true
}

// push adds a new handle to b.
func (s *Scope) push(b track.Box, call string) {
	addHandle(b, call)
	s.handles.Push(b, core.StrongSlot(b, call))
}

// Release ends the handles of s, newest first, each as by [Rc.Release]. That leaves s
// empty, so a second call does nothing. If a Drop panics, the other handles still end,
// and the first panic then reaches the caller.
//
// s may be a field of a value that it keeps alive, even of one that a pool recycles, since
// Release first takes the handles out. A handle that a Drop then adds to s ends with the
// rest. But s may have gone to a new user once Release has let go of an interface, or of a
// value with a Scope or links, so from then on new handles stay in s.
func (s *Scope) Release() {
	if s.handles.PopWhile(releaseShared); s.handles.Len() > 0 {
		s.releaseSlow()
	}
}

func (s *Scope) releaseSlow() {
	if s.handles.PopWhile(releaseOwned); s.handles.Len() == 0 {
		return
	}
	var e scope.Ending
	e.Start(&s.handles)
	destructor.Finish(func() {
		for e.More(&s.handles) {
			releaseHeld(nextHeld(&e))
		}
	})
}

// Close is [Scope.Release], and returns the errors of all the values that it drops,
// like [Rc.Close].
func (s *Scope) Close() error { return s.CloseContext(context.Background()) }

// CloseContext is [Scope.Close], and passes ctx on like [Rc.CloseContext].
func (s *Scope) CloseContext(ctx context.Context) error {
	var e scope.Ending
	e.Start(&s.handles)
	return destructor.CloseAll(func() bool { return e.More(&s.handles) }, func() error {
		h := nextHeld(&e)
		return closeHandle(ctx, &h.Slot, h.Box, "CloseContext")
	})
}

// nextHeld is e.Next. A link may lead to a value that is recycled.
func nextHeld(e *scope.Ending) *scope.Handle {
	held := e.Next()
	if v := headerOf(held.Box).vertex; v != nil && !e.Lost {
		e.Lost = v.MayAdopt()
	}
	return held
}

// mustBeRc returns the header of b, which is not nil. It panics if b is of package arc.
func mustBeRc(b track.Box, call string) *header {
	h := rcHeader(b)
	if h == nil {
		panic(core.Misuse(b, call, misuse.ErrForeign))
	}
	return h
}

// releaseShared ends held unless it is the last handle, and reports whether it did.
func releaseShared(held *scope.Handle) bool {
	h := headerOf(held.Box)
	if track.Debug || h.handles <= 1 {
		return false
	}
	h.handles--
	return true
}

// releaseOwned is releaseShared for the last handle to a value that an owner is known to keep.
func releaseOwned(held *scope.Handle) bool {
	h := headerOf(held.Box)
	if track.Debug || track.On() || h.handles != 1 || !h.vertex.TryLoseHandle() {
		return false
	}
	h.handles = 0
	return true
}

func releaseHeld(h *scope.Handle) { release(&h.Slot, h.Box, "Release", &graph.Releasing) }
