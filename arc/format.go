package arc

import (
	"fmt"

	"github.com/cactus-rc/cactus/internal/display"
)

// Format prints r as Arc[T](value), as [cactus.Rc.Format] does. It reads the
// value like any other code, so a value that changes needs a String method that
// takes its lock. A Link inside the value prints as a struct with an address,
// since fmt calls no method of *Link on a field.
func (r Arc[T]) Format(f fmt.State, verb rune) { r.h.target().format(f, verb, "Arc") }

// Format is like [Arc.Format]. It holds the target while it prints.
func (l *Link[T]) Format(f fmt.State, verb rune) {
	for {
		b := l.to.Load()
		held := b != nil && b.raise(false) == nil
		if held {
			defer b.release()
		}
		if l.to.Load() == b { // see confirm
			b.format(f, verb, "Link")
			return
		}
	}
}

// Format is like [Arc.Format].
func (r Ref[T]) Format(f fmt.State, verb rune) { r.b.format(f, verb, "Ref") }

// Format prints w as Weak[T](alive), Weak[T](dead) or Weak[T](nil).
func (w Weak[T]) Format(f fmt.State, _ rune) { display.Weak[T](f, w.IsNil(), w.StrongCount() > 0) }

func (b *box[T]) format(f fmt.State, verb rune, kind string) {
	var p *T
	if b.head().hasValue() {
		p = &b.value
	}
	display.Strong(f, verb, kind, b == nil, p)
}
