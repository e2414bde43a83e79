//go:build cactusdebug

package cactus

import (
	"fmt"

	"github.com/cactus-rc/cactus/internal/track"
)

// A handle is what an Rc or Weak points at: in this build, a record of its own,
// which its copies share.
type handle[T any] struct {
	*box[T]
	ticket   track.Ticket
	borrowed bool
}

type ledger = track.Ledger

func (b *box[T]) strongHandle(call string) *handle[T] {
	h := b.weakHandle(call)
	b.ledger.Add(&h.ticket)
	return h
}

func (b *box[T]) weakHandle(call string) *handle[T] {
	return &handle[T]{box: b, ticket: track.Ticket{Call: call, Site: track.Here()}}
}

func (b *box[T]) borrowedHandle() *handle[T] { return &handle[T]{box: b, borrowed: true} }

func (h *handle[T]) target() *box[T] {
	if h == nil {
		return nil
	}
	return h.box
}

// isStale reports whether h has been released through a copy.
func (h *handle[T]) isStale() bool { return h.ticket.Ended() }

// end records that h is being released, and panics if it must not be.
func (h *handle[T]) end(call string) {
	conflict := "the handle that NewCyclic passes is borrowed"
	if !h.borrowed {
		conflict = h.ticket.End()
	}
	if conflict != "" {
		panic(misuse[T](call, fmt.Errorf("%w: %s", ErrOverRelease, conflict)))
	}
}
