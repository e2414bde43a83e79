//go:build asan

package asan

// #include <stddef.h>
// #include <stdint.h>
// void __asan_poison_memory_region(void const volatile *, size_t);
// static void poison(uintptr_t at, size_t size) { __asan_poison_memory_region((void *)at, size); }
import "C"

import (
	"reflect"
	"runtime"
)

// off.go documents each name.

const Enabled = true

// granule is the number of bytes that AddressSanitizer marks together. A box and its
// value both start on a granule, so the rest of the last one is padding.
const granule = 8

func Poison(p any) {
	v := reflect.ValueOf(p)
	C.poison(C.uintptr_t(v.Pointer()), C.size_t((v.Type().Elem().Size()+granule-1)&^(granule-1)))
	runtime.KeepAlive(p)
}

// The first directive leaves the read unchecked, and the second keeps it from inlining.
//
//go:norace
//go:noinline
func Peek[T any](p *T) T { return *p }
