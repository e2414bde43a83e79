// Package lineage marks a goroutine, and all those that descend from it.
//
// The only thing that a goroutine inherits is its set of pprof labels, so a mark
// is the identity of such a set. It is lost where code sets labels of its own.
package lineage

import (
	"context"
	"runtime/pprof"
	"unsafe"
)

// A Mark is comparable and opaque.
type Mark struct{ labels unsafe.Pointer }

// Current returns the calling goroutine's mark.
func Current() Mark { return Mark{getLabels()} }

// Begin gives the calling goroutine a mark that is unlike any other. Profiles
// show it as these labels, which are keys and values in turn.
func Begin(labels ...string) Mark {
	pprof.SetGoroutineLabels(pprof.WithLabels(context.Background(), pprof.Labels(labels...)))
	return Current()
}

// Object returns the memory whose identity m is, for a weak pointer or a cleanup.
func (m Mark) Object() *byte { return (*byte)(m.labels) }

// Restore gives the calling goroutine the mark m.
func (m Mark) Restore() { setLabels(m.labels) }

// Package pprof cannot read a goroutine's labels. The runtime keeps these two
// functions, and their signatures, for outside use: see go.dev/issue/67401.

//go:linkname getLabels runtime/pprof.runtime_getProfLabel
func getLabels() unsafe.Pointer

//go:linkname setLabels runtime/pprof.runtime_setProfLabel
func setLabels(unsafe.Pointer)
