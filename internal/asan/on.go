//go:build asan

package asan

// #include <stddef.h>
// void __asan_poison_memory_region(void const volatile *, size_t);
// static void poison(char *at, size_t size) { __asan_poison_memory_region(at, size); }
import "C"

import (
	"reflect"

	"github.com/cactus-rc/cactus/internal/erase"
)

// off.go documents each name.

const Enabled = true

// granule is the number of bytes that AddressSanitizer marks together. A box and its
// value both start on a granule, so the rest of the last one is padding.
const granule = 8

func Poison(p any) {
	size := (reflect.TypeOf(p).Elem().Size() + granule - 1) &^ (granule - 1)
	C.poison(erase.PointerIn[C.char](p), C.size_t(size)) // reflect.ValueOf allocates in this build
}

// The first directive leaves the read unchecked, and the second keeps it from inlining.
//
//go:norace
//go:noinline
func Peek[T any](p *T) T { return *p }
