package arc

import (
	"context"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/misuse"
)

// A Scope holds handles to values of any types, and ends them together. It keeps
// values alive through a stretch of code: an edit that leaves one of them without an
// owner for a moment, or the time under a mutex that their destructors would take.
//
// The zero Scope is ready for use, and so is one that has been released. It holds up to
// four handles without allocating. A Scope is for one goroutine at a time, and must not
// be copied.
type Scope struct{ held core.Scope }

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
	before, done := s.held.Len(), false
	defer func() {
		if !done {
			s.held.Unwind(before, recover())
		}
	}()
	for _, n := range nodes {
		if core.IsZero(n) {
			continue
		}
		if h := n.hold(); h != nil {
			s.held.Push(h, nil)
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
	h := n.tryHold()
	if h != nil {
		s.held.Push(h, nil)
	}
	return h != nil
}

// Release ends the handles of s, newest first, each as by [Arc.Release]. That leaves s
// empty, so a second call does nothing. If a Drop panics, the other handles still end,
// and the first panic then reaches the caller.
func (s *Scope) Release() { s.held.Release() }

// Close is [Scope.Release], and returns the errors of all the values that it drops,
// like [Arc.Close].
func (s *Scope) Close() error { return s.held.Close(context.Background()) }

// CloseContext is [Scope.Close], and passes ctx on like [Arc.CloseContext].
func (s *Scope) CloseContext(ctx context.Context) error { return s.held.Close(ctx) }

// A holdable gives a scope a new handle, or nil if there is nothing to hold.
type holdable interface {
	hold() core.Held
	tryHold() core.Held
}

func (r Arc[T]) hold() core.Held   { return r.clone("Hold").held() }
func (r Ref[T]) hold() core.Held   { return r.clone("Hold").held() }
func (l *Link[T]) hold() core.Held { return l.clone("Hold").held() }

func (c *Count[T]) hold() core.Held {
	if !c.TryRetain() {
		panic(c.misuse("Hold", misuse.ErrDropped))
	}
	return c
}

// Like Alive, tryHold accepts a copy of a handle that has been released.
func (r Arc[T]) tryHold() core.Held { return core.Target(r.handle).tryHold() }
func (r Ref[T]) tryHold() core.Held { return r.borrowed[0].tryHold() }

func (l *Link[T]) tryHold() core.Held {
	for {
		b := l.pointer[0].Load()
		h := b.tryHold()
		if l.pointer[0].Load() == b { // see confirm
			return h
		}
		if h != nil {
			h.Release()
		}
	}
}

func (c *Count[T]) tryHold() core.Held {
	if !c.TryRetain() {
		return nil
	}
	return c
}

func (b *box[T]) tryHold() core.Held {
	r, _ := b.upgrade("TryHold")
	return r.held()
}

func (r Arc[T]) held() core.Held {
	if r.IsNil() {
		return nil
	}
	return held[T]{r}
}

// A held is an Arc whose methods need no pointer to it.
type held[T any] struct{ arc Arc[T] }

func (h held[T]) Release()                               { h.arc.Release() }
func (h held[T]) CloseContext(ctx context.Context) error { return h.arc.CloseContext(ctx) }
