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
	links := map[track.Box]int{} // to each value that has been met
	alone := true
	for todo := []track.Box{b}; alone && len(todo) > 0; todo = todo[1:] {
		meet := func(child track.Box, n int) {
			if alone = alone && child != nil; links[child] == 0 {
				todo = append(todo, child)
			}
			links[child] += n
		}
		var sealed []graph.SealedLink
		track.Read(todo[0], func(s track.State, v *graph.Vertex) {
			if todo[0] != b {
				alone = s.Adoptions == links[todo[0]] && s.Handles+s.Weaks == 0 && !s.Counted
			}
			if v != nil && v.IsView() {
				for _, l := range v.OwnLinks() {
					meet(track.BoxAt(l.Child), l.Count)
				}
				sealed = v.SealedLinks()
			}
		})
		for _, l := range sealed {
			meet(track.SealedChild(l), l.Count)
		}
	}
	return alone
}
