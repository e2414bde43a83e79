//go:build cactusdebug

package track

import (
	"path"
	"regexp"
	"slices"
	"strings"
)

// Code that counts by hand seldom calls a Count itself. This file sees through its
// wrappers, to the function that answers for a call.

// A frame is one of the user's.
type frame struct {
	function string
	place    Place
}

// isIn reports whether frames has f's function, at any line.
func (f frame) isIn(frames []frame) bool {
	return slices.ContainsFunc(frames, func(g frame) bool { return g.function == f.function })
}

// A stackCount is the calls of a Count that have one stack.
type stackCount struct {
	frames []frame // the innermost first; never empty
	kind   callKind
	times  int
}

func (t tally) stacks() (all []stackCount) {
	for key, n := range t {
		all = append(all, stackCount{userFrames(key.site.Value()), key.kind, n})
	}
	return all
}

// userFrames ends at a function that the library has called. A destructor releases
// what its value holds, whoever has happened to drop the value.
func userFrames(s Site) (frames []frame) {
	for _, f := range s.written() {
		if isLibrary(f) && frames != nil {
			break
		}
		if !isPlumbing(f) && !isTesting(f) {
			frames = append(frames, frame{strings.ReplaceAll(path.Base(f.Function), "[...]", ""), Place{f.File, f.Line}})
		}
	}
	if frames == nil {
		return []frame{{function: "other code"}}
	}
	return frames
}

// A balance is a number of references made, and a number ended.
type balance struct{ retained, released int }

func (b balance) net() int       { return b.retained - b.released }
func (b balance) doesBoth() bool { return b.retained > 0 && b.released > 0 }

func (b balance) plus(s stackCount) balance {
	if s.kind == releaseCall {
		b.released += s.times
	} else {
		b.retained += s.times
	}
	return b
}

// A callGraph has the balance of each function, with all that it calls.
type callGraph struct {
	total    map[string]balance
	byCaller map[string]map[string]balance // each function's total, by its direct caller
	wrappers map[string]bool
}

func newCallGraph(stacks []stackCount) callGraph {
	g := callGraph{map[string]balance{}, map[string]map[string]balance{}, map[string]bool{}}
	for _, s := range stacks {
		for i, f := range s.frames {
			if f.isIn(s.frames[i+1:]) {
				continue // a recursion counts once
			}
			g.total[f.function] = g.total[f.function].plus(s)
			if i+1 < len(s.frames) {
				if g.byCaller[f.function] == nil {
					g.byCaller[f.function] = map[string]balance{}
				}
				callers, caller := g.byCaller[f.function], s.frames[i+1].function
				callers[caller] = callers[caller].plus(s)
			}
		}
	}
	own := g.ownBalances(stacks)
	for function := range g.total {
		g.wrappers[function] = g.isUsedAsWrapper(function, own)
	}
	return g
}

// ownBalances leaves out of each function those callees that both retain and release.
func (g callGraph) ownBalances(stacks []stackCount) map[string]balance {
	own := map[string]balance{}
	for _, s := range stacks {
		if i := slices.IndexFunc(s.frames, func(f frame) bool { return g.total[f.function].doesBoth() }); i >= 0 {
			own[s.frames[i].function] = own[s.frames[i].function].plus(s)
		}
	}
	return own
}

// isUsedAsWrapper reports whether function leaves it to its callers to balance it.
// One must do so and another try to. If it both retains and releases, two must do so.
func (g callGraph) isUsedAsWrapper(function string, own map[string]balance) bool {
	oneWay, trying, succeeding := !g.total[function].doesBoth(), 0, 0
	for caller, part := range g.byCaller[function] {
		if part.net() == 0 || !g.total[caller].doesBoth() {
			continue
		}
		trying++
		if g.total[caller].net() == 0 || oneWay && own[caller].net() == 0 {
			succeeding++
		}
	}
	return succeeding >= 2 || oneWay && succeeding == 1 && trying >= 2
}

// Where the calls are too few to tell a wrapper by its use, its name has to do.
var (
	wrapperName     = regexp.MustCompile(`(?i)\.(try|must|add|incr?|decr?|un|de)?(refs?|retain|release|acquire|free|pin)(locked)?$`)
	constructorName = regexp.MustCompile(`\.([nN]ew|[oO]pen|[gG]et|[mM]ake|[aA]lloc|[cC]reate|[iI]nit)([A-Z]\w*)?$`)
)

// answering returns the index of the frame that answers for s: the first beyond
// its wrappers.
func (g callGraph) answering(s stackCount) (index int) {
	for i, f := range s.frames[:len(s.frames)-1] {
		named := wrapperName.MatchString(f.function) || s.kind == initCall && constructorName.MatchString(f.function)
		switch {
		case g.wrappers[f.function]:
			index = i + 1
		case g.total[f.function].doesBoth():
			return index
		case named:
			index = i + 1
		}
	}
	return index
}
