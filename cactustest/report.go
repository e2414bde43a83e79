package cactustest

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/cactus-rc/cactus/internal/english"
	"github.com/cactus-rc/cactus/internal/track"
)

// maxGroups is the number of entries in one section of a report.
const maxGroups = 10

// reportAlone returns the error, or nil, for a test that ran alone. It reads
// the boxes of own, whose goroutines are done, and not those of strays.
func reportAlone(span string, own, strays []leak) error {
	if len(own)+len(strays) == 0 {
		return nil
	}
	all := suspects{}
	for _, l := range own {
		all[l.box] = l.site
	}
	left := maps.Clone(all)
	held := left.blame(func(b track.Box) bool { return b.Handles() > 0 })
	adopted := left.blame(func(b track.Box) bool { return outsideOwner(b, all) != "" })
	doomed := left.blame(func(track.Box) bool { return true })

	r := newReport(span, len(own)+len(strays))
	r.section("Held by a handle", held, r.explainHandles)
	r.section("Owned by a value from outside "+span, adopted, func(g group) {
		r.explainCallers(g)
		owner := outsideOwner(g.boxes[0], all)
		for _, b := range g.boxes[1:] {
			owner = min(owner, outsideOwner(b, all))
		}
		r.line(2, "an owner has type %s", owner)
	})
	r.section("Waiting for a Drop that has not returned", doomed, r.explainCallers)
	r.section("Made by a goroutine that "+span+" did not start, or one with its own pprof labels", byOrigin(strays), r.explainCallers)
	if len(held) > 0 && !track.Debug {
		r.line(0, "Run with -tags cactusdebug to see where each unreleased handle came from.")
	}
	return errors.New(r.String())
}

// reportParallel returns the error, or nil, for a test that others may overlap.
// It reads no box: they may be using its graph, under a lock of their own.
func reportParallel(span string, own []leak) error {
	if len(own) == 0 {
		return nil
	}
	r := newReport(span, len(own))
	r.section("Made by its goroutines", byOrigin(own), r.explainCallers)
	r.line(0, "Run it without t.Parallel to see which of them a handle holds.")
	return errors.New(r.String())
}

type report struct{ strings.Builder }

func newReport(span string, leaks int) *report {
	r := new(report)
	fmt.Fprintf(r, "cactustest: leak: %s made during %s %s still alive.",
		english.Count(leaks, "value"), span, english.Agree(leaks, "is", "are"))
	return r
}

func (r *report) line(indent int, format string, args ...any) {
	r.WriteString("\n" + strings.Repeat("  ", indent))
	fmt.Fprintf(r, format, args...)
}

// section lists the largest groups, each followed by what explain adds, and
// sums up the rest.
func (r *report) section(title string, groups []group, explain func(group)) {
	if len(groups) == 0 {
		return
	}
	slices.SortStableFunc(groups, func(a, b group) int { return b.size() - a.size() })
	shown := min(len(groups), maxGroups)
	r.line(0, "%s:", title)
	for _, g := range groups[:shown] {
		r.entry(g)
		explain(g)
	}
	rest := 0
	for _, g := range groups[shown:] {
		rest += g.size()
	}
	if rest > 0 {
		r.line(1, "and %s", english.Count(rest, "more value"))
	}
}

func (r *report) entry(g group) {
	if n := len(g.boxes); n == 1 {
		r.line(1, "%v made at %v", g.typ, g.place)
	} else {
		r.line(1, "%s of type %v made at %v", english.Count(n, "value"), g.typ, g.place)
	}
	if g.owned > 0 {
		fmt.Fprintf(r, ", and %s that %s", english.Count(g.owned, "value"), english.Agree(len(g.boxes), "it owns", "they own"))
	}
}

func (r *report) explainCallers(g group) {
	if !track.Debug {
		return
	}
	sites := make([]track.Site, len(g.sites))
	for i, s := range g.sites {
		sites[i] = s.Value()
	}
	for _, caller := range track.Paths(sites) {
		r.line(2, "%s", caller)
	}
}

func (r *report) explainHandles(g group) {
	var tickets []*track.Ticket
	handles := 0
	for _, b := range g.boxes {
		tickets = append(tickets, b.Tickets()...)
		handles += b.Handles()
	}
	for _, origin := range track.Origins(tickets) {
		r.line(2, "not released: %s", origin.Summary)
		for _, caller := range origin.Callers {
			r.line(3, "%s", caller)
		}
	}
	if !track.Debug && handles > len(g.boxes) {
		r.line(2, "not released: %s", english.Count(handles, "handle"))
	}
	if keepsRc(g.typ, map[reflect.Type]bool{}) {
		r.line(2, "this type keeps an Rc, which its Drop must release; a cycle of them leaks, and needs a Link")
	}
}
