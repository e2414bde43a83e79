package arc

import (
	"errors"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/misuse"
)

// A Weak is a handle that does not keep its value alive. It can be upgraded to
// an [Arc] until the value is tombstoned. The zero Weak is nil.
//
// Like an Arc, a Weak is released once, and copying it with = makes no new one.
// One that is forgotten delays no Drop: it only stays in WeakCount.
type Weak[T any] struct{ weak handle[box[T]] }

// Upgrade returns a new strong handle if the value is alive. Otherwise it returns
// nil and false, and once the value has been alive, so does every later call.
func (w Weak[T]) Upgrade() (Arc[T], bool) { return core.Use(w.weak).upgrade("Upgrade") }

func (b *box[T]) upgrade(call string) (Arc[T], bool) {
	if b == nil || !b.tryRaise(call) {
		return Arc[T]{}, false
	}
	return Arc[T]{core.Strong(b, call)}, true
}

// tryRaise counts one more handle if b is alive, and reports whether it did.
func (b *box[T]) tryRaise(call string) bool {
	err := b.raise(true)
	if err != nil && errors.Is(err, misuse.ErrOverflow) {
		panic(core.Misuse(b, call, err))
	}
	return err == nil
}

// Clone returns a new weak handle to the same box, or nil if w is nil.
func (w Weak[T]) Clone() Weak[T] { return core.Use(w.weak).downgrade("Weak.Clone") }

// Release ends the weak handle and makes w nil. Releasing nil does nothing.
// It panics with [cactus.ErrOverRelease] if the box has no weak handle left.
func (w *Weak[T]) Release() {
	b := core.Target(w.weak)
	if b == nil {
		return
	}
	core.End(w.weak, "Weak.Release")
	if !b.addWeaks(-oneWeak) {
		panic(misuse.Of[T]("Weak.Release", misuse.ErrOverRelease))
	}
	w.weak[0] = nil
}

// IsNil reports whether w is the zero Weak, as it is after Release.
// A weak handle whose value is gone is not nil.
func (w Weak[T]) IsNil() bool { return w.weak[0] == nil }

// StrongCount is like [Arc.StrongCount].
func (w Weak[T]) StrongCount() int { return core.Use(w.weak).head().strongCount() }

// WeakCount returns the number of weak handles to the box, w among them, also
// after the value is gone. It is 0 for nil.
func (w Weak[T]) WeakCount() int { return core.Use(w.weak).head().weakCount() }
