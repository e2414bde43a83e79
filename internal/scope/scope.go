// Package scope keeps the handles that one call ends together: those of a Scope, or of CloseAll.
package scope

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Handle is one handle of any type, or else one reference to a Count.
type Handle struct {
	Box  track.Box // a nil pointer for a Count
	Slot core.Slot // the handle, or else a pointer to the Count
}

// A Stack has no pointer to itself, which would move it to the heap.
type Stack struct {
	_     noCopy
	len   int
	first [inline]Handle
	rest  []Handle
}

// inline is the number of handles that a Stack has room for without allocating.
const inline = 4

// noCopy makes go vet report a copy.
type noCopy struct{}

func (*noCopy) Lock()   {}
func (*noCopy) Unlock() {}

// Len returns the number of handles.
func (s *Stack) Len() int { return s.len }

// Push adds a handle.
func (s *Stack) Push(b track.Box, slot core.Slot) {
	if uint(s.len) < inline {
		h := &s.first[s.len]
		h.Box, h.Slot = b, slot
	} else {
		s.rest = append(s.rest[:s.len-inline], Handle{b, slot})
	}
	s.len++
}

func (s *Stack) at(i int) *Handle {
	if uint(i) < inline {
		return &s.first[i]
	}
	return &s.rest[i-inline]
}

// PopWhile removes the newest handles of a short stack for as long as end ends them.
// end must run no user code.
func (s *Stack) PopWhile(end func(*Handle) bool) {
	for uint(s.len-1) < inline && end(&s.first[s.len-1]) {
		s.len--
		s.first[s.len] = Handle{}
	}
}

// Unwind ends all but the oldest n handles after a panic or Goexit, as by [destructor.Resume].
func (s *Stack) Unwind(n int, panicked any, release func(*Handle)) {
	destructor.Resume(panicked, func() {
		for s.len > n {
			s.len--
			h := *s.at(s.len)
			*s.at(s.len) = Handle{}
			release(&h)
		}
	})
}
