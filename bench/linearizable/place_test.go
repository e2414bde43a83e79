package linearizable

// A Cell and a Link are registers. The state is the number in their value, or 0.

import (
	"testing"

	"github.com/cactus-rc/cactus/arc"
)

type (
	load           struct{ got int }
	store          struct{ next int }
	swap           struct{ old, next int }
	compareAndSwap struct {
		old, next int
		swapped   bool
	}
)

func (o load) step(state int) (bool, int) { return o.got == state, state }
func (o store) step(int) (bool, int)      { return true, o.next }
func (o swap) step(state int) (bool, int) { return o.old == state, o.next }

func (o compareAndSwap) step(state int) (bool, int) {
	if o.old == state {
		return o.swapped, o.next
	}
	return !o.swapped, state
}

type value struct {
	number int
	owner  arc.Link[arc.Link[value]]
}

// numberOf returns -1, which is no state, for a value that is not alive.
func numberOf(h arc.Arc[value]) int {
	switch {
	case h.IsNil():
		return 0
	case !h.Alive():
		return -1
	}
	return h.Get().number
}

// turns calls f a number of times with a new value, or now and then nil, and the
// handle that f last returned.
func (c *client) turns(f func(next, seen arc.Arc[value]) arc.Arc[value]) {
	var seen arc.Arc[value]
	defer seen.Release()
	for i := 1; i <= 30; i++ {
		var next arc.Arc[value]
		if c.rng.IntN(8) > 0 {
			next = arc.New(value{number: i*clients + c.id})
		}
		got := f(next, seen)
		next.Release()
		seen.Release()
		seen = got
	}
}

func TestCell(t *testing.T) {
	check(t, 0, func() (func(*client), func()) {
		var cell arc.Cell[value]
		return func(c *client) {
			c.turns(func(next, seen arc.Arc[value]) (got arc.Arc[value]) {
				c.record(func() op {
					switch c.rng.IntN(6) {
					case 0:
						cell.Store(next)
						return store{numberOf(next)}
					case 1:
						got = cell.Swap(next)
						return swap{numberOf(got), numberOf(next)}
					case 2, 3:
						return compareAndSwap{numberOf(seen), numberOf(next), cell.CompareAndSwap(seen, next)}
					}
					got = cell.Load()
					return load{numberOf(got)}
				})
				return got
			})
		}, func() { cell.Store(nil) }
	})
}

func TestLink(t *testing.T) {
	check(t, 0, func() (func(*client), func()) {
		owner := arc.New(arc.Link[value]{})
		link := owner.Get()
		return func(c *client) {
			c.turns(func(next, seen arc.Arc[value]) (got arc.Arc[value]) {
				if c.rng.IntN(4) == 0 {
					next = seen // an old target comes back
				} else if !next.IsNil() && c.rng.IntN(2) == 0 {
					next.Get().owner.Set(next, owner) // a cycle
				}
				c.record(func() op {
					if c.rng.IntN(2) == 0 {
						link.Set(owner, next)
						return store{numberOf(next)}
					}
					if c.rng.IntN(2) == 0 {
						got = link.Clone()
					} else {
						got, _ = link.TryClone()
					}
					return load{numberOf(got)}
				})
				return got
			})
		}, owner.Release
	})
}
