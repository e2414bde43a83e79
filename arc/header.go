package arc

import (
	"errors"
	"runtime"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// A header is the part of a box that knows no type. A method that may have to run,
// zero or name the value is also given the whole box, as b.
type header struct {
	track.Ledger                 // no size, unless built with cactusdebug
	_            [0]atomic.Int64 // aligns word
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

func (h *header) IsAlive() bool  { return h != nil && h.load().alive() }
func (h *header) Handles() int   { return h.load().handles() }
func (h *header) Weaks() int     { return h.load().weaks() }
func (h *header) HasValue() bool { return h != nil && !h.load().isDead() }

// book is Book for a header that may be nil.
func (h *header) book() *track.Book { return erase.Cast[*track.Book](h) }

func (h *header) weakCount() (n int) {
	if h != nil {
		h.locked(func(v *graph.Vertex) { n = h.Weaks() + v.Weaks() })
	}
	return n
}

func (h *header) strongCount() (n int) {
	if !h.IsAlive() {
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

// raiseShared is the part of raise that inlines: one try, for a live box that has a handle.
func (h *header) raiseShared() bool {
	w := atomic.LoadInt64(&h.word)
	return w&dying == 0 && uint64(w-oneHandle) < (maxCount-1)*oneHandle && atomic.CompareAndSwapInt64(&h.word, w, w+oneHandle)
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

// addHandle counts one more handle to b, unless that is nil.
func addHandle(b track.Box, call string) {
	h := headerOf(b)
	if h == nil || h.raiseShared() {
		return
	}
	if err := h.raise(false); err != nil {
		panic(core.Misuse(b, call, err))
	}
}

// tryAddHandle counts one more handle if the box is alive, and reports whether it did.
func (h *header) tryAddHandle(b track.Box, call string) bool {
	err := h.raise(true)
	if err != nil && errors.Is(err, misuse.ErrOverflow) {
		panic(core.Misuse(b, call, err))
	}
	return err == nil
}

// confirm ends an attempt to clone the box from a Link or a Cell: err is the result of
// raise, and stillThere the second look at that place. If the box has left it, a
// writer may be changing the value through GetMut, so the attempt is undone.
func (h *header) confirm(b track.Box, call string, err error, stillThere bool) bool {
	switch {
	case err == nil && !stillThere:
		h.release(b, &graph.Call{})
	case err != nil && stillThere:
		panic(core.Misuse(b, call, err))
	}
	return stillThere
}

// addWeak is addHandle for a weak handle.
func addWeak(b track.Box, call string) {
	if h := headerOf(b); h != nil && !h.addWeaks(oneWeak) {
		panic(core.MisuseOf(b, call, misuse.ErrOverflow))
	}
}

func (h *header) Borrow(b track.Box, f func()) {
	if h.isOwnBox(b) && h.raise(true) == nil {
		defer h.release(b, &graph.Call{})
		f()
	}
}
