package inspect

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

const maxLabel = 200 // characters

var stringerType = reflect.TypeFor[fmt.Stringer]()

// label returns the label of b's value, or "". It runs user code, which may
// change the graph, so a caller is done with the link tables, and their lock.
//
// root is what the user has passed for b, or nil if a link has led to b. Once an
// Arc's value has left both, a writer may be changing it through GetMut. So label
// holds the value and looks again, as Link.Clone does.
func label(b track.Box, root cactus.Node) string {
	return labelIf(b, func() (shared bool) {
		if !track.IsArc(b) || core.BoxOf(root) == b {
			return true
		}
		track.Read(b, func(s track.State, _ *graph.Vertex) { shared = s.Adoptions > 0 })
		return shared
	})
}

// labelIf returns b's label if mayRead, asked while b is held, agrees. A value
// that is not alive has none: it may be zeroed, or have closed what String reads.
func labelIf(b track.Box, mayRead func() bool) (text string) {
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
