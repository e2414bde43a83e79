package track

import "github.com/cactus-rc/cactus/internal/graph"

// A State is a copy of what is known of a value at one moment.
type State struct {
	Box   Box // nil for a dead value that only a link reaches
	Alive bool
	// The counts are 0 unless the value is alive.
	Handles, Adoptions, Weaks int
}

// StateAt returns the state of v's value. It is for use inside [Read], where the
// states of a graph agree on what is alive and on what is held.
func StateAt(v *graph.Vertex) State { return stateOf(BoxAt(v), v) }

func stateOf(b Box, v *graph.Vertex) State {
	if b == nil {
		return State{}
	}
	// A box without links dies under no lock, so Alive must be asked last.
	s := State{Box: b, Handles: b.Handles(), Weaks: b.Weaks(), Alive: b.Alive()}
	if !s.Alive {
		return State{Box: b}
	}
	if v != nil {
		s.Adoptions = v.Adoptions()
		if v.Handled() {
			s.Handles = max(s.Handles, 1) // a release that waits for the lock is not over
		}
	}
	return s
}

// Read calls f once with b's state and vertex, on the terms of [Box.Locked].
// A value that is alive and has no vertex is held.
func Read(b Box, f func(State, *graph.Vertex)) {
	for done := false; !done; {
		b.Locked(func(v *graph.Vertex) {
			s := stateOf(b, v)
			// Without a vertex nothing is locked, and the box may just have got one.
			if done = v != nil || b.Vertex() == nil; done {
				f(s, v)
			}
		})
	}
}
