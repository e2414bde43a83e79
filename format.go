package cactus

import (
	"fmt"

	"github.com/cactus-rc/cactus/internal/core"
)

// Format prints r as Rc[T](value), applying the verb to the value. A nil handle
// prints as Rc[T](nil), and a dead one as Rc[T](dead). Handles and links inside
// the value print ... for their own values, so that a cycle ends; in an
// unexported field, where fmt calls no methods, they print as pointers.
func (r Rc[T]) Format(f fmt.State, verb rune) { core.Format(f, verb, "Rc", core.Target(r.handle)) }

// Format is like [Rc.Format].
func (l Link[T]) Format(f fmt.State, verb rune) { core.Format(f, verb, "Link", l.linked[0]) }

// Format is like [Rc.Format].
func (r Ref[T]) Format(f fmt.State, verb rune) { core.Format(f, verb, "Ref", r.borrowed[0]) }

// Format prints w as Weak[T](alive), Weak[T](dead) or Weak[T](nil).
func (w Weak[T]) Format(f fmt.State, _ rune) { core.FormatWeak(f, core.Target(w.weak)) }
