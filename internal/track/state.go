package track

import "github.com/cactus-rc/cactus/internal/graph"

// A State is a copy of what is known of a value at one moment.
type State struct {
	Box   Box // nil for a dead value that only a link reaches
	Alive bool
	// Goroutines are those of the value that are running. If it is Paused, it is tombstoned,
	// and waits for those of its cycle.
	Goroutines int
	Paused     bool
	// The counts are 0 unless the value is alive.
	Handles, Adoptions, Weaks int
	SealedLinks               int  // those of the adoptions whose owners are not known
	References                int  // those of the handles that are references of its Count
	Counted                   bool // the value has a Count
}

// StateAt returns the state of v's value. It is for use inside [Read], where the
// states of a graph agree on what is alive and on what is held.
func StateAt(v *graph.Vertex) State { return stateOf(BoxAt(v), v) }

func stateOf(b Box, v *graph.Vertex) State {
	if b == nil {
		return State{}
	}
	v.Tighten()
	s, h := State{Box: b}, b.Header()
	arc, _ := h.(ArcHeader)
	if arc != nil {
		s.SealedLinks = arc.Seal().Links() // first, since a link can give a weak handle
	}
	// A box without links dies under no lock, so Alive must be asked last.
	if s.Handles, s.Weaks, s.Alive = h.Handles(), h.Weaks()+v.Weaks(), h.IsAlive(); !s.Alive {
		return State{Box: b, Goroutines: v.Goroutines(), Paused: v != nil && v.IsPaused()}
	}
	if v == nil {
		return s
	}
	s.Adoptions, s.Goroutines = v.Adoptions()+s.SealedLinks, v.Goroutines()
	if v.Handled() {
		s.Handles = max(s.Handles, 1) // a release that waits for the lock is not over
	}
	if arc != nil && arc.IsCounted() {
		s.References, s.Counted = arc.References(), true
		s.Handles += max(s.References-1, 0) // together they have one
	}
	return s
}

// Read calls f once with b's state and vertex, on the terms of [Header.Locked].
// A value that is alive and has no vertex is held.
func Read(b Box, f func(State, *graph.Vertex)) {
	for done := false; !done; {
		b.Header().Locked(b, func(v *graph.Vertex) {
			s := stateOf(b, v)
			// Without a vertex nothing is locked, and the box may just have got one.
			if done = v != nil || b.Header().Vertex() == nil; done {
				f(s, v)
			}
		})
	}
}

// SealedChild returns the box of l's target, or nil if that is dead. It takes the
// lock of the target's graph, so it is for use outside [Read].
func SealedChild(l graph.SealedLink) Box {
	b, _ := l.To.Box().(Box)
	return b
}
