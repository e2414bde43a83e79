package arc

import (
	"fmt"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/display"
)

// Format prints r as Arc[T](value), as [cactus.Rc.Format] does. It reads the
// value like any other code, so a value that changes needs a String method that
// takes its lock. A Link inside the value prints as a struct with an address,
// since fmt calls no method of *Link on a field.
func (r Arc[T]) Format(f fmt.State, verb rune) { core.Format[T](f, verb, "Arc", r) }

// Format is like [Arc.Format]. It holds the target while it prints.
func (l *Link[T]) Format(f fmt.State, verb rune) {
	for {
		b := l.pointer[0].Load()
		held := b != nil && b.raise(false) == nil
		if held {
			defer b.release()
		}
		if l.pointer[0].Load() == b { // see confirm
			core.Format[T](f, verb, "Link", b.ref())
			return
		}
	}
}

// Format is like [Arc.Format].
func (r Ref[T]) Format(f fmt.State, verb rune) { core.Format[T](f, verb, "Ref", r) }

// Format prints w as Weak[T](alive), Weak[T](dead) or Weak[T](nil).
func (w Weak[T]) Format(f fmt.State, _ rune) {
	display.Weak[T](f, w.IsNil(), core.Target(w.weak).head().Alive())
}
