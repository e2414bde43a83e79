package core

import (
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// SeesAlone reports whether the value of b, which is unique, is no view, or else is
// all that can see what it views. That is so if each value that b owns has no other
// reference of any kind, and the same holds for those of them that are views.
//
// Once that is true of a value, only b's holder can change it. So the values are
// read one after another, from b down.
func SeesAlone(b track.Box) bool {
	r := new(viewReader)
	read := r.read
	// Neither grows along a chain of views, so both stay on the stack.
	todo := append(make([]track.Box, 0, 1), b)
	links := map[track.Box]int{} // to each of todo, from the views read so far
	for len(todo) > 0 {
		box := todo[0]
		if len(todo) == 1 {
			todo = todo[:0]
		} else {
			todo = todo[1:]
		}
		box.Header().Locked(box, read)
		if s := r.state; box != b && (s.Adoptions != links[box] || s.Handles+s.Weaks+s.Goroutines > 0 || s.Counted) {
			return false
		}
		delete(links, box)
		for _, l := range r.sealed {
			r.viewed = append(r.viewed, viewed{track.SealedChild(l), l.Count})
		}
		for _, v := range r.viewed {
			if v.box == nil {
				return false
			}
			if links[v.box] == 0 {
				todo = append(todo, v.box)
			}
			links[v.box] += v.links
		}
	}
	return true
}

// A viewReader copies one value after another into the same memory: its state and,
// if it is a view, its links.
type viewReader struct {
	state  track.State
	viewed []viewed
	own    []graph.Link
	sealed []graph.SealedLink // their boxes can be had only outside the lock
}

type viewed struct {
	box   track.Box // nil if it is dead
	links int
}

func (r *viewReader) read(v *graph.Vertex) {
	r.state, r.viewed, r.sealed = track.State{}, r.viewed[:0], r.sealed[:0]
	if v == nil {
		return
	}
	r.state = track.StateAt(v)
	if !v.IsView() {
		return
	}
	r.own, r.sealed = v.AppendOwnLinks(r.own[:0]), v.AppendSealedLinks(r.sealed)
	for _, l := range r.own {
		r.viewed = append(r.viewed, viewed{track.BoxAt(l.Child), l.Count})
	}
}
