//go:build cactusdebug

package arc

import (
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// A handle is what an Arc or Weak points at: in this build, a record of its own,
// which its copies share.
type handle[T any] struct {
	*box[T]
	ticket track.Ticket
}

type ledger = track.Book

func (b *box[T]) strongHandle(call string) *handle[T] { return b.issue(call, true) }
func (b *box[T]) weakHandle(call string) *handle[T]   { return b.issue(call, false) }
func (b *box[T]) borrowedHandle() *handle[T]          { return &handle[T]{box: b} }

func (b *box[T]) issue(call string, strong bool) *handle[T] {
	h := &handle[T]{box: b}
	b.ledger.Issue(&h.ticket, call, strong)
	return h
}

func (h *handle[T]) target() *box[T] {
	if h == nil {
		return nil
	}
	return h.box
}

// isStale reports whether h has been released through a copy.
func (h *handle[T]) isStale() bool { return h.ledger.Ended(&h.ticket) }

// end records that h is being released, and panics if it must not be.
func (h *handle[T]) end(call string) {
	if err := h.ledger.End(&h.ticket); err != nil {
		panic(misuse.Of[T](call, err))
	}
}
