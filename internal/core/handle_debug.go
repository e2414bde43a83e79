//go:build cactusdebug

package core

import (
	"fmt"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// handle.go documents each name.

// A record is what the copies of one handle share.
type record[B any] struct {
	box    *B
	ticket *track.Ticket // apart, since the box points at it, and must not keep the probes
	probes track.Probes
}

type (
	Handle[B any]       [1]*record[B]
	AtomicHandle[B any] [1]atomic.Pointer[record[B]]
	Ledger              struct{ book track.Book }
)

func (l *Ledger) Tickets() []*track.Ticket { return l.book.Tickets() }
func (l *Ledger) Book() *track.Book        { return &l.book }

func Target[B any](h Handle[B]) *B {
	if h[0] == nil {
		return nil
	}
	return h[0].box
}

func Lent[B any](b *B) Handle[B] { return Handle[B]{{box: b, ticket: new(track.Ticket)}} }

func Strong[B any](b *B, call string) Handle[B] {
	h := Lent(b)
	box, _ := peek(h)
	box.Book().Issue(h[0].ticket, call, true)
	h[0].probes = track.SampleHandle(box)
	return h
}

func Weak[B any](b *B, call string) Handle[B] {
	h := Lent(b)
	box, _ := peek(h)
	box.Book().Issue(h[0].ticket, call, false)
	return h
}

func Use[B any](h Handle[B]) *B {
	if box, ok := peek(h); ok {
		if call, err := h[0].ticket.Stale(); err != nil {
			if !box.HasValue() {
				err = fmt.Errorf("%w: %w", misuse.ErrDropped, err)
			}
			panic(Misuse(box, call, err))
		}
	}
	return Target(h)
}

func End[B any](h Handle[B], call string) {
	box, _ := peek(h)
	if err := box.Book().End(h[0].ticket); err != nil {
		panic(Misuse(box, call, err))
	}
	h[0].probes.End()
}

type Epitaph struct{ book *track.Book }

func (e *Epitaph) engrave(book *track.Book) { e.book = book }

func ExplainDeath(e *Epitaph, err error) error { return e.book.WithDeath(err) }
