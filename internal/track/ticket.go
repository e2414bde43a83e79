package track

import (
	"fmt"
	"strings"
	"sync/atomic"
)

// A Ticket is the history of one handle. There are none unless [Debug].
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
		return fmt.Sprintf("the handle from %s at %v was released at %v, and again through a copy at %v",
			t.Call, t.Site, first, here) + stack("made", t.Site) + stack("released", first) + stack("released again", here)
	}
	return ""
}

// stack returns a paragraph with the callers of s, or "" if it has none.
func stack(event string, s Site) string {
	callers := s.Callers()
	if len(callers) == 0 {
		return ""
	}
	return fmt.Sprintf("\n%s at %v\n  %s", event, s, strings.Join(calledFrom(callers), "\n  "))
}
