//go:build !cactusdebug

package core

import (
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/track"
)

// A Handle is the one word of an Rc, Arc or Weak: in this build, its box.
type Handle[B any] [1]*B

// An AtomicHandle is a place for a Handle that goroutines share.
type AtomicHandle[B any] [1]atomic.Pointer[B]

// A Ledger is the part of a box that records its history: in this build, nothing.
type Ledger struct{}

// Tickets implements [track.Box].
func (*Ledger) Tickets() []*track.Ticket { return nil }

// Book implements [track.Box].
func (*Ledger) Book() *track.Book { return nil }

// Target returns h's box, or nil if h is nil.
func Target[B any](h Handle[B]) *B { return h[0] }

// Strong returns a strong handle to b, which call has counted.
func Strong[B any](b *B, call string) Handle[B] { return Handle[B]{b} }

// Weak returns a weak handle to b, which call has counted.
func Weak[B any](b *B, call string) Handle[B] { return Handle[B]{b} }

// Lent returns a handle to b that is not counted, and must not be released.
func Lent[B any](b *B) Handle[B] { return Handle[B]{b} }

// Use returns h's box, and panics if h is known to have been released.
func Use[B any](h Handle[B]) *B { return h[0] }

// End records that call releases h, and panics if it is known that it must not.
func End[B any](h Handle[B], call string) {}

// An Epitaph, embedded in a value, says that the value is read after its death on
// purpose, as package vmheap does to see that it is dead. In this build it is empty.
type Epitaph struct{}

func (*Epitaph) engrave(*track.Book) {}

// ExplainDeath adds to err where e's value died, if that is known.
func ExplainDeath(e *Epitaph, err error) error { return err }
