package cactus

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Weak is a handle that does not keep its value alive. It can be upgraded to
// an [Rc] until the value starts to be dropped. The zero Weak is nil.
//
// Like an Rc, a Weak is released once, and copying it with = makes no new one.
// A Weak that is never released delays no Drop, but WeakCount goes on counting it.
type Weak[T any] struct{ weak handle[*box[T]] }

// Upgrade returns a new strong handle if the value is alive.
// Otherwise it returns nil and false.
func (w Weak[T]) Upgrade() (Rc[T], bool) { return tryClone(core.Use(w.weak), "Upgrade") }

// Clone returns a new weak handle to the same box, or nil if w is nil.
func (w Weak[T]) Clone() Weak[T] { return downgrade(core.Use(w.weak), "Weak.Clone") }

// Release ends the weak handle and makes w nil. Releasing nil does nothing.
// It panics with [ErrOverRelease] if the box has no weak handle left.
func (w *Weak[T]) Release() { releaseWeak(erase.Cast[*core.Slot](w), core.Target(w.weak)) }

func releaseWeak(s *core.Slot, b track.Box) {
	h := headerOf(b)
	if h == nil {
		return
	}
	s.End("Weak.Release")
	if h.Weaks() == 0 {
		panic(core.Misuse(b, "Weak.Release", ErrOverRelease))
	}
	h.weaks--
	s[0] = nil
}

// IsNil reports whether w is the zero Weak, as it is after Release.
// A weak handle whose value is gone is not nil.
func (w Weak[T]) IsNil() bool { return w.weak[0] == nil }

// StrongCount is like [Rc.StrongCount]. A value that waits for its turn to be dropped
// has a count of 0 and still upgrades, so ask Upgrade whether the value is there.
func (w Weak[T]) StrongCount() int { return head(core.Use(w.weak)).strongCount() }

// WeakCount returns the number of weak handles to the box, w among them, also
// after the value is gone. It is 0 for nil.
func (w Weak[T]) WeakCount() int { return head(core.Use(w.weak)).weakCount() }
