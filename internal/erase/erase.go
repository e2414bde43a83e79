// Package erase lets a generic shell hand its memory to code that knows no type. The
// compiler emits generic code again for each type in each user's package, and such code
// only once. All the unsafe code that this takes is in this file.
//
// [Cast] is sound where both types have their pointers in the same words, since the Go
// collector goes by the type with which memory was allocated. These are its uses:
//
//   - A container of T, or a Ref[T], becomes one of [Opaque], and back. Each has only
//     pointers to its T, and every element is put in by a shell of the same T.
//
// Code that has an Opaque never reads, writes or allocates a value.
package erase

import "unsafe"

// Opaque stands for the type of a value, in code that does not know it.
type Opaque struct{}

// Cast returns the bits of x as a To. Without the directive, a build with -asan would
// move x to the heap.
//
//go:nocheckptr
func Cast[To, From any](x From) To { return *(*To)(unsafe.Pointer(&x)) }
