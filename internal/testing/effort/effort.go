// Package effort says how much the tests do. Without the build tag full, they
// leave out what drives the Go toolchain, and keep their random runs short.
package effort

import "testing"

// SkipUnlessFull skips a slow test unless the tag full is set, and always under -short.
func SkipUnlessFull(t testing.TB) {
	t.Helper()
	if !Full || testing.Short() {
		t.Skip("slow; run it with -tags full")
	}
}

// Pick returns full under the tag full, except under -short, and otherwise quick.
func Pick[T any](quick, full T) T {
	if Full && !testing.Short() {
		return full
	}
	return quick
}
