package track

import (
	"fmt"
	"sync"

	"github.com/cactus-rc/cactus/internal/misuse"
)

// A Book issues and ends the tickets of one box, for any goroutine. A ticket
// that it has not issued stands for the handle that NewCyclic lends.
type Book struct {
	mu   sync.Mutex
	ring *Ticket // guarded by mu: the strong handles that are left
}

// Issue fills in t, which no other goroutine knows of yet, for a handle that call
// is making. Only strong ones are listed.
func (b *Book) Issue(t *Ticket, call string, strong bool) {
	t.Call, t.Site = call, Here()
	if !strong {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.ring == nil {
		b.ring = new(Ticket)
		b.ring.prev, b.ring.next = b.ring, b.ring
	}
	t.prev, t.next = b.ring.prev, b.ring
	t.prev.next, t.next.prev = t, t
}

// End records that t's handle is being released, or says why it must not be.
func (b *Book) End(t *Ticket) error {
	if conflict := t.end(); conflict != "" {
		return fmt.Errorf("%w: %s", misuse.ErrOverRelease, conflict)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if t.next != nil {
		t.prev.next, t.next.prev = t.next, t.prev
		t.prev, t.next = nil, nil
	}
	return nil
}

// Ended reports whether t's handle has been released.
func (b *Book) Ended(t *Ticket) bool { return t.ended.Load() != nil }

// Tickets returns those of the strong handles that are left, oldest first.
func (b *Book) Tickets() (all []*Ticket) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.ring != nil {
		for t := b.ring.next; t != b.ring; t = t.next {
			all = append(all, t)
		}
	}
	return all
}
