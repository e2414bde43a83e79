package linearizable

// The state of a Slice or a Map is a number, with one digit for each element.

import (
	"runtime"
	"slices"
	"strconv"
	"testing"

	"github.com/cactus-rc/cactus/arc"
)

const (
	base    = 128 // above the number of any value
	maxKeys = 3
)

// pack returns the state of a Slice with these elements, or of a Map with these values for
// the keys from 0 on. A 0 is a key that is absent.
func pack(numbers ...int) (state int) {
	for _, n := range slices.Backward(numbers) {
		if n < 0 {
			return -1
		}
		state = state*base + n
	}
	return state
}

func unpack(state int) (numbers []int) {
	for ; state > 0; state /= base {
		numbers = append(numbers, state%base)
	}
	return numbers
}

// All is a load of the whole state, and Replace a store.
type (
	length   struct{ got int }
	push     struct{ next int }
	popFront struct{ got int }
	remove   struct {
		old   int
		found bool
	}
	loadKey   struct{ key, got int }
	storeKey  struct{ key, next int }
	deleteKey struct {
		key   int
		found bool
	}
)

func (o length) step(state int) (bool, int) {
	return o.got == len(slices.DeleteFunc(unpack(state), func(n int) bool { return n == 0 })), state
}

func (o push) step(state int) (bool, int)     { return true, pack(append(unpack(state), o.next)...) }
func (o popFront) step(state int) (bool, int) { return o.got == state%base, state / base }

func (o remove) step(state int) (bool, int) {
	all := unpack(state)
	if i := slices.Index(all, o.old); i >= 0 {
		return o.found, pack(slices.Delete(all, i, i+1)...)
	}
	return !o.found, state
}

func withKey(state, key, next int) (old, nextState int) {
	var all [maxKeys]int
	copy(all[:], unpack(state))
	old, all[key] = all[key], next
	return old, pack(all[:]...)
}

func (o loadKey) step(state int) (bool, int) {
	old, _ := withKey(state, o.key, 0)
	return o.got == old, state
}

func (o storeKey) step(state int) (bool, int) {
	_, next := withKey(state, o.key, o.next)
	return true, next
}

func (o deleteKey) step(state int) (bool, int) {
	old, next := withKey(state, o.key, 0)
	return o.found == (old != 0), next
}

// vary makes some new values sealed, and others part of a cycle with their owner.
func (c *client) vary(next arc.Arc[value], owner arc.Node) {
	switch n := c.rng.IntN(4); {
	case next.IsNil():
	case n == 0:
		arc.Seal(next)
	case n == 1:
		arc.Adopt(next, owner)
	}
}

func TestSlice(t *testing.T) {
	if strconv.IntSize < 64 {
		t.Skip("the state needs 56 bits")
	}
	check(t, 0, func() (func(*client), func()) {
		owner := arc.New(arc.Slice[value]{})
		s := owner.Get()
		return func(c *client) {
			c.turns(func(next, seen arc.Arc[value]) (got arc.Arc[value]) {
				c.vary(next, owner)
				hasRoom := s.Len() < 4 // even if all append, the state fits an int
				c.record(func() op {
					switch n := c.rng.IntN(9); {
					case next.IsNil():
						s.Replace(owner)
						return store{0}
					case n < 3 && hasRoom:
						s.Append(owner, next)
						return push{numberOf(next)}
					case n < 4:
						got, _ = s.PopFront(owner)
						return popFront{numberOf(got)}
					case n == 4:
						return length{s.Len()}
					case n == 5 && !seen.IsNil():
						return remove{numberOf(seen), s.Remove(owner, seen)}
					case n == 6 && !seen.IsNil():
						s.Replace(owner, seen.Ref(), next.Ref(), seen.Ref())
						return store{pack(numberOf(seen), numberOf(next), numberOf(seen))}
					}
					var all []int
					for _, r := range s.All() {
						got.Release()
						got, _ = r.TryClone()
						all = append(all, numberOf(got))
						runtime.Gosched()
					}
					return load{pack(all...)}
				})
				return got
			})
		}, owner.Release
	})
}

func TestMap(t *testing.T) {
	check(t, 0, func() (func(*client), func()) {
		owner := arc.New(arc.Map[int, value]{})
		m := owner.Get()
		return func(c *client) {
			c.turns(func(next, seen arc.Arc[value]) (got arc.Arc[value]) {
				c.vary(next, owner)
				key := c.rng.IntN(maxKeys)
				c.record(func() op {
					switch n := c.rng.IntN(9); {
					case next.IsNil():
						m.Replace(owner, nil)
						return store{0}
					case n < 2:
						m.Store(owner, key, next)
						return storeKey{key, numberOf(next)}
					case n < 4:
						got, _ = m.Load(key)
						return loadKey{key, numberOf(got)}
					case n == 4:
						return length{m.Len()}
					case n == 5:
						return deleteKey{key, m.Delete(owner, key)}
					case n == 6 && !seen.IsNil():
						m.Replace(owner, map[int]arc.Ref[value]{0: seen.Ref(), 2: next.Ref()})
						return store{pack(numberOf(seen), 0, numberOf(next))}
					}
					var all [maxKeys]int
					for k, r := range m.All() {
						got.Release()
						got, _ = r.TryClone()
						all[k] = numberOf(got)
						runtime.Gosched()
					}
					return load{pack(all[:]...)}
				})
				return got
			})
		}, owner.Release
	})
}
