// Package effort says how much the tests do. Unless the environment has CACTUS_FULL=1,
// they leave out what drives the Go toolchain, and keep their random runs short.
package effort

import (
	"os"
	"testing"
)

// Full reports whether CACTUS_FULL is 1. It reads the variable at each call, since
// the cache of go test knows only of what is read while the tests run.
func Full() bool { return os.Getenv("CACTUS_FULL") == "1" }

// SkipUnlessFull skips a slow test unless [Full], and always under -short.
func SkipUnlessFull(t testing.TB) {
	t.Helper()
	if !Full() || testing.Short() {
		t.Skip("slow; run it with CACTUS_FULL=1")
	}
	DependOnSource(t) // most such tests run the go command
}

// Pick returns full if [Full], except under -short, and otherwise quick.
func Pick[T any](quick, full T) T {
	if Full() && !testing.Short() {
		return full
	}
	return quick
}
