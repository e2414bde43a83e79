package arc

import (
	"fmt"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
)

// Format prints r as Arc[T](value), as [cactus.Rc.Format] does. It reads the
// value like any other code, so a value that changes needs a String method that
// takes its lock. A Link inside the value prints as a struct with an address,
// since fmt calls no method of *Link on a field.
func (r Arc[T]) Format(f fmt.State, verb rune) { core.Format(f, verb, "Arc", core.Target(r.handle)) }

// Format is like [Arc.Format]. It holds the target while it prints.
func (l *Link[T]) Format(f fmt.State, verb rune) {
	erase.Cast[*place](l).format(f, verb, (*box[T])(nil))
}

// Format is like [Arc.Format].
func (r Ref[T]) Format(f fmt.State, verb rune) { core.Format(f, verb, "Ref", r.borrowed[0]) }

// Format prints w as Weak[T](alive), Weak[T](dead) or Weak[T](nil).
func (w Weak[T]) Format(f fmt.State, _ rune) { core.FormatWeak(f, core.Target(w.weak)) }
