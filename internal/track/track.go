// Package track is the channel between package cactus and its diagnostics.
// While nothing watches, cactus only reads one global, in [On].
package track

import (
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/graph"
)

// A Box is a box of any type. It is comparable, and == is identity. Like the
// handles, its methods belong to the goroutine that is using its graph; only
// Type is safe from any.
type Box interface {
	graph.Box
	// Type returns the type of the value.
	Type() reflect.Type
	// Value returns a pointer to the value.
	Value() any
	// Alive reports whether the box has not been tombstoned.
	Alive() bool
	// Handles returns the number of Rc handles.
	Handles() int
	// Weaks returns the number of Weak handles.
	Weaks() int
	// Vertex returns the link block, or nil if the box has none.
	Vertex() *graph.Vertex
	// Tickets returns the Rc handles not yet released, oldest first, if [Debug].
	Tickets() []*Ticket
}

// BoxOf returns the box of a cactus.Node, or nil if that is nil. Package cactus
// sets it as it is initialized, and so needs to export nothing for diagnostics.
var BoxOf func(node any) Box

// BoxAt returns the box that v stands for, or nil if v is dead.
func BoxAt(v *graph.Vertex) Box {
	b, _ := v.Box().(Box)
	return b
}

// A Watcher is told of values by the goroutines that make and drop them.
type Watcher interface {
	// Made reports a new value.
	Made(Box)
	// Moved reports that a value has gone from one box to another.
	Moved(from, to Box)
	// Gone reports that a value has been dropped or unwrapped. It may have been
	// made before the watch began.
	Gone(Box)
}

var (
	// watchers is nil or points at a slice that is not empty and never changes.
	watchers atomic.Pointer[[]Watcher]
	changing sync.Mutex
)

// On reports whether anything watches.
func On() bool { return watchers.Load() != nil }

// Watch tells w, which must be comparable, of all values until stop is called.
// Calls that are under way may still reach w after that.
func Watch(w Watcher) (stop func()) {
	change(func(all []Watcher) []Watcher { return append(all, w) })
	return func() {
		change(func(all []Watcher) []Watcher {
			return slices.DeleteFunc(all, func(other Watcher) bool { return other == w })
		})
	}
}

func change(edit func([]Watcher) []Watcher) {
	changing.Lock()
	defer changing.Unlock()
	if all := edit(slices.Clone(current())); len(all) > 0 {
		watchers.Store(&all)
	} else {
		watchers.Store(nil)
	}
}

func current() []Watcher {
	if all := watchers.Load(); all != nil {
		return *all
	}
	return nil
}

// Made tells the watchers of a new value.
func Made(b Box) {
	for _, w := range current() {
		w.Made(b)
	}
}

// Moved tells the watchers that a value has changed boxes.
func Moved(from, to Box) {
	for _, w := range current() {
		w.Moved(from, to)
	}
}

// Gone tells the watchers that a value has been dropped or unwrapped.
func Gone(b Box) {
	for _, w := range current() {
		w.Gone(b)
	}
}
