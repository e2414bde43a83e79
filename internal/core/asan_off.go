//go:build !asan

package core

const asan = false

func poison[T any](*T) {}
