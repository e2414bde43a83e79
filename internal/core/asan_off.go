//go:build !asan

package core

// Asan reports whether the build has AddressSanitizer, and so poisons dead values.
const Asan = false

func poison[T any](*T) {}

// Peek returns *p, which may be part of a value that has died, and so be zero.
func Peek[T any](p *T) T { return *p }
