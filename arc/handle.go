//go:build !cactusdebug

package arc

import "github.com/cactus-rc/cactus/internal/track"

// A handle is what an Arc or Weak points at: in this build, the box itself.
// It is no alias, since that deadlocks Go 1.26's importer.
type handle[T any] box[T]

type ledger struct{}

func (*ledger) Tickets() []*track.Ticket { return nil }

func (b *box[T]) strongHandle(string) *handle[T] { return (*handle[T])(b) }
func (b *box[T]) weakHandle(string) *handle[T]   { return (*handle[T])(b) }
func (b *box[T]) borrowedHandle() *handle[T]     { return (*handle[T])(b) }
func (h *handle[T]) target() *box[T]             { return (*box[T])(h) }
func (h *handle[T]) isStale() bool               { return false }
func (h *handle[T]) end(string)                  {}
