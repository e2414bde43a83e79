package cactustest

import (
	"fmt"
	"io"
	"reflect"
	"strings"

	"github.com/cactus-rc/cactus"
)

var cactusPath = reflect.TypeFor[cactus.Node]().PkgPath()

// fieldAdvice returns what to know about the handles that a value of type t
// keeps, or "" if it has room for none.
func fieldAdvice(t reflect.Type) string {
	article, duty, destructor := "an", "release", "Drop"
	kept := keptHandle(t, map[reflect.Type]bool{})
	switch kept {
	case "":
		return ""
	case "Cell":
		article, duty = "a", "empty"
	}
	if hasMethod[io.Closer](t) && !hasMethod[cactus.Dropper](t) {
		destructor = "Close"
	}
	return fmt.Sprintf("this type keeps %s %s, which its %s must %s; a cycle of them leaks, and needs a Link",
		article, kept, destructor, duty)
}

func hasMethod[I any](t reflect.Type) bool {
	return t.Implements(reflect.TypeFor[I]()) || reflect.PointerTo(t).Implements(reflect.TypeFor[I]())
}

// keptHandle returns "Rc", "Arc" or "Cell" if a value of type t has room for one,
// and else "". It skips the types in seen, and adds to them.
func keptHandle(t reflect.Type, seen map[reflect.Type]bool) string {
	switch t.PkgPath() {
	case cactusPath, cactusPath + "/arc", cactusPath + "/container":
		if name, _, _ := strings.Cut(t.Name(), "["); name == "Rc" || name == "Arc" || name == "Cell" {
			return name
		}
		return ""
	}
	if seen[t] {
		return ""
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Array, reflect.Chan, reflect.Map, reflect.Pointer, reflect.Slice:
		return keptHandle(t.Elem(), seen)
	case reflect.Struct:
		for field := range t.Fields() {
			if name := keptHandle(field.Type, seen); name != "" {
				return name
			}
		}
	}
	return ""
}
