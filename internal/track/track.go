// Package track is the channel from packages cactus and arc to the diagnostics.
// While nothing watches, they only read one global, in [On].
package track

import (
	"reflect"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/graph"
)

// A Box is a box of any type, of either package. It is comparable, and == is
// identity. Type and Tickets are safe from any goroutine, and so is every method
// of an Arc's box. The others of an Rc's belong to the goroutine that is using its graph.
type Box interface {
	graph.Box
	// Type returns the type of the value.
	Type() reflect.Type
	// Value returns a pointer to the value, which may be read only inside Borrow.
	Value() any
	// Alive reports whether the box has not been tombstoned.
	Alive() bool
	// HasValue reports whether the box is alive or dying.
	HasValue() bool
	// Handles returns the number of strong handles.
	Handles() int
	// Weaks returns the number of Weak handles.
	Weaks() int
	// Vertex returns the link block, or nil if the box has none. It may be read
	// only inside Locked, of this box or of one that links connect it with.
	Vertex() *graph.Vertex
	// Locked calls f with the link block, or nil, while no link in the box's
	// graph changes and no linked box dies. Counts of handles still change: one
	// that has just fallen to zero may not have been collected yet. f must run
	// no user code, and call neither Locked nor Borrow.
	Locked(f func(*graph.Vertex))
	// Borrow calls f, and keeps the value alive meanwhile, unless it is not
	// alive. If others let go of an Arc's value during f, Borrow drops it.
	Borrow(f func()) (alive bool)
	// Tickets returns the strong handles not yet released, oldest first, if [Debug].
	Tickets() []*Ticket
}

// IsArc reports whether b is a box of package arc, which any goroutine may read.
func IsArc(b Box) bool {
	_, ok := b.(interface{ IsArc() })
	return ok
}

// BoxAt returns the box that v stands for, or nil if v is dead.
func BoxAt(v *graph.Vertex) Box {
	b, _ := v.Box().(Box)
	return b
}

// A Watcher is told of values by the goroutines that make and drop them. They
// may have the lock of a graph, so a watcher must not call Locked or Borrow
// while it holds a lock that its methods take.
type Watcher interface {
	// Made reports a new value.
	Made(Box)
	// Moved reports that a value has gone from one box to another.
	Moved(from, to Box)
	// Gone reports that a box has lost its value: it has been dropped or unwrapped,
	// or Moved has just reported it. It may have been made before the watch began.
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
