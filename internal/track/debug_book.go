//go:build cactusdebug

package track

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/misuse"
)

// A Book is the history of one box, for any goroutine. A ticket that it has not
// issued stands for the handle that NewCyclic lends.
type Book struct {
	mu    sync.Mutex
	ring  *Ticket // guarded by mu: the strong handles that are left
	life  life    // guarded by mu: the calls of the value's Count
	death atomic.Pointer[Site]

	byAddress atomic.Bool // see ShareDeath
	linkBook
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

// died records that the box is losing its value.
func (b *Book) died() {
	site := Here()
	b.death.Store(&site)
	b.endLinks()
}

// Explain adds to ErrDropped where the value died, and why no link kept it alive.
// It returns any other cause as it is.
func (b *Book) Explain(cause error) error {
	if b == nil || !errors.Is(cause, misuse.ErrDropped) {
		return cause
	}
	if errors.Is(cause, misuse.ErrOverRelease) || b.death.Load() == nil {
		return b.withDeath(cause)
	}
	return b.withLinks(b.withDeath(cause))
}

// withDeath adds to err where the value died, if that is known. b may be nil.
func (b *Book) withDeath(err error) error {
	if b == nil || b.death.Load() == nil {
		return err
	}
	site, separator := *b.death.Load(), ": "
	if errors.Is(err, misuse.ErrOverRelease) { // which has lines of its own
		separator = "\n"
	}
	lines := append([]string{"it died at " + releasePlace(site)}, calledFrom(site.Callers())...)
	return fmt.Errorf("%w%s%s%s", err, separator, strings.Join(lines, "\n  "), caveat(b.byAddress.Load()))
}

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
