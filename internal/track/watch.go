package track

import (
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"
)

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

// An audience is all that watches. It never changes.
type audience struct {
	watchers []Watcher
	samplers []*Sampler
}

var (
	watching atomic.Pointer[audience] // nil if it would be empty
	changing sync.Mutex
	nobody   audience
)

// On reports whether anything watches.
func On() bool { return watching.Load() != nil }

// Listed reports whether anything needs [Gone] and [Moved].
func Listed() bool {
	a := watching.Load()
	return a != nil && len(a.watchers) > 0
}

func current() *audience {
	if a := watching.Load(); a != nil {
		return a
	}
	return &nobody
}

// Watch tells w, which must be comparable, of all values until stop is called.
// Calls that are under way may still reach w after that.
func Watch(w Watcher) (stop func()) {
	return enter(w, func(a *audience) *[]Watcher { return &a.watchers })
}

// enter adds member to one list of the audience until leave is called.
func enter[M comparable](member M, list func(*audience) *[]M) (leave func()) {
	change := func(joins bool) {
		changing.Lock()
		defer changing.Unlock()
		a := *current()
		all := slices.DeleteFunc(slices.Clone(*list(&a)), func(m M) bool { return m == member })
		if joins {
			all = append(all, member)
		}
		if *list(&a) = all; len(a.watchers)+len(a.samplers) > 0 {
			watching.Store(&a)
		} else {
			watching.Store(nil)
		}
	}
	change(true)
	return func() { change(false) }
}

// Made tells the watchers and the samplers of a new value. The box is a *B, whose
// address reflect would give at a tenth of the cost of the whole New.
func Made[B any](b *B) {
	if at := uintptr(unsafe.Pointer(b)); mayWant(at) {
		current().made(any(b).(Box), at)
	}
}

// mayWant is false for the usual box while one sampler is all that watches.
func mayWant(at uintptr) bool {
	a := current()
	return len(a.samplers) != 1 || len(a.watchers) > 0 || a.samplers[0].drawsBox(at)
}

func (a *audience) made(b Box, at uintptr) {
	for _, w := range a.watchers {
		w.Made(b)
	}
	for _, s := range a.samplers {
		if !Debug && s.drawsBox(at) { // or else it samples handles
			s.salt.Store(rand.Uint64())
			s.follow(b)
		}
	}
}

// MadeCounted is Made for a value with a Count, which gets its box only if needed.
func MadeCounted(box func() Box) {
	a := current()
	for _, w := range a.watchers {
		w.Made(box())
	}
	for _, s := range a.samplers {
		if s.draws() {
			s.follow(box())
		}
	}
}

// Moved tells the watchers that a value has changed boxes.
func Moved(from, to Box) {
	for _, w := range current().watchers {
		w.Moved(from, to)
	}
}

// Gone tells the watchers that a value has been dropped or unwrapped.
func Gone(b Box) {
	for _, w := range current().watchers {
		w.Gone(b)
	}
}
