// Package label describes a value to a person, for packages inspect and cactustest.
package label

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/cactus-rc/cactus/internal/track"
)

const maxLabel = 200 // characters

var stringerType = reflect.TypeFor[fmt.Stringer]()

// Of returns the label of b's value, or "". It runs user code, so the caller has no lock.
func Of(b track.Box) string { return If(b, func() bool { return true }) }

// If returns b's label if mayRead, asked while b is held, agrees. A value
// that is not alive has none: it may be zeroed, or have closed what String reads.
func If(b track.Box, mayRead func() bool) (text string) {
	t := track.Type(b)
	if t.Kind() == reflect.Interface || isBasic(t) || t.Implements(stringerType) || reflect.PointerTo(t).Implements(stringerType) {
		b.Header().Borrow(b, func() {
			if mayRead() {
				text = labelOf(b.Value())
			}
		})
	}
	return text
}

// labelOf returns the label of the value that p points at.
func labelOf(p any) (text string) {
	defer func() {
		if r := recover(); r != nil {
			text = fmt.Sprintf("String panicked: %v", r)
		}
	}()
	if s, ok := p.(fmt.Stringer); ok {
		return s.String()
	}
	v := reflect.ValueOf(p).Elem()
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	switch {
	case !v.IsValid(), v.Kind() == reflect.Pointer && v.IsNil():
	case v.Type().Implements(stringerType):
		return v.Interface().(fmt.Stringer).String()
	case isBasic(v.Type()):
		return fmt.Sprint(v)
	}
	return ""
}

// isBasic reports whether t is a string, number or bool.
func isBasic(t reflect.Type) bool {
	return t.Kind() == reflect.String || reflect.Bool <= t.Kind() && t.Kind() <= reflect.Complex128
}

// Printable cuts s to maxLabel characters, and spells out all those that cannot
// be printed, except newlines.
func Printable(s string) string {
	var b strings.Builder
	for n := 0; s != ""; n++ {
		if n == maxLabel {
			return b.String() + "…"
		}
		r, size := utf8.DecodeRuneInString(s)
		char := s[:size]
		if r != '\n' && (!strconv.IsPrint(r) || !utf8.ValidString(char)) {
			char = strings.Trim(strconv.Quote(char), `"`)
		}
		b.WriteString(char)
		s = s[size:]
	}
	return b.String()
}

// Describe returns b's type and label on one line.
func Describe(b track.Box, label string) string {
	text := track.Type(b).String()
	if label != "" {
		text += " (" + strings.ReplaceAll(Printable(label), "\n", `\n`) + ")"
	}
	return text
}
