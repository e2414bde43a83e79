package track

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/cactus-rc/cactus/internal/english"
)

const maxPaths = 3 // to one place

// An Origin is where some handles came from.
type Origin struct {
	Summary string   // "2 handles from Clone at file:line"
	Callers []string // as [Paths] returns them
}

// Paths returns lines that say how the place which the sites share was reached:
// first the callers that all of them have, and then the commonest ways in which
// they part, each with its count. Sites that part only further out count as one way.
func Paths(sites []Site) (lines []string) {
	ways := branchOf(sites).split()
	for ; len(ways) == 1 && ways[0].caller != (Place{}); ways = ways[0].split() {
		lines = append(lines, ways[0].String())
	}
	if len(ways) < 2 {
		return lines
	}
	left, shown := len(sites), min(len(ways), maxPaths)
	for _, way := range ways[:shown] {
		lines = append(lines, english.Number(way.count)+" "+way.String())
		lines = append(lines, way.mainLine()...)
		left -= way.count
	}
	if others := len(ways) - shown; others == 1 {
		lines = append(lines, english.Number(left)+" called from elsewhere")
	} else if others > 1 {
		lines = append(lines, fmt.Sprintf("%s called from elsewhere (%s)", english.Number(left), english.Count(others, "line")))
	}
	return lines
}

// A branch is the sites that have the same callers, up to and including caller.
type branch struct {
	caller Place // zero if they have no more
	count  int
	stacks []countedStack
}

type countedStack struct {
	callers []Place // those beyond the branch's
	count   int
}

func branchOf(sites []Site) (b branch) {
	counts := map[Site]int{}
	for _, s := range sites {
		counts[s]++
	}
	for s, n := range counts {
		b.stacks = append(b.stacks, countedStack{s.Callers(), n})
	}
	return b
}

// split divides b by the next caller, the commonest first.
func (b branch) split() []branch {
	byCaller := map[Place]branch{}
	for _, s := range b.stacks {
		var caller Place
		if len(s.callers) > 0 {
			caller, s.callers = s.callers[0], s.callers[1:]
		}
		way := byCaller[caller]
		byCaller[caller] = branch{caller, way.count + s.count, append(way.stacks, s)}
	}
	return slices.SortedFunc(maps.Values(byCaller), func(a, b branch) int {
		return cmp.Or(b.count-a.count, a.caller.Compare(b.caller))
	})
}

// mainLine lists the further callers that most of b's sites have.
func (b branch) mainLine() (lines []string) {
	for total := b.count; ; {
		next := b.split()[0]
		switch {
		case next.caller == Place{} || next.count <= total/2:
			return lines
		case next.count == b.count:
			lines = append(lines, "  "+next.String())
		default:
			lines = append(lines, "  "+english.Number(next.count)+" "+next.String())
		}
		b = next
	}
}

func (b branch) String() string {
	if b.caller == (Place{}) {
		return "with no caller"
	}
	return "called from " + b.caller.String()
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
