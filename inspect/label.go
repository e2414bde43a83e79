package inspect

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/cactus-rc/cactus/internal/track"
)

const maxLabel = 200 // characters

// label returns the label of b's value, or "". It runs user code, which may
// change the graph, so a caller is done with the link tables first.
func label(b track.Box) (text string) {
	if !b.Alive() {
		return "" // the value may have been zeroed, or have closed what String reads
	}
	defer func() {
		if p := recover(); p != nil {
			text = fmt.Sprintf("String panicked: %v", p)
		}
	}()
	if s, ok := b.Value().(fmt.Stringer); ok {
		return s.String()
	}
	v := reflect.ValueOf(b.Value()).Elem()
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	switch {
	case !v.IsValid(), v.Kind() == reflect.Pointer && v.IsNil():
	case v.Type().Implements(reflect.TypeFor[fmt.Stringer]()):
		return v.Interface().(fmt.Stringer).String()
	case v.Kind() == reflect.String, v.Kind() == reflect.Bool, v.CanInt(), v.CanUint(), v.CanFloat(), v.CanComplex():
		return fmt.Sprint(v)
	}
	return ""
}

// printable cuts s to maxLabel characters, and spells out all those that cannot
// be printed, except newlines.
func printable(s string) string {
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
