package cactus

import (
	"fmt"
	"reflect"
	"runtime"
)

// Format prints r as Rc[T](value), applying the verb to the value. A nil handle
// prints as Rc[T](nil), and a dead one as Rc[T](dead). Handles and links inside
// the value print ... for their own values, so that a cycle ends; in an
// unexported field, where fmt calls no methods, they print as pointers.
func (r Rc[T]) Format(f fmt.State, verb rune) { r.h.target().format(f, verb, "Rc") }

// Format is like [Rc.Format].
func (l Link[T]) Format(f fmt.State, verb rune) { l.to.format(f, verb, "Link") }

// Format is like [Rc.Format].
func (r Ref[T]) Format(f fmt.State, verb rune) { r.b.format(f, verb, "Ref") }

// Format prints w as Weak[T](alive), Weak[T](dead) or Weak[T](nil).
func (w Weak[T]) Format(f fmt.State, _ rune) {
	state := "dead"
	if w.IsNil() {
		state = "nil"
	} else if w.StrongCount() > 0 {
		state = "alive"
	}
	fmt.Fprintf(f, "Weak[%v](%s)", reflect.TypeFor[T](), state)
}

func (b *box[T]) format(f fmt.State, verb rune, kind string) {
	var text string
	switch {
	case b == nil:
		text = "nil"
	case b.isEmpty():
		text = "dead"
	default:
		text = formatOutermost(fmt.FormatString(f, verb), b.printable())
	}
	fmt.Fprintf(f, "%s[%v](%s)", kind, b.Type(), text)
}

// printable returns the value, by pointer if it knows how to print itself.
func (b *box[T]) printable() any {
	switch p := any(&b.value); p.(type) {
	case fmt.Formatter, fmt.Stringer, error:
		return p
	}
	return b.value
}

// formatOutermost formats v, unless it is called on behalf of another value.
// The call stack tells: it also sees through String methods, and unlike a mark
// in the box it leaves printing a pure read.
//
//go:noinline
func formatOutermost(format string, v any) string {
	pcs := make([]uintptr, 64)
	n := runtime.Callers(1, pcs)
	for ; n == len(pcs); n = runtime.Callers(1, pcs) {
		pcs = make([]uintptr, 2*n)
	}
	frames := runtime.CallersFrames(pcs[:n])
	self, more := frames.Next()
	for more {
		var caller runtime.Frame
		if caller, more = frames.Next(); caller.Function == self.Function {
			return "..."
		}
	}
	return fmt.Sprintf(format, v)
}
