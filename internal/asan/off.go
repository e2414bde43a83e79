//go:build !asan

// Package asan makes AddressSanitizer report each use of a dead value, in a build with -asan.
package asan

// Enabled reports whether the build has AddressSanitizer.
const Enabled = false

// Poison makes any read or write of the value that p points at fail, until Go's
// allocator uses its memory again. The value must be the last field of a box.
func Poison(p any) {}

// Peek returns *p, which may be part of a value that has died, and so be zero.
// The race detector does not see the read either.
//
//go:norace
func Peek[T any](p *T) T { return *p }
