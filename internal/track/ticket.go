package track

import "fmt"

// A Ticket is the history of one handle. There are none unless [Debug].
type Ticket struct {
	Call string // what made the handle: "New", "Rc.Clone" and so on
	Site Site

	ended      *Site
	prev, next *Ticket
}

// End records that the handle is being released. If it was before, End changes
// nothing and returns the places involved.
func (t *Ticket) End() (conflict string) {
	here := Here()
	if t.ended != nil {
		return fmt.Sprintf("the handle from %s at %v was released at %v, and again through a copy at %v",
			t.Call, t.Site, *t.ended, here)
	}
	t.ended = &here
	if t.next != nil {
		t.prev.next, t.next.prev = t.next, t.prev
		t.prev, t.next = nil, nil
	}
	return ""
}

// Ended reports whether the handle has been released.
func (t *Ticket) Ended() bool { return t.ended != nil }

// A Ledger lists the tickets of one box that have not ended.
type Ledger struct{ ring *Ticket }

// Add appends t.
func (l *Ledger) Add(t *Ticket) {
	if l.ring == nil {
		l.ring = new(Ticket)
		l.ring.prev, l.ring.next = l.ring, l.ring
	}
	t.prev, t.next = l.ring.prev, l.ring
	t.prev.next, t.next.prev = t, t
}

// Tickets returns the tickets, oldest first.
func (l *Ledger) Tickets() (all []*Ticket) {
	if l.ring != nil {
		for t := l.ring.next; t != l.ring; t = t.next {
			all = append(all, t)
		}
	}
	return all
}
