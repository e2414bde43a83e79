//go:build cactusdebug

package core

import (
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// handle.go documents each name.

// A record is what the copies of one handle share.
type record[B any] struct {
	box    *B
	ticket track.Ticket
}

type (
	Handle[B any]       [1]*record[B]
	AtomicHandle[B any] [1]atomic.Pointer[record[B]]
	Ledger              struct{ book track.Book }
)

func (l *Ledger) Tickets() []*track.Ticket { return l.book.Tickets() }
func (l *Ledger) Book() *track.Book        { return &l.book }

func bookOf[B any](b *B) *track.Book { return any(b).(interface{ Book() *track.Book }).Book() }

func Target[B any](h Handle[B]) *B {
	if h[0] == nil {
		return nil
	}
	return h[0].box
}

func Strong[B any](b *B, call string) Handle[B] { return issue(b, call, true) }
func Weak[B any](b *B, call string) Handle[B]   { return issue(b, call, false) }
func Lent[B any](b *B) Handle[B]                { return Handle[B]{{box: b}} }

func issue[B any](b *B, call string, strong bool) Handle[B] {
	h := Lent(b)
	bookOf(b).Issue(&h[0].ticket, call, strong)
	return h
}

func Use[B any](h Handle[B], call string) *B {
	if h[0] != nil && bookOf(h[0].box).Ended(&h[0].ticket) {
		End(h, call)
	}
	return Target(h)
}

func End[B any](h Handle[B], call string) {
	if err := bookOf(h[0].box).End(&h[0].ticket); err != nil {
		panic(misuse.OfType(call, typeOf(typedBox(h)), err))
	}
}
