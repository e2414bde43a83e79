package arc

import (
	"context"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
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
type Scope struct{ handles scope.Stack[scoped] }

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
			s.handles.Unwind(before, recover())
		}
	}()
	for _, n := range nodes {
		if core.IsZero(n) {
			continue
		}
		if track.Debug {
			core.CheckUse(n)
		}
		e, link, c := n.locate(false)
		switch h, b := e.header, e.box; {
		case c != nil && !c.tryRetain(b):
			panic(c.misuse(b, "Hold", misuse.ErrDropped))
		case c != nil:
			s.handles.Push(scopedCount(c, b))
		case link != nil:
			s.push(link.addHandle(b, "Hold"), b, "Hold")
		case h != nil:
			addHandle(b, "Hold")
			s.handles.Push(scoped{b, core.StrongSlot(b, "Hold")})
		}
	}
	done = true
}

// TryHold adds to s a handle to n's value if that is alive, and reports whether it
// did. It returns false if n is nil, or if the value is dead or being dropped. Unlike
// Hold, it may race with the last release, so it suits a value that was found in a table
// that does not own it.
func (s *Scope) TryHold(n Node) bool {
	if core.IsZero(n) {
		return false
	}
	before := s.handles.Len()
	e, link, c := n.locate(false) // like Alive, this accepts a copy of a handle that has been released
	switch h, b := e.header, e.box; {
	case c != nil:
		if c.tryRetain(b) {
			s.handles.Push(scopedCount(c, b))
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
		s.handles.Push(scoped{b, core.StrongSlot(b, call)})
	}
}

// Release ends the handles of s, newest first, each as by [Arc.Release]. That leaves s
// empty, so a second call does nothing. If a Drop panics, the other handles still end,
// and the first panic then reaches the caller.
func (s *Scope) Release() { s.handles.Release() }

// Close is [Scope.Release], and returns the errors of all the values that it drops,
// like [Arc.Close].
func (s *Scope) Close() error { return s.handles.Close(context.Background()) }

// CloseContext is [Scope.Close], and passes ctx on like [Arc.CloseContext].
func (s *Scope) CloseContext(ctx context.Context) error { return s.handles.Close(ctx) }

// A scoped is a handle of any type, or else a reference to a Count.
type scoped struct {
	box  track.Box // a nil pointer for a Count
	slot core.Slot // the handle, or else the *count
}

func scopedCount(c *count, like track.Box) scoped { return scoped{like, erase.Cast[core.Slot](c)} }

func (s scoped) Release() {
	if h := headerOf(s.box); h == nil {
		erase.Cast[*count](s.slot).release(s.box)
	} else if old, w := h.surrender(&s.slot, "Release"); w < oneHandle {
		releaseSlow(&s.slot, old, w, s.box)
	}
}

func (s scoped) CloseContext(ctx context.Context) error {
	if headerOf(s.box) == nil {
		return erase.Cast[*count](s.slot).closeContext(ctx, s.box)
	}
	return closeHandle(ctx, &s.slot, s.box, "CloseContext")
}
