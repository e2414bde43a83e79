package arc

import (
	"sync/atomic"
	"unsafe"

	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A trace is what the tools need of one life of a Count. It stands in the place of the
// close function, and is over before that runs. So the value closes in the same way, on
// as little stack, whether it has a trace or not.
type trace struct {
	close  unsafe.Pointer
	kind   closeKind
	probes track.Probes
	// box is how the observers know the life, and has its history. It is nil if only
	// samplers are on. It is not the Count's own before a call needs a box.
	box track.Box
}

// beginTrace tells the tools of a life that Init is starting.
func (c *count) beginTrace(like track.Box, lot track.Lot) {
	probes, needsBox := track.SampleValue(valueType(like), lot), track.Debug || track.Listed()
	if probes == nil && !needsBox {
		return
	}
	t := &trace{close: c.close, kind: c.kind, probes: probes}
	c.close, c.kind = unsafe.Pointer(t), closeInTrace
	track.SetHistory(c, nil)
	if needsBox {
		b := newCountBox(like)
		t.box = boxAt(&b.header, like)
		track.MadeCounted(t.box, func() { c.attachOnce(b) })
		b.header.Book().Tally(false)
	}
}

// trace returns nil unless c has a life with a trace.
func (c *count) trace() *trace {
	if c.kind != closeInTrace {
		return nil
	}
	return (*trace)(atomic.LoadPointer(&c.close))
}

// attachOnce is attach for the box of a trace, which other goroutines know of.
func (c *count) attachOnce(b *countBox) {
	b.header.locked(func(*graph.Vertex) {
		if b.value == nil {
			c.attach(b)
		}
	})
}

// endTrace is endLife for a life with a trace.
func (c *count) endTrace() ending {
	t, v := c.trace(), c.value
	t.probes.End()
	h := headerOf(t.box)
	if h != nil && c.box.Load() == nil { // or else it is being dropped like any box
		h.locked(func(*graph.Vertex) {
			h.mark(dead)
			h.extra().count = nil
		})
		empty(t.box)
	}
	if track.Debug {
		track.SetHistory(c, h.Book())
	}
	atomic.StorePointer(&c.close, nil)
	c.value = nil
	return ending{v, t.close, t.kind}
}

// book returns the history of c's life, or else of its last one, or nil if it has
// had none. It is for cactusdebug.
func (c *count) book() *track.Book {
	if t := c.trace(); t != nil {
		return headerOf(t.box).Book()
	}
	return track.History(c)
}

func (c *count) tallyRelease() {
	if book := c.book(); book != nil {
		book.Tally(true)
	}
}
