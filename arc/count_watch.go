package arc

import (
	"reflect"
	"sync/atomic"
	"unsafe"

	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A watch is what the tools need of one life of a Count. It stands in the place of the
// close function, and is over before that runs. So the value closes in the same way, on
// as little stack, whether it is watched or not.
type watch[T any] struct {
	close  unsafe.Pointer
	kind   closeKind
	probes track.Probes
	// box is how the watchers know the life, and has its history. It is nil if only
	// samplers watch. It is not the Count's own before a call needs a box.
	box *box[*T]
}

// beginWatch tells the tools of a life that Init is starting.
func (c *Count[T]) beginWatch(lot track.Lot) {
	probes, needsBox := track.SampleValue(reflect.TypeFor[T](), lot), track.Debug || listed()
	if probes == nil && !needsBox {
		return
	}
	w := &watch[T]{close: c.close, kind: c.kind, probes: probes}
	c.close, c.kind = unsafe.Pointer(w), watchedClose
	if track.Debug {
		track.SetHistory(c, nil)
	}
	if needsBox {
		w.box = newCountBox[T]()
		track.MadeCounted(w.box, func() { c.attachOnce(w.box) })
	}
	if track.Debug {
		w.box.Book().Tally(false)
	}
}

// watch returns nil unless c has a life that is watched.
func (c *Count[T]) watch() *watch[T] {
	if c.kind != watchedClose {
		return nil
	}
	return (*watch[T])(atomic.LoadPointer(&c.close))
}

// attachOnce is attach for the box of a watch, which other goroutines know of.
func (c *Count[T]) attachOnce(b *box[*T]) {
	b.locked(func(*graph.Vertex) {
		if b.value == nil {
			c.attach(b)
		}
	})
}

// endWatch is endLife for a life that is watched.
func (c *Count[T]) endWatch() ending[T] {
	w, v := c.watch(), c.value
	w.probes.End()
	if b := w.box; b != nil && c.lazy[0].Load() == nil { // or else it is being dropped like any box
		b.locked(func(*graph.Vertex) {
			b.mark(dead)
			b.extra().count = nil
		})
		b.empty()
	}
	if track.Debug {
		track.SetHistory(c, w.box.Book())
	}
	atomic.StorePointer(&c.close, nil)
	c.value = nil
	return ending[T]{v, w.close, w.kind}
}

// book returns the history of c's life, or else of its last one, or nil if it has
// had none. It is for cactusdebug.
func (c *Count[T]) book() *track.Book {
	if w := c.watch(); w != nil {
		return w.box.Book()
	}
	return track.History(c)
}

func (c *Count[T]) tallyRelease() {
	if book := c.book(); book != nil {
		book.Tally(true)
	}
}
