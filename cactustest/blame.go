package cactustest

import (
	"cmp"
	"maps"
	"reflect"
	"slices"

	"github.com/cactus-rc/cactus/internal/track"
)

// A leak is a value that is alive at the end of a check.
type leak struct {
	box  track.Box
	site site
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
	boxes []track.Box
	sites []site // by box
	owned int          // other leaks that they keep alive
}

func (g group) size() int { return len(g.boxes) + g.owned }

// byOrigin groups leaks, in the order of the source. It reads no box.
func byOrigin(leaks []leak) (groups []group) {
	places, found := track.Places{}, map[origin]group{}
	for _, l := range leaks {
		o := origin{l.box.Type(), places.Of(l.site.Value())}
		g := found[o]
		found[o] = group{origin: o, boxes: append(g.boxes, l.box), sites: append(g.sites, l.site)}
	}
	for _, o := range slices.SortedFunc(maps.Keys(found), origin.compare) {
		groups = append(groups, found[o])
	}
	return groups
}

// suspects are the leaks that no group accounts for yet.
type suspects map[track.Box]site

// blame removes and groups the leaks that are a cause, and then removes what
// they own. A leak that several groups own counts for the first.
func (s suspects) blame(isCause func(track.Box) bool) []group {
	var causes []leak
	for box, site := range s {
		if isCause(box) {
			causes = append(causes, leak{box, site})
		}
	}
	for _, l := range causes {
		delete(s, l.box)
	}
	groups := byOrigin(causes)
	for i, g := range groups {
		groups[i].owned = s.removeOwned(g.boxes)
	}
	return groups
}

func (s suspects) removeOwned(owners []track.Box) (removed int) {
	queue := slices.Clone(owners)
	for i := 0; i < len(queue); i++ {
		v := queue[i].Vertex()
		if v == nil {
			continue
		}
		for child := range v.Children() {
			box := track.BoxAt(child)
			if _, ok := s[box]; ok {
				delete(s, box)
				queue = append(queue, box)
			}
		}
	}
	return len(queue) - len(owners)
}

// outsideOwner returns the name of the type of an owner of box that is not
// among the leaks: the first by name, or "" if there is none.
func outsideOwner(box track.Box, leaks suspects) (name string) {
	if v := box.Vertex(); v != nil {
		for o := range v.Owners() {
			owner := track.BoxAt(o)
			if _, ok := leaks[owner]; !ok && (name == "" || owner.Type().String() < name) {
				name = owner.Type().String()
			}
		}
	}
	return name
}
