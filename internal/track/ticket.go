package track

import (
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
)

// A Ticket is the history of one handle. There are none unless [Debug]. Its
// methods, and those of its ledger, may be called from any goroutine.
type Ticket struct {
	Call string // what made the handle: "New", "Rc.Clone" and so on
	Site Site

	ended      atomic.Pointer[Site]
	ledger     *Ledger // nil for a weak handle
	prev, next *Ticket // guarded by ledger.mu
}

// End records that the handle is being released. If it was before, End changes
// nothing and returns the places involved, and then their callers.
func (t *Ticket) End() (conflict string) {
	here := Here()
	if !t.ended.CompareAndSwap(nil, &here) {
		first := *t.ended.Load()
		return fmt.Sprintf("the handle from %s at %v was released at %v, and again through a copy at %v",
			t.Call, t.Site, first, here) + stack("made", t.Site) + stack("released", first) + stack("released again", here)
	}
	if t.ledger != nil {
		t.ledger.remove(t)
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

// Ended reports whether the handle has been released.
func (t *Ticket) Ended() bool { return t.ended.Load() != nil }

// A Ledger lists the tickets of one box that have not ended.
type Ledger struct {
	mu   sync.Mutex
	ring *Ticket
}

// Add appends t, which no other goroutine knows of yet.
func (l *Ledger) Add(t *Ticket) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.ring == nil {
		l.ring = new(Ticket)
		l.ring.prev, l.ring.next = l.ring, l.ring
	}
	t.ledger, t.prev, t.next = l, l.ring.prev, l.ring
	t.prev.next, t.next.prev = t, t
}

func (l *Ledger) remove(t *Ticket) {
	l.mu.Lock()
	defer l.mu.Unlock()
	t.prev.next, t.next.prev = t.next, t.prev
	t.prev, t.next = nil, nil
}

// Tickets returns the tickets, oldest first.
func (l *Ledger) Tickets() (all []*Ticket) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.ring != nil {
		for t := l.ring.next; t != l.ring; t = t.next {
			all = append(all, t)
		}
	}
	return all
}
