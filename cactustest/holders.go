package cactustest

import (
	"reflect"
	"slices"
	"strings"
)

// Code that counts by hand keeps plain pointers, so a leaked value's references to
// others are no links. Reading its fields could race; the types have to tell.

// markHolders finds, for each of the counted groups, the other groups that may hold
// its references. Of two that may hold each other, that is the one made later.
func markHolders(counted []group, others []group) {
	all := slices.Concat(counted, others)
	for i := range counted {
		g := &counted[i]
		for _, h := range all {
			if h.origin != g.origin && mayPointAt(h.typ, g.typ) && (h.newest > g.newest || !mayPointAt(g.typ, h.typ)) {
				g.holders = append(g.holders, h.origin)
			}
		}
	}
}

// mayPointAt reports whether a value of type from may lead to a *target.
func mayPointAt(from, target reflect.Type) bool {
	pointer, seen := reflect.PointerTo(target), map[reflect.Type]bool{}
	var leads func(reflect.Type) bool
	leads = func(t reflect.Type) bool {
		if seen[t] || isLibraryType(t) {
			return false
		}
		seen[t] = true
		switch t.Kind() {
		case reflect.Interface:
			return t.NumMethod() > 0 && pointer.Implements(t)
		case reflect.Map:
			return leads(t.Key()) || leads(t.Elem())
		case reflect.Array, reflect.Chan, reflect.Pointer, reflect.Slice:
			return t == pointer || leads(t.Elem())
		case reflect.Struct:
			for i := range t.NumField() {
				if leads(t.Field(i).Type) {
					return true
				}
			}
		}
		return false
	}
	return leads(from)
}

func isLibraryType(t reflect.Type) bool {
	sub, ok := strings.CutPrefix(t.PkgPath(), cactusPath)
	return ok && (sub == "" || sub == "/arc" || sub == "/container")
}
