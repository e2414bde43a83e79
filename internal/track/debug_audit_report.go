//go:build cactusdebug

package track

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/cactus-rc/cactus/internal/english"
	"github.com/cactus-rc/cactus/internal/misuse"
)

const (
	accountsPerLine = 3
	callersPerLine  = 2
)

// Tallies returns lines that name the functions whose retains and releases of the
// boxes' values do not balance, the likeliest mistake first. There are none if no
// value has a Count.
func Tallies(boxes ...Box) []string {
	books := make([]*Book, len(boxes))
	for i, box := range boxes {
		books[i] = box.Header().Book()
	}
	return auditLines(books)
}

// ExplainCount adds to the cause of a Count's misuse what b knows of that life. The
// audit comes before the stack of the death, whose line is seldom the guilty one.
// byAddress says that b has come from [History].
func (b *Book) ExplainCount(cause error, byAddress bool) error {
	var died, callers string
	if site := b.death.Load(); site != nil && errors.Is(cause, misuse.ErrDropped) {
		place := releasePlace(*site)
		died, callers = ": it died at "+place, stack("died", place, *site)
	}
	return fmt.Errorf("%w%s\n%s%s%s", cause, died, strings.Join(auditLines([]*Book{b}), "\n"), callers, caveat(byAddress))
}

func auditLines(books []*Book) (lines []string) {
	own, others := sumLives(books)
	if len(own) == 0 {
		return nil
	}
	au := newAudit(own, others)
	for _, group := range au.groups() {
		lines = append(lines, au.describe(group)...)
	}
	var total balance
	for _, a := range au.own {
		total = balance{total.retained + a.retained, total.released + a.released}
	}
	last := "in all: " + total.String()
	if n := len(au.own) - len(au.own.unbalanced()); n > 0 {
		last += fmt.Sprintf("; %s %s", english.Count(n, "function"), english.Agree(n, "balances", "balance"))
	}
	return append(lines, last)
}

func (b balance) String() string {
	return english.Number(b.retained) + " retained, " + english.Number(b.released) + " released"
}

// describe returns a heading with the balances of a group, and then its calls.
func (au audit) describe(group []*account) (lines []string) {
	label, isSuspect := "handed on: ", netOf(group) != 0
	var partners []*account
	if isSuspect {
		label, partners = "unbalanced: ", au.partners(group[0])
	}
	var names, details []string
	for _, a := range group {
		names = append(names, a.function+": "+a.String())
		details = append(details, a.lines(isSuspect)...)
	}
	if caller, sum := commonCaller(group); isSuspect && caller != "" { // they may be its wrappers
		names = append(names, "together in "+caller+": "+sum.String())
	}
	for _, p := range partners {
		own := cmp.Or(au.own[p.function], &account{})
		names = append(names, p.function+": "+own.String())
		details = append(details, own.lines(false)...)
		if p != own {
			details = append(details, "  for values that closed:")
			for _, line := range p.lines(false) {
				details = append(details, "  "+line)
			}
		}
	}
	for some := range slices.Chunk(names, accountsPerLine) {
		lines = append(lines, label+strings.Join(some, "; "))
	}
	return append(lines, details...)
}

// A callLine is the calls that one line of an account's function has made.
type callLine struct {
	released bool
	at       frame
	through  string // the wrapper that it calls, if any
}

// lines lists the lines of a's function. If that only retains or only releases, the
// mistake may lie further out, so withCallers then adds who called it.
func (a *account) lines(withCallers bool) (lines []string) {
	times, callers := map[callLine]int{}, map[callLine]map[string]int{}
	for _, c := range a.calls {
		l := callLine{released: c.kind == releaseCall, at: c.frames[c.index]}
		if c.index > 0 {
			l.through = ", through " + c.frames[c.index-1].function
		}
		times[l] += c.times
		if outer := c.frames[c.index+1:]; withCallers && !a.doesBoth() && len(outer) > 0 {
			if callers[l] == nil {
				callers[l] = map[string]int{}
			}
			callers[l][chain(outer)] += c.times
		}
	}
	for _, l := range slices.SortedFunc(maps.Keys(times), callLine.compare) {
		lines = append(lines, fmt.Sprintf("  %s %s by %v%s", english.Number(times[l]), l.verb(), l.at, l.through))
		for _, caller := range commonestFirst(callers[l]) {
			lines = append(lines, "    "+english.Number(callers[l][caller])+" called from "+caller)
		}
	}
	return lines
}

func (l callLine) verb() string {
	if l.released {
		return "released"
	}
	return "retained"
}

func (l callLine) compare(m callLine) int {
	return cmp.Or(cmp.Compare(m.verb(), l.verb()), l.at.place.Compare(m.at.place), cmp.Compare(l.through, m.through))
}

func (f frame) String() string { return f.function + " at " + f.place.String() }

func chain(frames []frame) string {
	var names []string
	for _, f := range frames[:min(len(frames), callersPerLine)] {
		names = append(names, f.String())
	}
	return strings.Join(names, ", from ")
}

func commonestFirst(counts map[string]int) []string {
	return slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b))
	})
}
