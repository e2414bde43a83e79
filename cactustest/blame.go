package cactustest

import (
	"cmp"
	"maps"
	"reflect"
	"slices"

	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A leak is a value that is alive at the end of a check.
type leak struct {
	box    track.Box
	site   site
	serial uint64 // see birth
}

type origin struct {
	typ   reflect.Type
	place track.Place
}

func (o origin) compare(p origin) int {
	return cmp.Or(o.place.Compare(p.place), cmp.Compare(o.typ.String(), p.typ.String()))
}

// A group is leaks of one origin. It gets one entry in the report.
type group struct {
	origin
	boxes   []track.Box
	sites   []site      // by box
	owned   []track.Box // other leaks that they keep alive
	newest  uint64      // the greatest serial
	holders []origin    // of other leaks, which may have references to these
	mayRead bool        // its values may be asked for their labels
}

func (g group) size() int { return len(g.boxes) + len(g.owned) }

// byOrigin groups leaks, in the order of the source, and each group oldest first. It reads no box.
func byOrigin(leaks []leak) (groups []group) {
	slices.SortFunc(leaks, func(a, b leak) int { return cmp.Compare(a.serial, b.serial) })
	places, found := track.Places{}, map[origin]group{}
	for _, l := range leaks {
		o := origin{track.Type(l.box), places.Of(l.site.Value())}
		g := found[o]
		found[o] = group{origin: o, boxes: append(g.boxes, l.box), sites: append(g.sites, l.site), newest: l.serial}
	}
	for _, o := range slices.SortedFunc(maps.Keys(found), origin.compare) {
		groups = append(groups, found[o])
	}
	return groups
}

// A suspect is a copy of what is known of a leak. Other goroutines may still be
// changing the graph of an Arc, so a report reads each box once.
type suspect struct {
	leak
	handles     int // besides the references
	references  int
	sealedLinks int // those to it whose owners are no suspects
	goroutines  int
	paused      bool
	children    []track.Box
	outsider    string // the type of an owner that is no suspect: the first by name
}

type suspects map[track.Box]*suspect

func examine(leaks []leak) suspects {
	all := make(suspects, len(leaks))
	for _, l := range leaks {
		all[l.box] = &suspect{leak: l}
	}
	for box, s := range all {
		var sealed []graph.SealedLink
		track.Read(box, func(state track.State, v *graph.Vertex) {
			s.handles, s.references = state.Handles-state.References, state.References
			s.sealedLinks += state.SealedLinks
			s.goroutines, s.paused = state.Goroutines, state.Paused
			if v == nil {
				return
			}
			sealed = v.SealedLinks()
			for child := range v.Children() {
				s.children = append(s.children, track.BoxAt(child))
			}
			for o := range v.Owners() {
				if owner := track.BoxAt(o); all[owner] == nil {
					name := track.Type(owner).String()
					s.outsider = min(cmp.Or(s.outsider, name), name)
				}
			}
		})
		for _, l := range sealed {
			if child := track.SealedChild(l); all[child] != nil {
				s.children = append(s.children, child)
				all[child].sealedLinks -= l.Count
			}
		}
	}
	return all
}

// blame removes and groups the suspects that are a cause, and then removes what
// they own. One that several groups own counts for the first.
func (left suspects) blame(isCause func(track.Box, *suspect) bool) []group {
	var causes []leak
	removed := suspects{}
	for box, s := range left {
		if isCause(box, s) {
			causes, removed[box] = append(causes, s.leak), s
			delete(left, box)
		}
	}
	groups := byOrigin(causes)
	for i, g := range groups {
		groups[i].mayRead = true // examine has read them
		for _, box := range g.boxes {
			groups[i].owned = append(groups[i].owned, left.removeOwned(removed[box])...)
		}
	}
	return groups
}

func (left suspects) removeOwned(owner *suspect) (removed []track.Box) {
	for queue := []*suspect{owner}; len(queue) > 0; queue = queue[1:] {
		for _, box := range queue[0].children {
			if s := left[box]; s != nil {
				delete(left, box)
				queue = append(queue, s)
				removed = append(removed, box)
			}
		}
	}
	return removed
}
