package core

import (
	"context"

	"github.com/cactus-rc/cactus/internal/destructor"
)

// A Held is one handle in a [Scope], or one reference to a Count. It is one word,
// so that putting it in the interface allocates nothing.
type Held interface {
	Release()
	CloseContext(context.Context) error
}

// A Scope is a stack of handles. It has no pointer to itself, which would move it to the heap.
type Scope struct {
	_     noCopy
	len   int
	first [inScope]entry
	rest  []entry
}

type entry struct {
	Held
	count *int32 // of an Rc, or nil; any handle but the last ends by lowering it
}

// inScope is the number of handles that a Scope holds without allocating.
const inScope = 4

// noCopy makes go vet report a copy.
type noCopy struct{}

func (*noCopy) Lock()   {}
func (*noCopy) Unlock() {}

// Len returns the number of handles.
func (s *Scope) Len() int { return s.len }

// Push adds h, which is not nil. count may be nil; see [entry].
func (s *Scope) Push(h Held, count *int32) {
	if uint(s.len) < inScope {
		s.first[s.len] = entry{h, count}
	} else {
		s.rest = append(s.rest, entry{h, count})
	}
	s.len++
}

// pop comes before the end of the handle, so a destructor may use the scope.
func (s *Scope) pop() (h Held) {
	s.len--
	if uint(s.len) < inScope {
		h, s.first[s.len] = s.first[s.len].Held, entry{}
		return h
	}
	last := len(s.rest) - 1
	h, s.rest[last], s.rest = s.rest[last].Held, entry{}, s.rest[:last]
	return h
}

// Unwind ends all but the oldest n handles after a panic or Goexit, as by [destructor.Resume].
func (s *Scope) Unwind(n int, panicked any) {
	destructor.Resume(panicked, func() {
		for s.len > n {
			s.pop().Release()
		}
	})
}

// Release ends the handles, newest first, whatever the destructors do.
func (s *Scope) Release() {
	for uint(s.len-1) < inScope {
		e := &s.first[s.len-1]
		if e.count == nil || *e.count <= 1 {
			break
		}
		*e.count--
		*e = entry{}
		s.len--
	}
	if s.len > 0 {
		s.releaseSlow()
	}
}

func (s *Scope) releaseSlow() {
	defer func() {
		if s.len > 0 {
			s.Unwind(0, recover())
		}
	}()
	for s.len > 0 {
		s.pop().Release()
	}
}

// Close is Release, and returns the errors of the destructors, which get ctx.
func (s *Scope) Close(ctx context.Context) error {
	errs := destructor.Errors{Gather: true}
	closeAll := func() {
		for s.len > 0 {
			if err := s.pop().CloseContext(ctx); err != nil {
				errs.Add(err)
			}
		}
	}
	defer errs.Flush()
	defer func() {
		if s.len > 0 {
			destructor.Resume(recover(), closeAll)
		}
	}()
	closeAll()
	return errs.Take()
}
