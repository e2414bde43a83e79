package cactus

import (
	"context"

	"github.com/cactus-rc/cactus/internal/core"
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
type Scope struct{ handles scope.Stack[scoped] }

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
		if core.IsZero(n) {
			continue
		}
		if !track.Debug {
			b := core.Used(coreNode(n))
			if h := rcHeader(b); h != nil && uint32(h.handles) < maxCount {
				if h.handles++; h.handles == 1 {
					h.vertex.GainHandle()
				}
				s.handles.Push(scoped{b, core.StrongSlot(b, "Hold")})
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
			s.handles.Unwind(kept, recover())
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
	s.handles.Push(scoped{b, core.StrongSlot(b, call)})
}

// Release ends the handles of s, newest first, each as by [Rc.Release]. That leaves s
// empty, so a second call does nothing. If a Drop panics, the other handles still end,
// and the first panic then reaches the caller.
func (s *Scope) Release() {
	if s.handles.PopWhile((*scoped).releaseShared); s.handles.Len() > 0 {
		s.handles.Release()
	}
}

// Close is [Scope.Release], and returns the errors of all the values that it drops,
// like [Rc.Close].
func (s *Scope) Close() error { return s.handles.Close(context.Background()) }

// CloseContext is [Scope.Close], and passes ctx on like [Rc.CloseContext].
func (s *Scope) CloseContext(ctx context.Context) error { return s.handles.Close(ctx) }

// A scoped is a handle of any type.
type scoped struct {
	box  track.Box
	slot core.Slot
}

// mustBeRc returns the header of b, which is not nil. It panics if b is of package arc.
func mustBeRc(b track.Box, call string) *header {
	h := rcHeader(b)
	if h == nil {
		panic(core.Misuse(b, call, misuse.ErrForeign))
	}
	return h
}

// releaseShared ends s unless it is the last handle, and reports whether it did.
func (s *scoped) releaseShared() bool {
	h := headerOf(s.box)
	if track.Debug || h.handles <= 1 {
		return false
	}
	h.handles--
	return true
}

func (s scoped) Release() { release(&s.slot, s.box, "Release", &graph.Releasing) }

func (s scoped) CloseContext(ctx context.Context) error {
	return closeHandle(ctx, &s.slot, s.box, "CloseContext")
}
