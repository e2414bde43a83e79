package ordered

import (
	"cmp"
	"reflect"
	"slices"
)

// Rank returns the indexes of keys, a slice of a comparable type, in an order that depends
// only on the keys: numbers and strings go by size, and pointers and channels by address.
func Rank(keys reflect.Value) []int {
	order := make([]int, keys.Len())
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return compare(keys.Index(i), keys.Index(j)) })
	return order
}

func compare(a, b reflect.Value) int {
	switch kind := a.Kind(); {
	case kind == reflect.String:
		return cmp.Compare(a.String(), b.String())
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	case a.CanComplex():
		return cmp.Or(cmp.Compare(real(a.Complex()), real(b.Complex())), cmp.Compare(imag(a.Complex()), imag(b.Complex())))
	case kind == reflect.Bool:
		return compareBools(a.Bool(), b.Bool())
	case kind == reflect.Struct:
		return compareParts(a, b, a.NumField(), reflect.Value.Field)
	case kind == reflect.Array:
		return compareParts(a, b, a.Len(), reflect.Value.Index)
	case kind != reflect.Interface:
		return cmp.Compare(a.Pointer(), b.Pointer())
	case a.IsNil() || b.IsNil():
		return compareBools(!a.IsNil(), !b.IsNil())
	case a.Elem().Type() != b.Elem().Type():
		return cmp.Compare(a.Elem().Type().String(), b.Elem().Type().String())
	}
	return compare(a.Elem(), b.Elem())
}

func compareBools(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}

func compareParts(a, b reflect.Value, n int, part func(reflect.Value, int) reflect.Value) (order int) {
	for i := 0; i < n && order == 0; i++ {
		order = compare(part(a, i), part(b, i))
	}
	return order
}
