package track

import (
	"fmt"
	"runtime"
	"strings"
)

const module = "github.com/cactus-rc/cactus"

// A Site is a place in a user's code that called package cactus. It is cheap to
// record, and is turned into a file and line only when printed.
type Site [10]uintptr

// Here returns the site of the call that is under way.
func Here() (s Site) {
	runtime.Callers(2, s[:])
	return s
}

// String returns "file:line".
func (s Site) String() string {
	frames := runtime.CallersFrames(s[:])
	for more := true; more; {
		var f runtime.Frame
		if f, more = frames.Next(); f.Function != "" && !IsPlumbing(f) {
			return fmt.Sprintf("%s:%d", f.File, f.Line)
		}
	}
	return "an unknown place"
}

// IsPlumbing reports whether f belongs to the runtime, package cactus or its
// diagnostics, and so says nothing about who made or released a handle.
func IsPlumbing(f runtime.Frame) bool {
	if strings.HasSuffix(f.File, "_test.go") {
		return false
	}
	for _, prefix := range []string{"runtime.", module + ".", module + "/internal/", module + "/cactustest.", module + "/inspect."} {
		if strings.HasPrefix(f.Function, prefix) {
			return true
		}
	}
	return false
}
