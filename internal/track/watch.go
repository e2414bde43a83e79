package track

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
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

// A BlindWatcher only tells boxes apart, and reads none.
type BlindWatcher interface {
	Watcher
	Blind()
}

// An audience is all that watches. It never changes.
type audience struct {
	watchers []Watcher
	samplers []*Sampler
	odds     Lot // the greatest that any of them wants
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
		*list(&a) = all
		a.odds = a.greatestLot()
		if len(a.watchers)+len(a.samplers) > 0 {
			watching.Store(&a)
		} else {
			watching.Store(nil)
		}
	}
	change(true)
	return func() { change(false) }
}

// A Lot is the random number of a new value or handle. A sampler follows the low ones.
type Lot uint64

func (a *audience) greatestLot() (odds Lot) {
	if len(a.watchers) > 0 {
		return math.MaxUint64
	}
	for _, s := range a.samplers {
		odds = max(odds, s.odds)
	}
	return odds
}

// Draw returns a new lot, and whether anything may want to hear of it.
func Draw() (_ Lot, wanted bool) {
	lot := Lot(rand.Uint64())
	return lot, lot <= current().odds
}

// Made tells the watchers and the samplers of a new value. b is a [Box].
func Made[B any](b *B) {
	if lot, wanted := Draw(); wanted {
		current().made(any(b).(Box), lot)
	}
}

func (a *audience) made(b Box, lot Lot) {
	for _, w := range a.watchers {
		w.Made(b)
	}
	for _, s := range a.samplers {
		if !Debug && lot <= s.odds { // or else it samples handles
			s.follow(b)
		}
	}
}

// MadeCounted tells the watchers of a new value with a Count. Its box cannot be read
// before attach, which would keep a leaked value from its finalizer.
func MadeCounted(b Box, attach func()) {
	for _, w := range current().watchers {
		if _, isBlind := w.(BlindWatcher); !isBlind {
			attach()
		}
		w.Made(b)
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
