package destructor

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
)

// StandIns are the Shutdown calls of one Group that are under way.
type StandIns struct {
	mu  sync.Mutex
	all []*StandIn // guarded by mu; the newest last
}

// A StandIn gives its context to destructors that have no Close call above them, on any
// goroutine, and takes their errors. A nil StandIn has ended.
type StandIn struct {
	ctx    context.Context
	among  *StandIns
	errors Errors // guarded by the mu of among; it gathers until End
}

// Begin returns a StandIn, which the caller must End.
func (list *StandIns) Begin(ctx context.Context) *StandIn {
	s := &StandIn{ctx: ctx, among: list, errors: Errors{Gather: true}}
	list.mu.Lock()
	defer list.mu.Unlock()
	list.all = append(list.all, s)
	changes.Add(1)
	return s
}

// newest returns the last to begin of those that have not ended, or nil.
func (list *StandIns) newest() *StandIn {
	list.mu.Lock()
	defer list.mu.Unlock()
	if len(list.all) == 0 {
		return nil
	}
	return list.all[len(list.all)-1]
}

// Context returns nil for a nil s.
func (s *StandIn) Context() context.Context {
	if s == nil {
		return nil
	}
	return s.ctx
}

// Take gathers err and reports true, unless s has ended.
func (s *StandIn) Take(err error) bool {
	if s == nil {
		return false
	}
	s.among.mu.Lock()
	defer s.among.mu.Unlock()
	if s.errors.Gather {
		s.errors.Add(err)
	}
	return s.errors.Gather
}

// End returns what s has gathered, which is the caller's from then on. It may be called again.
func (s *StandIn) End() *Errors {
	list := s.among
	list.mu.Lock()
	defer list.mu.Unlock()
	list.all = slices.DeleteFunc(list.all, func(other *StandIn) bool { return other == s })
	s.errors.Gather = false
	changes.Add(1)
	return &s.errors
}

// changes counts each Begin and End in the program.
var changes atomic.Uint64

// A Nest is the StandIns of the groups that a value dies under. Nil is the empty Nest.
type Nest struct {
	inner  *StandIns
	outer  *Nest
	latest atomic.Pointer[answer] // spares a deep Nest a walk for each drop
}

type answer struct {
	standIn *StandIn
	changes uint64 // it holds until the next
}

// Enclosing returns n with inner inside it.
func (n *Nest) Enclosing(inner *StandIns) *Nest {
	if n != nil && n.inner == inner {
		return n
	}
	return &Nest{inner: inner, outer: n}
}

// Innermost returns the newest StandIn of the innermost group that has one, or nil.
func (n *Nest) Innermost() (s *StandIn) {
	now := changes.Load()
	for m := n; m != nil && s == nil; m = m.outer {
		if a := m.latest.Load(); a != nil && a.changes == now {
			if m == n {
				return a.standIn
			}
			s = a.standIn
			break
		}
		s = m.inner.newest()
	}
	if n != nil && n.outer != nil {
		n.latest.Store(&answer{s, now})
	}
	return s
}
