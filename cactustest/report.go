package cactustest

import (
	"cmp"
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
// the boxes of own, whose goroutines are done with any Rc, and not those of strays.
func reportAlone(span string, own, strays []leak) error {
	if len(own)+len(strays) == 0 {
		return nil
	}
	r := newReport(span, len(own)+len(strays))
	sections, anyHeld := r.causes(span, own)
	title := "Made by a goroutine that " + span + " did not start, or one with its own pprof labels"
	strayGroups := byOrigin(strays)
	markHolders(strayGroups, nil)
	r.list(append(sections, section{title, strayGroups, r.explainUnread, nil})...)
	r.suggestTag(anyHeld)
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
	sections, anyHeld := r.causes(span, arcs)
	r.list(append(sections, section{"Made by its goroutines", byOrigin(rcs), r.explainUnread, nil})...)
	if len(rcs) > 0 {
		r.line(0, "Run it without t.Parallel to see which of them a handle holds.")
	}
	r.suggestTag(anyHeld)
	return errors.New(r.String())
}

// causes sorts the leaks by what keeps them, and reports whether a handle holds any.
func (r *report) causes(span string, leaks []leak) (_ []section, anyHeld bool) {
	all := examine(leaks)
	left := maps.Clone(all)
	held := left.blame(func(_ track.Box, s *suspect) bool { return s.handles > 0 })
	retained := left.blame(func(_ track.Box, s *suspect) bool { return s.references > 0 })
	paused := left.blame(func(_ track.Box, s *suspect) bool { return s.paused && s.goroutines > 0 })
	adopted := left.blame(func(_ track.Box, s *suspect) bool { return s.outsider != "" || s.sealedLinks > 0 })
	late := left.blame(func(b track.Box, _ *suspect) bool { return !checks.isLive(b) })
	doomed := left.blame(func(track.Box, *suspect) bool { return true })
	markHolders(retained, slices.Concat(held, adopted))

	heldTypes := map[reflect.Type]bool{}
	for _, g := range slices.Concat(held, retained) {
		heldTypes[g.typ] = true
	}
	return []section{
		{"Held by a handle", held, func(g group) { r.explainHandles(g, all, heldTypes) }, nil},
		{"Held by a reference of its Count", retained, func(g group) { r.explainHandles(g, all, heldTypes) }, nil},
		{"Waiting for a goroutine that has not returned", paused, r.explainPause, nil},
		{"Owned by a value from outside " + span, adopted, func(g group) { r.explainOwner(g, all) }, nil},
		{"Waiting for a Drop that has not returned", doomed, r.explainCallers, r.explainBlocked},
		{"In use by a goroutine that is still running", late, r.explainCallers, nil},
	}, len(held)+len(retained) > 0
}

func (r *report) suggestTag(anyHeld bool) {
	if anyHeld && !track.Debug {
		r.line(0, "Run with -tags cactusdebug to see where each unreleased handle came from.")
	}
}

type report struct {
	strings.Builder
	blocked bool // a String method has not returned
}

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

// A section is the groups that have leaked in one way.
type section struct {
	title   string
	groups  []group
	explain func(group) // adds lines below a group's entry
	sumUp   func()      // unless it is nil, adds lines below them all
}

// list writes the sections that have groups, so that owners come before what they
// hold, and otherwise the largest group comes first.
func (r *report) list(sections ...section) {
	sections = slices.DeleteFunc(sections, func(s section) bool { return len(s.groups) == 0 })
	for _, s := range sections {
		slices.SortStableFunc(s.groups, causeFirst)
	}
	slices.SortStableFunc(sections, func(a, b section) int { return causeFirst(a.groups[0], b.groups[0]) })
	for _, s := range sections {
		r.section(s)
	}
}

// causeFirst puts a group after its holders: it has those too that they have.
func causeFirst(a, b group) int { return cmp.Or(len(a.holders)-len(b.holders), b.size()-a.size()) }

// section writes the first groups of s, and sums up the rest.
func (r *report) section(s section) {
	shown := min(len(s.groups), maxGroups)
	r.line(0, "%s:", s.title)
	for _, g := range s.groups[:shown] {
		r.entry(g)
		s.explain(g)
	}
	rest := 0
	for _, g := range s.groups[shown:] {
		rest += g.size()
	}
	if rest > 0 {
		r.line(1, "and %s", english.Count(rest, "more value"))
	}
	if s.sumUp != nil {
		s.sumUp()
	}
}

func (r *report) entry(g group) {
	if n := len(g.boxes); n == 1 {
		r.line(1, "%v made at %v", g.typ, g.place)
	} else {
		r.line(1, "%s of type %v made at %v", english.Count(n, "value"), g.typ, g.place)
	}
	if len(g.owned) > 0 {
		fmt.Fprintf(r, ", and %s that %s", english.Count(len(g.owned), "value"), english.Agree(len(g.boxes), "it owns", "they own"))
	}
	r.listLabels(g)
}

func (r *report) explainCallers(g group) {
	if !track.Debug {
		return
	}
	sites := make([]track.Site, len(g.sites))
	for i, s := range g.sites {
		sites[i] = s.Value()
	}
	for i, caller := range track.Paths(sites) {
		if i == 0 {
			r.line(2, "the stack that made %s:", english.Agree(len(sites), "it", "them"))
		}
		r.line(3, "%s", caller)
	}
}

// explainTickets lists the handles that the build has recorded, which is safe
// whoever is using them, and reports whether there are any.
func (r *report) explainTickets(g group) bool {
	var tickets []*track.Ticket
	for _, b := range g.boxes {
		tickets = append(tickets, b.Header().Book().Tickets()...)
	}
	for _, origin := range track.Origins(tickets) {
		r.line(2, "not released: %s", origin.Summary)
		for _, caller := range origin.Callers {
			r.line(3, "%s", caller)
		}
	}
	if slices.ContainsFunc(tickets, wasPutInCell) {
		r.line(2, "a full arc.Cell counts as a handle; Store(nil) empties it")
	}
	return len(tickets) > 0
}

func wasPutInCell(t *track.Ticket) bool {
	return strings.HasPrefix(t.Call, "Cell.") && t.Call != "Cell.Load"
}

// explainUnread explains values whose counts and links are not known.
func (r *report) explainUnread(g group) {
	for _, place := range track.StartedAt(g.boxes...) {
		r.line(2, "the goroutine from Go at %v has not returned", place)
	}
	r.explainTallies(g)
	if !r.explainTickets(g) {
		r.explainCallers(g)
	}
}

// explainTallies says who has retained and released values that have a Count.
func (r *report) explainTallies(g group) {
	for _, line := range track.Tallies(g.boxes...) {
		r.line(2, "%s", line)
	}
}

func (r *report) explainPause(g group) {
	for _, place := range track.StartedAt(g.boxes...) {
		r.line(2, "the goroutine from Go at %v is still running, though its context has been cancelled", place)
	}
}

func (r *report) explainOwner(g group, all suspects) {
	r.explainCallers(g)
	owner, sealedLinks := "", 0
	for _, b := range g.boxes {
		if name := all[b].outsider; name != "" {
			owner = min(cmp.Or(owner, name), name)
		}
		sealedLinks += max(all[b].sealedLinks, 0)
	}
	if owner != "" {
		r.line(2, "an owner has type %s", owner)
	}
	if sealedLinks > 0 {
		r.line(2, "not ended: %s made after a Seal", english.Count(sealedLinks, "link"))
		for _, origin := range g.boxes[0].Header().Book().LinkOrigins() {
			r.line(3, "%s", origin.Summary)
		}
	}
}

func (r *report) explainHandles(g group, all suspects, held map[reflect.Type]bool) {
	handles, references := 0, 0
	for _, b := range g.boxes {
		handles += all[b].handles
		references += all[b].references
	}
	if references > 0 {
		r.line(2, "not released: %s", english.Count(references, "reference"))
		if len(g.holders) > 0 {
			r.line(2, "perhaps only held by the leaked %v made at %v", g.holders[0].typ, g.holders[0].place)
		}
		r.explainTallies(g)
	}
	if !r.explainTickets(g) && handles > len(g.boxes) {
		r.line(2, "not released: %s", english.Count(handles, "handle"))
	}
	r.suspectGoroutines(g)
	if g.sites[0].Value().IsView() {
		r.line(2, "a view keeps alive the value that it is a view of")
	} else if advice := fieldAdvice(g.typ, held); advice != "" {
		r.line(2, "%s", advice)
	}
}

// suspectGoroutines cannot see who has a handle, so it only says where to look.
func (r *report) suspectGoroutines(g group) {
	own, owned := track.StartedAt(g.boxes...), track.StartedAt(g.owned...)
	for _, place := range own {
		r.line(2, "likely cause: the goroutine from Go at %v keeps a handle to its own value, and so is never cancelled", place)
	}
	for _, place := range owned[:min(len(owned), maxGroups)] {
		if !slices.Contains(own, place) {
			r.line(2, "possible cause: the goroutine from Go at %v keeps a handle to an owner of its value, and so is never cancelled", place)
		}
	}
	if len(own)+len(owned) > 0 {
		r.line(2, "if no goroutine keeps one, look for a missing Release")
	}
}
