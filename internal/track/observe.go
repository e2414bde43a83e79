package track

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/asan"
)

// An Observer is told of values by the goroutines that make and drop them. They
// may have the lock of a graph, so an observer must not call Locked or Borrow
// while it holds a lock that its methods take.
type Observer interface {
	// Made reports a new value.
	Made(Box)
	// Moved reports that a value has gone from one box to another.
	Moved(from, to Box)
	// Gone reports that a box has lost its value: it has been dropped or unwrapped,
	// or Moved has just reported it. It may have been made before Observe.
	Gone(Box)
}

// A BlindObserver only tells boxes apart, and reads none.
type BlindObserver interface {
	Observer
	Blind()
}

// An audience is all the tools that are on. It never changes.
type audience struct {
	observers []Observer
	samplers  []*Sampler
	odds      Lot // the greatest that any of them wants
}

var (
	active   atomic.Pointer[audience] // nil if it would be empty
	changing sync.Mutex
	nobody   audience
)

// On reports whether any tool is on.
func On() bool { return active.Load() != nil }

// Listed reports whether anything needs [Gone] and [Moved].
func Listed() bool {
	a := active.Load()
	return a != nil && len(a.observers) > 0
}

func current() *audience {
	if a := active.Load(); a != nil {
		return a
	}
	return &nobody
}

// Observe tells o, which must be comparable, of all values until stop is called.
// Calls that are under way may still reach o after that.
func Observe(o Observer) (stop func()) {
	return enter(o, func(a *audience) *[]Observer { return &a.observers })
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
		if len(a.observers)+len(a.samplers) > 0 {
			active.Store(&a)
		} else {
			active.Store(nil)
		}
	}
	change(true)
	return func() { change(false) }
}

// A Lot is the random number of a new value or handle. A sampler follows the low ones.
type Lot uint64

func (a *audience) greatestLot() (odds Lot) {
	if len(a.observers) > 0 {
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

// Made tells the observers and the samplers of a new value.
func Made(b Box) {
	lot, wanted := Draw()
	if !wanted {
		return
	}
	a := current()
	for _, o := range a.observers {
		o.Made(b)
	}
	for _, s := range a.samplers {
		if !Debug && lot <= s.odds { // or else it samples handles
			s.follow(b)
		}
	}
}

// MadeCounted tells the observers of a new value with a Count. Its box cannot be read
// before attach, which would keep a leaked value from its finalizer.
func MadeCounted(b Box, attach func()) {
	for _, o := range current().observers {
		if _, isBlind := o.(BlindObserver); !isBlind {
			attach()
		}
		o.Made(b)
	}
}

// Moved tells the observers that a value has changed boxes.
func Moved(from, to Box) {
	for _, o := range current().observers {
		o.Moved(from, to)
	}
}

// Gone tells the observers that a value has been dropped or unwrapped.
func Gone(b Box) {
	for _, o := range current().observers {
		o.Gone(b)
	}
}

// Checked reports whether the build needs [Zeroed].
const Checked = Debug || asan.Enabled

// Zeroed follows b.Zero, so that a later use of the value can be blamed.
func Zeroed(b Box) {
	book := b.Header().Book()
	book.died()
	if e, ok := b.Value().(interface{ engrave(*Book) }); ok {
		e.engrave(book)
	} else {
		asan.Poison(b.Value())
	}
}
