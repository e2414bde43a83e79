package cactustest

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cactus-rc/cactus/internal/english"
	"github.com/cactus-rc/cactus/internal/track"
)

// maxGroups is the number of entries in one section of a report.
const maxGroups = 10

// reportAlone returns the error, or nil, for a test that ran alone. It reads
// the boxes of own, whose goroutines are done with any Rc, and not those of strays.
func reportAlone(span string, own, strays []leak) error {
	if len(own)+len(strays) == 0 {
		return nil
	}
	r := newReport(span, len(own)+len(strays))
	held := r.causes(span, own)
	r.section("Made by a goroutine that "+span+" did not start, or one with its own pprof labels", byOrigin(strays), r.explainUnread)
	r.adviseOn(held)
	return errors.New(r.String())
}

// reportParallel returns the error, or nil, for a test that others may overlap.
// It reads no box of an Rc: they may be using its graph, under a lock of their own.
func reportParallel(span string, own []leak) error {
	if len(own) == 0 {
		return nil
	}
	var arcs, rcs []leak
	for _, l := range own {
		if track.IsArc(l.box) {
			arcs = append(arcs, l)
		} else {
			rcs = append(rcs, l)
		}
	}
	r := newReport(span, len(own))
	held := r.causes(span, arcs)
	r.section("Made by its goroutines", byOrigin(rcs), r.explainUnread)
	if len(rcs) > 0 {
		r.line(0, "Run it without t.Parallel to see which of them a handle holds.")
	}
	r.adviseOn(held)
	return errors.New(r.String())
}

// causes lists the leaks by what keeps them, and returns those that are held.
func (r *report) causes(span string, leaks []leak) (held []group) {
	all := examine(leaks)
	left := maps.Clone(all)
	held = left.blame(func(_ track.Box, s *suspect) bool { return s.handles > 0 })
	adopted := left.blame(func(_ track.Box, s *suspect) bool { return s.outsider != "" })
	late := left.blame(func(b track.Box, _ *suspect) bool { return !checks.isLive(b) })
	doomed := left.blame(func(track.Box, *suspect) bool { return true })

	r.section("Held by a handle", held, func(g group) { r.explainHandles(g, all) })
	r.section("Owned by a value from outside "+span, adopted, func(g group) {
		r.explainCallers(g)
		owner := all[g.boxes[0]].outsider
		for _, b := range g.boxes[1:] {
			owner = min(owner, all[b].outsider)
		}
		r.line(2, "an owner has type %s", owner)
	})
	r.section("Waiting for a Drop that has not returned", doomed, r.explainCallers)
	r.section("In use by a goroutine that is still running", late, r.explainCallers)
	return held
}

func (r *report) adviseOn(held []group) {
	isArc := func(g group) bool { return slices.ContainsFunc(g.boxes, track.IsArc) }
	if len(held) > 0 && !track.Debug {
		if slices.ContainsFunc(held, isArc) {
			r.line(0, "A full arc.Cell counts as a handle; Store(nil) empties it.")
		}
		r.line(0, "Run with -tags cactusdebug to see where each unreleased handle came from.")
	}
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

// explainTickets lists the handles that the build has recorded, which is safe
// whoever is using them, and reports whether there are any.
func (r *report) explainTickets(g group) bool {
	var tickets []*track.Ticket
	for _, b := range g.boxes {
		tickets = append(tickets, b.Tickets()...)
	}
	for _, origin := range track.Origins(tickets) {
		r.line(2, "not released: %s", origin.Summary)
		for _, caller := range origin.Callers {
			r.line(3, "%s", caller)
		}
	}
	return len(tickets) > 0
}

// explainUnread explains values whose counts and links are not known.
func (r *report) explainUnread(g group) {
	if !r.explainTickets(g) {
		r.explainCallers(g)
	}
}

func (r *report) explainHandles(g group, all suspects) {
	handles := 0
	for _, b := range g.boxes {
		handles += all[b].handles
	}
	if !r.explainTickets(g) && handles > len(g.boxes) {
		r.line(2, "not released: %s", english.Count(handles, "handle"))
	}
	if g.sites[0].Value().IsView() {
		r.line(2, "a view keeps alive the value that it is a view of")
	} else if advice := fieldAdvice(g.typ); advice != "" {
		r.line(2, "%s", advice)
	}
}
