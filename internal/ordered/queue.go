package ordered

import "slices"

// The slices of packages container and arc keep their elements in array[first:], and zero
// every other slot. These functions return the new array and first.

// Delete removes element i, and moves the elements on its shorter side. Once there is much
// room at the front it moves them all down, so that a queue stays within one array.
func Delete[E any](array []E, first, i int) ([]E, int) {
	if i >= (len(array)-first)/2 {
		array = slices.Delete(array, first+i, first+i+1)
	} else {
		copy(array[first+1:], array[first:first+i])
		array[first] = *new(E)
		first++
	}
	if first > (len(array)-first)/2 {
		array, first = slices.Delete(array, 0, first), 0
	}
	return Trim(array, first)
}

// Trim gives back the room that the elements do not need.
func Trim[E any](array []E, first int) ([]E, int) {
	if n := len(array) - first; IsSparse(n, cap(array)) {
		return append(make([]E, 0, 2*n), array[first:]...), 0
	}
	return array, first
}
