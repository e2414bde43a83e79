package arc

import (
	"reflect"

	"github.com/cactus-rc/cactus/internal/graph"
)

// The tools read a box through these methods of track.Box.

func (b *box[T]) Locked(f func(*graph.Vertex)) {
	b.end().replaceStub()
	b.locked(f)
}

// locked calls f with h's vertex, or nil, under the lock of its graph.
func (h *header) locked(f func(*graph.Vertex)) {
	bl := h.lock()
	if bl == nil {
		f(nil)
		return
	}
	defer bl.domain.Unlock()
	f(&bl.Vertex)
}

func (b *box[T]) WithVertex(f func(*graph.Vertex)) {
	defer join(b.end(), b.end()).Unlock()
	f(b.Vertex())
}

func (h *header) Vertex() *graph.Vertex {
	if bl := h.ownBlock(); bl != nil {
		return &bl.Vertex
	}
	return nil
}

func (b *box[T]) Value() any { return &b.value }

func (b *box[T]) Type() reflect.Type {
	if b.head().isCounted() {
		return reflect.TypeFor[T]().Elem()
	}
	return reflect.TypeFor[T]()
}

func (h *header) References() (n int, counted bool) {
	if !h.isCounted() {
		return 0, false
	}
	return h.extra().count.references(), true
}

func (b *box[T]) Borrow(f func()) (alive bool) {
	if b.raise(true) != nil {
		return false
	}
	defer b.release()
	f()
	return true
}
