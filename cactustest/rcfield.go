package cactustest

import (
	"reflect"
	"strings"

	"github.com/cactus-rc/cactus"
)

var cactusPath = reflect.TypeFor[cactus.Node]().PkgPath()

// keepsRc reports whether a value of type t has room for an Rc. It skips the
// types in seen, and adds to them.
func keepsRc(t reflect.Type, seen map[reflect.Type]bool) bool {
	if t.PkgPath() == cactusPath {
		return strings.HasPrefix(t.Name(), "Rc[")
	}
	if seen[t] {
		return false
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Array, reflect.Map, reflect.Pointer, reflect.Slice:
		return keepsRc(t.Elem(), seen)
	case reflect.Struct:
		for field := range t.Fields() {
			if keepsRc(field.Type, seen) {
				return true
			}
		}
	}
	return false
}
