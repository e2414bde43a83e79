// Package display prints handles, links and refs for package fmt.
package display

import (
	"fmt"
	"reflect"
	"runtime"
	"strings"
)

// Strong prints kind[T](value), applying the verb to the value. p is a *T, which is read
// only if hasValue.
func Strong(f fmt.State, verb rune, kind string, p any, hasValue bool) {
	text := absent(p)
	if hasValue {
		text = formatOutermost(fmt.FormatString(f, verb), printable(p, verb, f.Flag('#')))
	}
	fmt.Fprintf(f, "%s[%v](%s)", kind, reflect.TypeOf(p).Elem(), text)
}

// Weak prints Weak[T](alive), Weak[T](dead) or Weak[T](nil). p is a *T.
func Weak(f fmt.State, p any, alive bool) {
	text := absent(p)
	if alive {
		text = "alive"
	}
	fmt.Fprintf(f, "Weak[%v](%s)", reflect.TypeOf(p).Elem(), text)
}

func absent(p any) string {
	if reflect.ValueOf(p).IsNil() {
		return "nil"
	}
	return "dead"
}

// printable returns p if fmt would print it by a method under this verb. Otherwise
// it returns the value, since fmt would print p as an address.
func printable(p any, verb rune, sharp bool) any {
	_, byMethod := p.(fmt.Formatter)
	switch {
	case byMethod:
	case verb == 'v' && sharp:
		_, byMethod = p.(fmt.GoStringer)
	case strings.ContainsRune("vsqxX", verb):
		switch p.(type) {
		case fmt.Stringer, error:
			byMethod = true
		}
	}
	if byMethod {
		return p
	}
	return reflect.ValueOf(p).Elem().Interface()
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
