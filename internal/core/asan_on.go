//go:build asan

package core

// #include <stddef.h>
// #include <stdint.h>
// void __asan_poison_memory_region(void const volatile *, size_t);
// static void poison(uintptr_t at, size_t size) { __asan_poison_memory_region((void *)at, size); }
import "C"

import (
	"runtime"
	"unsafe"
)

// Asan reports whether the build has AddressSanitizer, and so poisons dead values.
const Asan = true

// granule is the number of bytes that AddressSanitizer marks together.
const granule = 8

// poison makes any read or write of *value fail, until Go's allocator uses its
// memory again. A value is the last field of its box, and both start on a granule,
// so the rest of the last granule is padding.
func poison[T any](value *T) {
	poisonBytes(uintptr(unsafe.Pointer(value)), (unsafe.Sizeof(*value)+granule-1)&^(granule-1))
	runtime.KeepAlive(value)
}

func poisonBytes(at, size uintptr) { C.poison(C.uintptr_t(at), C.size_t(size)) }

// Peek returns *p, which may be part of a value that has died, and so be zero. The
// first directive leaves the read unchecked, and the second keeps it from inlining.
//
//go:norace
//go:noinline
func Peek[T any](p *T) T { return *p }
