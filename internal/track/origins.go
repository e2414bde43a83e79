package track

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/cactus-rc/cactus/internal/english"
)

const (
	maxOrigins = 5
	maxPaths   = 3 // to one place
)

// An Origin is where some handles came from.
type Origin struct {
	Summary string   // "2 handles from Clone at file:line"
	Callers []string // as [Paths] returns them
}

// Origins sums up where the handles of the tickets came from, the commonest
// origin first.
func Origins(tickets []*Ticket) (origins []Origin) {
	type key struct {
		call  string
		place Place
	}
	places, sites := Places{}, map[key][]Site{}
	for _, t := range tickets {
		k := key{t.Call, places.Of(t.Site)}
		sites[k] = append(sites[k], t.Site)
	}
	keys := slices.SortedFunc(maps.Keys(sites), func(a, b key) int {
		return cmp.Or(len(sites[b])-len(sites[a]), a.place.Compare(b.place), cmp.Compare(a.call, b.call))
	})
	left := len(tickets)
	for _, k := range keys[:min(len(keys), maxOrigins)] {
		summary := fmt.Sprintf("%s from %s at %v", english.Count(len(sites[k]), "handle"), k.call, k.place)
		origins = append(origins, Origin{summary, Paths(sites[k])})
		left -= len(sites[k])
	}
	if left > 0 {
		origins = append(origins, Origin{Summary: english.Count(left, "handle") + " from elsewhere"})
	}
	return origins
}

// Paths returns lines that say how the place which the sites share was reached.
// If there are several ways, the commonest come first, each with its count.
func Paths(sites []Site) (lines []string) {
	paths := countPaths(sites)
	if len(paths) == 1 {
		return calledFrom(paths[0].callers)
	}
	left := len(sites)
	for _, p := range paths[:min(len(paths), maxPaths)] {
		steps := calledFrom(p.callers)
		if len(steps) == 0 {
			steps = []string{"with no caller"}
		}
		lines = append(lines, english.Number(p.count)+" "+steps[0])
		for _, step := range steps[1:] {
			lines = append(lines, "  "+step)
		}
		left -= p.count
	}
	if left > 0 {
		lines = append(lines, english.Number(left)+" called from elsewhere")
	}
	return lines
}

type countedPath struct {
	callers []Place
	count   int
}

// countPaths returns the distinct callers of the sites, the commonest first.
func countPaths(sites []Site) (paths []countedPath) {
	counts := map[Site]int{}
	for _, s := range sites {
		counts[s]++
	}
	index := map[string]int{} // two calls on one line are different sites
	for s, n := range counts {
		callers := s.Callers()
		text := fmt.Sprint(callers)
		if _, ok := index[text]; !ok {
			index[text] = len(paths)
			paths = append(paths, countedPath{callers: callers})
		}
		paths[index[text]].count += n
	}
	slices.SortFunc(paths, func(a, b countedPath) int {
		return cmp.Or(b.count-a.count, slices.CompareFunc(a.callers, b.callers, Place.Compare))
	})
	return paths
}

func calledFrom(callers []Place) (lines []string) {
	for _, p := range callers {
		lines = append(lines, "called from "+p.String())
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
