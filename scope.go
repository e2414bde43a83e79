package cactus

import (
	"context"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Scope holds handles to values of any types, and ends them together. It keeps
// values alive through a stretch of code, such as an edit that leaves one of them
// without an owner for a moment.
//
// The zero Scope is ready for use, and so is one that has been released. It holds up to
// four handles without allocating. A Scope must not be copied.
type Scope struct{ held core.Scope }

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
	before := s.held.Len()
	for _, n := range nodes {
		if core.IsZero(n) {
			continue
		}
		if l, ok := n.(lender); ok && !track.Debug {
			if lent, h := l.lend(); h != nil && uint32(h.handles) < maxCount {
				if h.handles++; h.handles == 1 {
					h.vertex.GainHandle()
				}
				s.held.Push(lent, &h.handles)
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
			s.held.Unwind(kept, recover())
		}
	}()
	if b := localBox("Hold", n); b != nil {
		core.CheckUse(n)
		s.held.Push(b.hold("Hold"), nil)
	}
	done = true
}

// TryHold adds to s a handle to n's value if that is alive, and reports whether it
// did. It returns false if n is nil, or if the value is dead or being dropped.
func (s *Scope) TryHold(n Node) bool {
	b := localBox("TryHold", n)
	if b == nil || !b.Alive() {
		return false
	}
	s.held.Push(b.hold("TryHold"), nil)
	return true
}

// Release ends the handles of s, newest first, each as by [Rc.Release]. That leaves s
// empty, so a second call does nothing. If a Drop panics, the other handles still end,
// and the first panic then reaches the caller.
func (s *Scope) Release() { s.held.Release() }

// Close is [Scope.Release], and returns the errors of all the values that it drops,
// like [Rc.Close].
func (s *Scope) Close() error { return s.held.Close(context.Background()) }

// CloseContext is [Scope.Close], and passes ctx on like [Rc.CloseContext].
func (s *Scope) CloseContext(ctx context.Context) error { return s.held.Close(ctx) }

// A lender is an Rc, Link or Ref. It gives Hold a short way to a live value: a handle
// that has yet to be counted, and where to count it.
type lender interface{ lend() (core.Held, *header) }

func (r Rc[T]) lend() (core.Held, *header)   { return core.Target(r.handle).lend() }
func (l Link[T]) lend() (core.Held, *header) { return l.linked[0].lend() }
func (r Ref[T]) lend() (core.Held, *header)  { return r.borrowed[0].lend() }
func (b *box[T]) lend() (core.Held, *header) { return held[T]{Rc[T]{core.Lent(b)}}, b.head() }

// An anyBox is a box of this package.
type anyBox interface {
	hold(call string) core.Held
	Alive() bool
}

// localBox returns n's box, or nil if it has none. It panics if that is of package arc.
func localBox(call string, n Node) anyBox {
	b := core.BoxOf(n)
	local, ok := b.(anyBox)
	if b != nil && !ok {
		panic(misuse.OfType(call, b.Type(), misuse.ErrForeign))
	}
	return local
}

func (b *box[T]) hold(call string) core.Held { return held[T]{b.clone(call)} }

// A held is an Rc whose methods need no pointer to it.
type held[T any] struct{ rc Rc[T] }

func (h held[T]) Release()                               { h.rc.Release() }
func (h held[T]) CloseContext(ctx context.Context) error { return h.rc.CloseContext(ctx) }
