package cactustest

import (
	"fmt"
	"io"
	"reflect"
	"strings"

	"github.com/cactus-rc/cactus"
)

var cactusPath = reflect.TypeFor[cactus.Node]().PkgPath()

// fieldAdvice returns what to know about the handles that a value of type t keeps.
// It returns "" unless one could be the cause of a leak, by holding a value of a
// type in held.
func fieldAdvice(t reflect.Type, held map[reflect.Type]bool) string {
	article, duty, destructor := "an", "release", "Drop"
	value := t
	if t.Kind() == reflect.Pointer {
		value = t.Elem()
	}
	kept := keptHandle(value, held, map[reflect.Type]bool{})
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

// keptHandle returns "Rc", "Arc" or "Cell" if a value of type t has room for one
// to a type in held, and else "". It skips the types in seen, and adds to them.
// It follows no pointer, since that may lead to a value's parent as well as to a part.
func keptHandle(t reflect.Type, held, seen map[reflect.Type]bool) string {
	if isLibraryType(t) {
		name, _, _ := strings.Cut(t.Name(), "[")
		if (name == "Rc" || name == "Arc" || name == "Cell") && mayHold(t, held) {
			return name
		}
		return ""
	}
	if seen[t] {
		return ""
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Array, reflect.Chan, reflect.Map, reflect.Slice:
		return keptHandle(t.Elem(), held, seen)
	case reflect.Struct:
		for i := range t.NumField() {
			if name := keptHandle(t.Field(i).Type, held, seen); name != "" {
				return name
			}
		}
	}
	return ""
}

// mayHold reports whether handle, an Rc, Arc or Cell, is one of a type in held.
func mayHold(handle reflect.Type, held map[reflect.Type]bool) bool {
	if load, isCell := reflect.PointerTo(handle).MethodByName("Load"); isCell {
		handle = load.Type.Out(0)
	}
	get, _ := handle.MethodByName("Get")
	target := get.Type.Out(0).Elem()
	// A T that has its count inside is held by handles of *T.
	return held[target] || target.Kind() == reflect.Pointer && held[target.Elem()]
}
