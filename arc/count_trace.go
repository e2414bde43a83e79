package arc

import (
	"reflect"
	"sync/atomic"
	"unsafe"

	"github.com/cactus-rc/cactus/internal/erase"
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

// beginTrace tells the tools of a life that Init is starting. It reports false, and leaves
// c alone, if none wants to know.
func (c *count) beginTrace(like track.Box, close unsafe.Pointer, kind closeKind) bool {
	lot, wanted := track.Draw()
	if !wanted && !track.Debug {
		return false
	}
	probes, needsBox := track.SampleValue(valueType(like), lot), track.Debug || track.Listed()
	if probes == nil && !needsBox {
		return false
	}
	t := &trace{close: close, kind: kind, probes: probes}
	if needsBox {
		b := newCountBox(like)
		t.box = boxAt(&b.header, like)
		track.MadeCounted(t.box, func() { c.attachOnce(b) })
		if track.Debug {
			track.ForgetHistory(erase.Address(c), t.box)
			track.Born(t.box, reflect.NewAt(track.BoxType(like), unsafe.Pointer(&c.value)).Interface())
			b.header.Book().Tally(false)
		}
	}
	c.kind = closeInTrace
	atomic.StorePointer(&c.close, unsafe.Pointer(t))
	return true
}

// trace returns that of c's life, or nil. Under cactusdebug every life has one, which stays
// after it. So there close is never a function, and a call that races with Init may read it.
func (c *count) trace() *trace {
	if !track.Debug && c.kind != closeInTrace {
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
	e := ending{v, t.close, t.kind}
	if track.Debug {
		track.SetHistory(erase.Address(c), t.box)
	} else {
		atomic.StorePointer(&c.close, nil)
	}
	c.value, t.close, t.probes = nil, nil, nil
	return e
}

// book returns the history of c's life, or else of its last one, or nil if it knows of
// none. It is for cactusdebug.
func (c *count) book(like track.Box) *track.Book {
	if t := c.trace(); t != nil {
		return headerOf(t.box).Book()
	}
	return track.History(erase.Address(c), like)
}

func (c *count) tallyRelease(like track.Box) {
	if book := c.book(like); book != nil {
		book.Tally(true)
	}
}

// isOwnBox makes the box of a trace its Count's own, since until then a handle to it keeps
// nothing alive. It reports false if that life is over, and true for any other box.
func (h *header) isOwnBox(b track.Box) bool {
	x := h.extra()
	if x == nil || !x.counted {
		return true
	}
	var c *count
	h.locked(func(v *graph.Vertex) {
		if v != nil {
			c = x.count
		}
	})
	return headerOf(c.NeedBox(b)) == h
}
