//go:build cactusdebug

package track

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/english"
	"github.com/cactus-rc/cactus/internal/misuse"
)

// A Ticket is the history of one handle.
type Ticket struct {
	Call string // what made the handle: "New", "Cell.Load" and so on
	Site Site

	ended      atomic.Pointer[Site]
	prev, next *Ticket // guarded by the book; nil unless it lists the ticket
}

// end records that the handle is being released. If it must not be, end changes
// nothing and says why, with the places involved and then their callers.
func (t *Ticket) end() (conflict string) {
	if t.Call == "" {
		return "the handle that NewCyclic passes is borrowed"
	}
	here := Here()
	if !t.ended.CompareAndSwap(nil, &here) {
		first := *t.ended.Load()
		was, again := releasePlace(first), releasePlace(here)
		return fmt.Sprintf("the handle from %s at %v was released at %s, and again through a copy at %s",
			t.maker(), t.Site, was, again) +
			stack("made", t.Site.String(), t.Site) + stack("released", was, first) + stack("released again", again, here)
	}
	return ""
}

// Stale returns the user's call, and why it must not use t's handle, if that has
// been released. Otherwise the error is nil.
func (t *Ticket) Stale() (call string, err error) {
	first := t.ended.Load()
	if first == nil {
		return "", nil
	}
	here, was := Here(), releasePlace(*first)
	call, _ = here.call()
	return cmp.Or(shortName(call), "use"), fmt.Errorf("%w: the handle from %s at %v was released at %s, and is used through a copy at %v%s",
		misuse.ErrOverRelease, t.maker(), t.Site, was, here, stack("made", t.Site.String(), t.Site)+stack("released", was, *first))
}

// maker names the call that the user wrote to get the handle. That is not t.Call
// if the library made the handle for the user, as WeakValueMap.Get does by Upgrade.
func (t *Ticket) maker() string {
	name, _ := t.Site.call()
	if name == "" || strings.HasSuffix(name, "."+t.Call) {
		return t.Call
	}
	return shortName(name)
}

// releasePlace returns the place of s, and what released a handle there unless
// that is obvious.
func releasePlace(s Site) string {
	name, unwinding := s.call()
	method := name[strings.LastIndex(name, ".")+1:]
	switch {
	case unwinding:
		return s.String() + " (by a deferred call, after a panic or Goexit there)"
	case s.Place().lacks(method):
		return s.String() + " (by a deferred call, or a function value)"
	case method == "" || method == "Release" || method == "Close":
		return s.String()
	}
	return fmt.Sprintf("%v (by %s)", s, shortName(name))
}

// shortName leaves out the type of a strong handle.
func shortName(call string) string {
	return strings.TrimPrefix(strings.TrimPrefix(call, "Rc."), "Arc.")
}

// stack returns a paragraph with the callers of s, or "" if it has none.
func stack(event, place string, s Site) string {
	callers := s.Callers()
	if len(callers) == 0 {
		return ""
	}
	return fmt.Sprintf("\n%s at %s\n  %s", event, place, strings.Join(calledFrom(callers), "\n  "))
}

const maxOrigins = 5

// Origins sums up where the handles of the tickets came from, the commonest
// origin first.
func Origins(tickets []*Ticket) []Origin { return originsOf("handle", tickets) }

func originsOf(noun string, tickets []*Ticket) (origins []Origin) {
	type key struct {
		call  string
		place Place
	}
	known, sites := map[Site]key{}, map[key][]Site{}
	for _, t := range tickets {
		k, ok := known[t.Site]
		if !ok {
			k = key{t.maker(), t.Site.Place()}
			known[t.Site] = k
		}
		sites[k] = append(sites[k], t.Site)
	}
	keys := slices.SortedFunc(maps.Keys(sites), func(a, b key) int {
		return cmp.Or(len(sites[b])-len(sites[a]), a.place.Compare(b.place), cmp.Compare(a.call, b.call))
	})
	left := len(tickets)
	for _, k := range keys[:min(len(keys), maxOrigins)] {
		summary := fmt.Sprintf("%s from %s at %v", english.Count(len(sites[k]), noun), k.call, k.place)
		origins = append(origins, Origin{summary, Paths(sites[k])})
		left -= len(sites[k])
	}
	if left > 0 {
		origins = append(origins, Origin{Summary: english.Count(left, noun) + " from elsewhere"})
	}
	return origins
}

// lacks reports whether p's line can be read, and does not contain word. A stack
// does not always tell a deferred call from the return that ran it; the source does.
func (p Place) lacks(word string) bool {
	source, err := os.ReadFile(p.File)
	lines := strings.Split(string(source), "\n")
	return err == nil && 0 < p.Line && p.Line <= len(lines) && !strings.Contains(lines[p.Line-1], word)
}

func calledFrom(callers []Place) (lines []string) {
	for _, p := range callers {
		lines = append(lines, "called from "+p.String())
	}
	return lines
}
