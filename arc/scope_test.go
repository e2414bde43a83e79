package arc

// What only this package's Scope does. Package tests has the rest.

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/asan"
	"github.com/cactus-rc/cactus/internal/track"
)

// A descriptor is a Node, since it embeds its Count.
type descriptor struct {
	Count[descriptor]
	next Link[*descriptor]
}

func newDescriptor(onClose func(context.Context)) *descriptor {
	d := new(descriptor)
	d.InitContext(d, func(_ *descriptor, ctx context.Context) error { onClose(ctx); return nil })
	return d
}

func TestScopeHoldsACountWithoutABox(t *testing.T) {
	var got []context.Context
	d := newDescriptor(func(ctx context.Context) { got = append(got, ctx) })
	if !track.Debug && !asan.Enabled {
		require.Zero(t, testing.AllocsPerRun(10, func() { defer Hold(d, &d.Count).Release() }))
	}
	s := Hold(d)
	require.True(t, s.TryHold(&d.Count))
	require.Equal(t, 3, d.StrongCount())
	require.Nil(t, d.lazy[0].Load())
	d.Release()
	require.Empty(t, got)
	require.NoError(t, s.CloseContext(t.Context()))
	require.Equal(t, []context.Context{t.Context()}, got)
}

func TestScopeAndACountWithoutAValue(t *testing.T) {
	var s Scope
	live := newDescriptor(func(context.Context) {})
	defer live.Release()
	refuses := func(d *descriptor) {
		err := errorOfPanic(func() { s.Hold(live, d) })
		require.ErrorIs(t, err, cactus.ErrDropped)
		require.ErrorContains(t, err, "Hold of arc.descriptor")
		require.False(t, s.TryHold(d))
		require.Equal(t, 1, live.StrongCount())
	}
	refuses(new(descriptor))
	for _, inCycle := range []bool{false, true} {
		var d *descriptor
		d = newDescriptor(func(context.Context) { refuses(d) })
		if inCycle {
			d.next.Set(d, d)
		}
		d.Release()
		refuses(d)
	}
	for _, none := range []Node{(*descriptor)(nil), (*Count[descriptor])(nil)} {
		s.Hold(none)
		require.False(t, s.TryHold(none))
	}
}

func TestScopeHoldsACountThatOnlyALinkKeeps(t *testing.T) {
	closes := 0
	owner, d := newDescriptor(func(context.Context) {}), newDescriptor(func(context.Context) { closes++ })
	owner.next.Set(owner, d)
	d.Release()
	s := Hold(d)
	owner.Release()
	require.Zero(t, closes)
	s.Release()
	require.Equal(t, 1, closes)
}

func TestTryHoldAgainstTheLastRelease(t *testing.T) {
	type subject struct {
		node    Node
		release func()
	}
	ofCount := func(inCycle bool) func(*atomic.Int32) subject {
		return func(drops *atomic.Int32) subject {
			d := newDescriptor(func(context.Context) { drops.Add(1) })
			if inCycle {
				d.next.Set(d, d)
			}
			return subject{d, d.Release}
		}
	}
	for name, create := range map[string]func(*atomic.Int32) subject{
		"Count":            ofCount(false),
		"Count in a cycle": ofCount(true),
		"copy of a handle": func(drops *atomic.Int32) subject { a := newItem(drops); copied := a; return subject{copied, a.Release} },
		"Ref to a cycle": func(drops *atomic.Int32) subject {
			a := newItem(drops)
			Adopt(a, a)
			return subject{a.Ref(), a.Release}
		},
	} {
		t.Run(name, func(t *testing.T) {
			race(t, 4000, func() (left, right, check func()) {
				var drops atomic.Int32
				var s Scope
				var held bool
				v := create(&drops)
				return v.release, func() { held = s.TryHold(v.node) }, func() {
					assert.Equal(t, held, drops.Load() == 0)
					s.Release()
					assert.EqualValues(t, 1, drops.Load())
				}
			})
		})
	}
}

func TestHoldOfALinkAgainstSet(t *testing.T) {
	owner := New(Link[item]{})
	drops := make([]atomic.Int32, rounds(5000))
	set := func(i int) {
		a := newItem(&drops[i])
		owner.Get().Set(owner, a)
		a.Release()
	}
	set(0)
	during(func() {
		for i := 1; i < len(drops); i++ {
			set(i)
		}
	}, func() { Hold(owner.Get()).Release() }, func() {
		var s Scope
		defer s.Release()
		assert.True(t, s.TryHold(owner.Get()), "the link never lacks a live target")
	})
	owner.Release()
	requireEachDroppedOnce(t, drops)
}

// A destructor that ran under the mutex would deadlock.
func TestScopeKeepsDestructorsOutOfAMutex(t *testing.T) {
	var mu sync.Mutex
	closes := 0 // guarded by mu
	queue := newDescriptor(func(context.Context) {})
	replaceHead := func(next *descriptor) {
		var later Scope
		defer later.Release()
		mu.Lock()
		defer mu.Unlock()
		later.Hold(&queue.next)
		queue.next.Set(queue, next)
	}
	work := func() {
		for range 500 {
			d := newDescriptor(func(context.Context) { mu.Lock(); closes++; mu.Unlock() })
			d.next.Set(d, queue)
			replaceHead(d)
			d.Release()
		}
	}
	together(work, work, work)
	queue.Release()
	require.Equal(t, 1500, closes)
}

func TestDestructorsGetTheContextOfTheCallThatDrops(t *testing.T) {
	type key struct{}
	race(t, 4000, func() (left, right, check func()) {
		var closes [2]int // each by the goroutine whose context points at it
		onClose := func(ctx context.Context) { *ctx.Value(key{}).(*int)++ }
		a, b := newDescriptor(onClose), newDescriptor(onClose)
		a.next.Set(a, b)
		b.next.Set(b, a)
		closer := func(d *descriptor, closes *int) func() {
			return func() { assert.NoError(t, d.CloseContext(context.WithValue(t.Context(), key{}, closes))) }
		}
		return closer(a, &closes[0]), closer(b, &closes[1]), func() { assert.ElementsMatch(t, []int{0, 2}, closes) }
	})
}

// An operation pins itself until it completes, and is then recycled as it is.
type operation struct {
	refs Count[operation]
	pins Scope
}

// pinnings keep an operation alive through its own scope, and end the caller's reference.
var pinnings = map[string]func(*operation){
	"reference": func(op *operation) { op.pins.Hold(&op.refs) },
	"handle":    func(op *operation) { op.pins.Hold(op.refs.Ref()) },
	"owner": func(op *operation) {
		owner := New(0)
		defer owner.Release()
		Adopt(owner, &op.refs)
		op.pins.Hold(owner)
	},
	"view of it, sealed": func(op *operation) {
		Seal(&op.refs)
		view := View(&op.refs, 0)
		defer view.Release()
		op.pins.Hold(view)
	},
}

func TestScopeOfARecycledCountSparesTheNextUser(t *testing.T) {
	for name, pin := range pinnings {
		for _, watched := range []bool{false, true} {
			stop := func() {}
			if watched {
				stop = track.Sample(1, func(track.Loss) {})
			}
			var drops atomic.Int32
			op, closes := new(operation), 0
			var start func(*operation) error
			start = func(op *operation) error {
				if closes++; closes <= 2 {
					buffer := newItem(&drops)
					op.refs.Init(op, start)
					op.pins.Hold(buffer)
					pin(op)
					buffer.Release()
					op.refs.Release()
				}
				return nil
			}
			require.NoError(t, start(op))
			op.pins.Release()
			require.Equal(t, [2]int{2, 1}, [2]int{closes, int(drops.Load())}, name)
			require.NoError(t, op.pins.Close())
			require.Equal(t, [2]int{3, 2}, [2]int{closes, int(drops.Load())}, name)
			stop()
		}
	}
}

// Either goroutine may be the one that drops or recycles the scope.
func TestScopeInsideAValueAgainstItsLastRelease(t *testing.T) {
	t.Run("Arc", func(t *testing.T) {
		race(t, 2000, func() (left, right, check func()) {
			var drops atomic.Int32
			h, buffer := New(operation{}), newItem(&drops)
			pins := &h.Get().pins
			pins.Hold(buffer, h)
			buffer.Release()
			return pins.Release, h.Release, func() { assert.EqualValues(t, 1, drops.Load()) }
		})
	})
	for name, pin := range pinnings {
		t.Run(name, func(t *testing.T) {
			race(t, 2000, func() (left, right, check func()) {
				var drops atomic.Int32
				op, buffer, next := new(operation), newItem(&drops), newItem(&drops)
				op.refs.Init(op, func(op *operation) error { op.pins.Hold(next); next.Release(); return nil })
				op.pins.Hold(buffer)
				pin(op)
				buffer.Release()
				return op.pins.Release, op.refs.Release, func() {
					assert.EqualValues(t, 1, drops.Load())
					op.pins.Release()
					assert.EqualValues(t, 2, drops.Load())
				}
			})
		})
	}
}
