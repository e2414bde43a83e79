package arc

import (
	"runtime"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// A box holds one value, after a header of 24 bytes.
type box[T any] struct {
	core.Ledger // no size, unless built with cactusdebug
	header
	drop  func(T) // nil means the method Drop, or Close
	value T
}

// A header is the part of a box that does not depend on its type.
type header struct {
	_ [0]atomic.Int64 // aligns word
	// word is atomic once the box is shared. An atomic.Int64 would make New pay
	// for an atomic store.
	word int64
	// block is nil until the box's first link, and after its death unless a
	// link to it has escaped. It changes only under the lock of its domain.
	block atomic.Pointer[block]
}

func (h *header) load() word      { return word(atomic.LoadInt64(&h.word)) }
func (h *header) add(n word) word { return word(atomic.AddInt64(&h.word, int64(n))) }
func (h *header) mark(stage word) { atomic.OrInt64(&h.word, int64(stage)) }

func (h *header) swap(old, next word) bool {
	return atomic.CompareAndSwapInt64(&h.word, int64(old), int64(next))
}

func (h *header) Alive() bool    { return h != nil && h.load().alive() }
func (h *header) Handles() int   { return h.load().handles() }
func (h *header) Weaks() int     { return h.load().weaks() }
func (h *header) HasValue() bool { return h != nil && !h.load().isDead() }

func (h *header) weakCount() (n int) {
	if h != nil {
		h.locked(func(v *graph.Vertex) { n = h.Weaks() + v.Weaks() })
	}
	return n
}

func (h *header) strongCount() (n int) {
	if !h.Alive() {
		return 0
	}
	if w := h.load(); w.isPlain() {
		return w.handles()
	}
	h.locked(func(v *graph.Vertex) {
		if v != nil {
			s := track.StateAt(v)
			n = s.Handles + s.Adoptions
		}
	})
	return n
}

// raise counts one more handle, unless the box is dead or, if mustLive, dying.
func (h *header) raise(mustLive bool) error {
	for {
		w := h.load()
		switch n := w.handles(); {
		case w.isDead(), mustLive && !w.alive():
			return misuse.ErrDropped
		case n == 0 && w < 0:
			// A release too many is about to be undone. Until then its -1 would hide
			// this handle from whoever counts next.
			runtime.Gosched()
		case n == maxCount:
			return misuse.ErrOverflow
		case n > 0:
			if h.swap(w, w+oneHandle) {
				return nil
			}
		case w.isLinked():
			if h.raiseFromZero() {
				return nil
			}
		case h.swap(w, (w+oneHandle)|dying):
			return nil
		}
	}
}

// raiseFromZero gives a linked box its first handle, unless something else has
// happened to it while the call waited for the lock.
func (h *header) raiseFromZero() (raised bool) {
	if bl := h.lock(); bl != nil {
		if w := h.load(); w >= 0 && w.unhandled() && h.swap(w, w+oneHandle) {
			bl.GainHandle()
			raised = true
		}
		bl.domain.Unlock()
	}
	return raised
}

// addWeaks changes the number of weak handles by one, and reports whether it could.
func (h *header) addWeaks(n word) bool {
	for {
		w := h.load()
		if uint(w.weaks()+int(n)) > maxCount {
			return false
		}
		if h.swap(w, w+n) {
			return true
		}
	}
}

func (b *box[T]) head() *header {
	if b == nil {
		return nil
	}
	return &b.header
}

func (b *box[T]) get(call string) *T {
	if b == nil || atomic.LoadInt64(&b.word)&dead == dead {
		if track.Debug && b != nil {
			panic(core.Misuse(b, call, misuse.ErrDropped))
		}
		panic(misuse.Get[T]{Call: call, IsNil: b == nil})
	}
	return &b.value
}

// born returns the first handle to a box that has just got its value.
func (b *box[T]) born(call string) Arc[T] {
	if watched() {
		track.Made(b)
	}
	return Arc[T]{core.Strong(b, call)}
}

// successor returns a box with one handle and b's destructor.
func (b *box[T]) successor(v T) *box[T] {
	if x := b.extra(); x != nil && x.hadStub {
		return &box[T]{header: header{word: oneHandle}, drop: func(T) {}, value: v}
	}
	return &box[T]{header: header{word: int64(oneHandle | b.load()&closer)}, drop: b.drop, value: v}
}

// clone returns one more handle to b, or nil if b is.
func (b *box[T]) clone(call string) Arc[T] {
	if b == nil {
		return Arc[T]{}
	}
	if err := b.raise(false); err != nil {
		panic(core.Misuse(b, call, err))
	}
	return Arc[T]{core.Strong(b, call)}
}

// confirm ends an attempt to clone b from a Link or a Cell: err is the result of
// raise, and stillThere the second look at that place. If b has left it, a
// writer may be changing b through GetMut, so the attempt is undone.
func (b *box[T]) confirm(call string, err error, stillThere bool) bool {
	switch {
	case err == nil && !stillThere:
		b.release()
	case err != nil && stillThere:
		panic(core.Misuse(b, call, err))
	}
	return stillThere
}

// downgrade returns one more weak handle to b, or nil if b is.
func (b *box[T]) downgrade(call string) Weak[T] {
	if b == nil {
		return Weak[T]{}
	}
	if !b.addWeaks(oneWeak) {
		panic(misuse.Of[T](call, misuse.ErrOverflow))
	}
	return Weak[T]{core.Weak(b, call)}
}

// watched and listed are track.On and track.Listed for generic code, which is compiled in the user's package
// and there inlines only what this package's other functions use.
func watched() bool { return track.On() }
func listed() bool  { return track.Listed() }
