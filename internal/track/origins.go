package track

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/cactus-rc/cactus/internal/english"
)

const maxOrigins = 5

// Origins says in a few lines where the handles of the tickets came from, the
// commonest origin first: "2 handles from Clone at file:line".
func Origins(tickets []*Ticket) (lines []string) {
	type origin struct {
		call  string
		place Place
	}
	places, counts := Places{}, map[origin]int{}
	for _, t := range tickets {
		counts[origin{t.Call, places.Of(t.Site)}]++
	}
	origins := slices.SortedFunc(maps.Keys(counts), func(a, b origin) int {
		return cmp.Or(counts[b]-counts[a], a.place.Compare(b.place), cmp.Compare(a.call, b.call))
	})
	left := len(tickets)
	for _, o := range origins[:min(len(origins), maxOrigins)] {
		lines = append(lines, fmt.Sprintf("%s from %s at %v", english.Count(counts[o], "handle"), o.call, o.place))
		left -= counts[o]
	}
	if left > 0 {
		lines = append(lines, english.Count(left, "handle")+" from elsewhere")
	}
	return lines
}

// Places remembers the places of sites, which are slow to find.
type Places map[Site]Place

// Of returns s.Place().
func (known Places) Of(s Site) Place {
	p, ok := known[s]
	if !ok {
		p = s.Place()
		known[s] = p
	}
	return p
}
