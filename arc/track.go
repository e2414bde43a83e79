package arc

import (
	"reflect"

	"github.com/cactus-rc/cactus/internal/graph"
)

// The tools read a box through these methods of track.Box.

func (h *header) Locked(f func(*graph.Vertex)) {
	bl := h.lock()
	if bl == nil {
		f(nil)
		return
	}
	defer bl.domain.Unlock()
	f(&bl.Vertex)
}

// IsArc is the mark that track.IsArc looks for.
func (*header) IsArc() {}

func (h *header) Vertex() *graph.Vertex {
	if bl := h.block.Load(); bl != nil {
		return &bl.Vertex
	}
	return nil
}

func (b *box[T]) Type() reflect.Type { return reflect.TypeFor[T]() }
func (b *box[T]) Value() any         { return &b.value }

func (b *box[T]) Borrow(f func()) (alive bool) {
	if b.raise(true) != nil {
		return false
	}
	defer b.release()
	f()
	return true
}
