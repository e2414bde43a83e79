// Package scope is the stack of handles behind cactus.Scope and arc.Scope.
package scope

import (
	"context"

	"github.com/cactus-rc/cactus/internal/destructor"
)

// A Handle is one handle of any type, or one reference to a Count.
type Handle interface {
	Release()
	CloseContext(context.Context) error
}

// A Stack has no pointer to itself, which would move it to the heap.
type Stack[H Handle] struct {
	_     noCopy
	len   int
	first [inline]H
	rest  []H
}

// inline is the number of handles that a Stack has room for without allocating.
const inline = 4

// noCopy makes go vet report a copy.
type noCopy struct{}

func (*noCopy) Lock()   {}
func (*noCopy) Unlock() {}

// Len returns the number of handles.
func (s *Stack[H]) Len() int { return s.len }

// Push adds h.
func (s *Stack[H]) Push(h H) {
	if uint(s.len) < inline {
		s.first[s.len] = h
	} else {
		s.rest = append(s.rest, h)
	}
	s.len++
}

// Pop removes the newest handle. That comes before its end, so a destructor may use s.
func (s *Stack[H]) Pop() (h H) {
	s.len--
	if uint(s.len) < inline {
		h, s.first[s.len] = s.first[s.len], h
		return h
	}
	last := len(s.rest) - 1
	h, s.rest[last], s.rest = s.rest[last], h, s.rest[:last]
	return h
}

// PopWhile removes the newest handles of a short stack for as long as end ends them.
// end must run no user code.
func (s *Stack[H]) PopWhile(end func(*H) bool) {
	for uint(s.len-1) < inline && end(&s.first[s.len-1]) {
		s.len--
		s.first[s.len] = *new(H)
	}
}

// Unwind ends all but the oldest n handles after a panic or Goexit, as by [destructor.Resume].
func (s *Stack[H]) Unwind(n int, panicked any) {
	destructor.Resume(panicked, func() {
		for s.len > n {
			s.Pop().Release()
		}
	})
}

// Release ends the handles, newest first, whatever the destructors do.
func (s *Stack[H]) Release() {
	defer func() {
		if s.len > 0 {
			s.Unwind(0, recover())
		}
	}()
	for s.len > 0 {
		s.Pop().Release()
	}
}

// Close is Release, and returns the errors of the destructors, which get ctx.
func (s *Stack[H]) Close(ctx context.Context) error {
	return destructor.CloseAll(func() bool { return s.len > 0 }, func() error { return s.Pop().CloseContext(ctx) })
}
