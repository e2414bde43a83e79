package track

import (
	"fmt"
	"sync"

	"github.com/cactus-rc/cactus/internal/misuse"
)

// A Book issues and ends the tickets of one box, for any goroutine. A ticket
// that it has not issued stands for the handle that NewCyclic lends.
type Book struct {
	mu     sync.Mutex
	ledger Ledger
}

// Issue fills in t for a handle that call is making. Only strong ones are listed.
func (b *Book) Issue(t *Ticket, call string, strong bool) {
	t.Call, t.Site = call, Here()
	if strong {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.ledger.Add(t)
	}
}

// End records that t's handle is being released, or says why it must not be.
func (b *Book) End(t *Ticket) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	conflict := "the handle that NewCyclic passes is borrowed"
	if t.Call != "" {
		conflict = t.End()
	}
	if conflict == "" {
		return nil
	}
	return fmt.Errorf("%w: %s", misuse.ErrOverRelease, conflict)
}

// Ended reports whether t's handle has been released.
func (b *Book) Ended(t *Ticket) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return t.Ended()
}

// Tickets returns those of the strong handles that are left, oldest first.
func (b *Book) Tickets() []*Ticket {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.ledger.Tickets()
}
