package arc

// When a Registry's key is free, and Forget.

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// isFree reports whether a Get of key would not wait.
func (s *shelf) isFree(key string) bool {
	ended, cancel := context.WithCancel(context.Background())
	cancel()
	h, err := s.Get(ended, key, s.create)
	h.Release()
	return err == nil
}

func TestKeyIsTakenUntilAllThatDiesThroughItsValueHasGone(t *testing.T) {
	for _, sealed := range []bool{false, true} {
		for _, byView := range []bool{false, true} {
			var s shelf
			var freeIn []bool
			note := func() { freeIn = append(freeIn, s.isFree("a")) }
			value, err := s.Get(t.Context(), "a", func() (Arc[item], error) {
				lock, file := New(item{drops: &s.drops, onDrop: note}), New(item{drops: &s.drops, onDrop: note})
				defer lock.Release()
				defer file.Release()
				if Adopt(file, lock); sealed {
					Seal(file)
				}
				if byView {
					return View(file, item{}), nil
				}
				value := newItem(&s.drops)
				Adopt(value, file)
				return value, nil
			})
			require.NoError(t, err)
			owner, sibling := New(0), New(item{drops: &s.drops, onDrop: note})
			Adopt(owner, value)
			Adopt(owner, sibling)
			value.Release()
			sibling.Release()
			owner.Release()
			require.Equal(t, []bool{false, false, true}, freeIn)
		}
	}
}

func TestErrorIsReportedOnceTheKeyIsFree(t *testing.T) {
	var s shelf
	var freeIn []bool
	OnCloseError(func(error) {
		freeIn = append(freeIn, s.isFree("a"))
		panic("report")
	})
	defer OnCloseError(nil)
	a := s.get(t, "a")
	for range 2 {
		failing := NewCloser(prober{func() {}})
		Adopt(a, failing)
		failing.Release()
	}
	require.PanicsWithValue(t, "report", a.Release)
	require.Equal(t, []bool{true, true}, freeIn)
}

func TestReporterGetsTheKeyWhoseCloseHasFailed(t *testing.T) {
	var r Registry[int, prober]
	open := func() (Arc[prober], error) { return NewCloser(prober{func() {}}), nil }
	var reopened Arc[prober]
	OnCloseError(func(error) { reopened, _ = r.Get(t.Context(), 0, open) })
	defer OnCloseError(nil)
	h, err := r.Get(t.Context(), 0, open)
	require.NoError(t, err)
	h.Release()
	require.ErrorIs(t, reopened.Close(), assert.AnError)
}

func TestKeysCrossSynctestBubbles(t *testing.T) {
	var s shelf
	var a Arc[item]
	synctest.Test(t, func(t *testing.T) { a = s.get(t, "a") })

	g := newGate()
	a.Get().onDrop = g.pass
	finish, waiting := g.holdUp(a.Release), make(chan struct{})
	together(func() { <-waiting; finish() }, func() {
		synctest.Test(t, func(t *testing.T) {
			got := make(chan Arc[item])
			go func() { got <- s.get(t, "a") }()
			synctest.Wait()
			close(waiting)
			a = <-got
		})
	})
	require.Equal(t, 1, a.Get().data)
	a.Release()
}

func TestWaitInsideABubbleTakesNoTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var s shelf
		start, served := time.Now(), false
		finish := s.slowly(t, "a", s.create, func(h Arc[item], _ error) { h.Release() })
		go func() {
			h := s.get(t, "a")
			served = h.Close() == nil
		}()
		synctest.Wait()
		finish()
		synctest.Wait()
		require.True(t, served)
		require.Zero(t, time.Since(start))
	})
}

func TestRegistryGivesMemoryBack(t *testing.T) {
	inUse := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	var r Registry[int, int]
	before, all := inUse(), make([]Arc[int], 30_000)
	for i := range all {
		all[i], _ = r.Get(t.Context(), i, func() (Arc[int], error) { return New(i), nil })
	}
	last := all[0].Take()
	defer last.Release()
	require.NoError(t, CloseAll(all))
	require.Less(t, inUse()-before, 100_000)
	require.Equal(t, 1, r.Len())
}

func TestForgottenValueLivesOnAndSparesItsSuccessor(t *testing.T) {
	var s shelf
	s.Forget("a")
	old := s.get(t, "a")
	s.Forget("a")
	require.Zero(t, s.Len())
	require.True(t, scribble(old), "no Get can see it any more")
	next := s.get(t, "a")
	defer next.Release()
	old.Release()
	again := s.get(t, "a")
	defer again.Release()
	require.True(t, again.Ref() == next.Ref())
	require.Equal(t, [2]int{1, 1}, [2]int{s.Len(), int(s.drops.Load())})
}

func TestForgetDuringAnOpen(t *testing.T) {
	for _, fails := range []bool{false, true} {
		var s shelf
		var first, waited Arc[item]
		finish := s.slowly(t, "a", func() (Arc[item], error) {
			if fails {
				return Arc[item]{}, io.EOF
			}
			return s.create()
		}, func(h Arc[item], _ error) { first = h })
		waiter := stalled(t, onChannels, func() { waited = s.get(t, "a") })
		s.Forget("a")
		fresh := s.get(t, "a")
		finish()
		waiter()
		require.Equal(t, [2]bool{!fails, fails}, [2]bool{waited.Ref() == first.Ref(), waited.Ref() == fresh.Ref()})
		require.Zero(t, first.WeakCount())
		require.Equal(t, 1, s.Len())
		require.NoError(t, CloseAll([]Arc[item]{first, waited, fresh}))
		require.Zero(t, s.Len())
	}
}

func TestForgetEndsAWaitForADrop(t *testing.T) {
	var s shelf
	a, g := s.get(t, "a"), newGate()
	a.Get().onDrop = g.pass
	finish := g.holdUp(a.Release)
	var next Arc[item]
	waiter := stalled(t, onChannels, func() { next = s.get(t, "a") })
	s.Forget("a")
	waiter()
	finish()
	require.Equal(t, 1, s.Len())
	next.Release()
}

func TestGetAgainstAWriterThatReusesAForgottenValue(t *testing.T) {
	race(t, 4000, func() (left, right, check func()) {
		s := new(shelf)
		a, writing := s.get(t, "a"), new(atomic.Bool)
		var got Arc[item]
		return func() { s.Forget("a"); writing.Store(scribble(a)) }, func() { got = s.get(t, "a") }, func() {
			assert.False(t, writing.Load() && got.Ref() == a.Ref())
			assert.NoError(t, CloseAll([]Arc[item]{a, got}))
		}
	})
}

func TestStaleWeakTakesNoCountOfARegistry(t *testing.T) {
	var s shelf
	a := s.get(t, "a")
	defer a.Release()
	w := a.Downgrade()
	stale := w
	w.Release()
	require.Panics(t, stale.Release)
	require.False(t, scribble(a))
}

func TestValueOutlivesTheValueThatHasItsRegistry(t *testing.T) {
	owner := New(Registry[int, int]{})
	h, err := owner.Get().Get(t.Context(), 0, func() (Arc[int], error) { return New(1), nil })
	require.NoError(t, err)
	moved, _ := owner.TryUnwrap()
	require.Equal(t, 1, moved.Len())
	h.Release()
	require.Zero(t, moved.Len())
}

func TestSynctestSeesAnOpenThatWaitsForItself(t *testing.T) {
	defer func() { require.Contains(t, fmt.Sprint(recover()), "deadlock") }()
	synctest.Test(t, func(t *testing.T) {
		var s shelf
		_, _ = s.Get(t.Context(), "a", func() (Arc[item], error) { return s.get(t, "a"), nil })
	})
}

func TestCompareAndForgetSparesEveryOtherValue(t *testing.T) {
	var s shelf
	old, other := s.get(t, "a"), s.get(t, "b")
	defer other.Release()
	for _, wrong := range []Pointer[item]{other, nil, Arc[item]{}, new(Link[item]), (*Link[item])(nil)} {
		require.False(t, s.CompareAndForget("a", wrong))
	}
	require.False(t, s.CompareAndForget("c", old))
	require.Equal(t, 2, s.Len())
	require.True(t, s.CompareAndForget("a", old.Ref()))
	require.Equal(t, [2]int{1, 0}, [2]int{s.Len(), old.WeakCount()})

	var next Arc[item]
	finish := s.slowly(t, "a", s.create, func(h Arc[item], _ error) { next = h })
	require.False(t, s.CompareAndForget("a", old), "during the open")
	require.False(t, s.CompareAndForget("a", Arc[item]{}), "during the open")
	require.Nil(t, finish())
	defer next.Release()
	require.False(t, s.CompareAndForget("a", old))
	dead := old.Ref()
	old.Release()
	require.False(t, s.CompareAndForget("a", dead))
	require.Equal(t, 2, s.Len())
}

func TestCompareAndForgetDuringTheOpenOfThatValue(t *testing.T) {
	var s shelf
	var drops atomic.Int32
	broken, unrelated := newItem(&drops), newItem(&drops)
	var first, early, late Arc[item]
	finish := s.slowly(t, "a", opener[item](broken), func(h Arc[item], _ error) { first = h })
	require.False(t, s.CompareAndForget("a", unrelated))
	finishEarly := stalled(t, onChannels, func() { early = s.get(t, "a") })
	require.False(t, s.CompareAndForget("a", broken))
	finishLate := stalled(t, onChannels, func() { late = s.get(t, "a") })
	require.False(t, s.CompareAndForget("a", broken))
	require.Nil(t, finish())
	finishEarly()
	finishLate()

	next := s.get(t, "a")
	require.True(t, first.Ref() == broken.Ref() && early.Ref() == broken.Ref(), "as after Forget")
	require.True(t, late.Ref() != broken.Ref() && next.Ref() == late.Ref())
	require.Equal(t, [3]int{1, 3, 0}, [3]int{s.Len(), broken.StrongCount(), broken.WeakCount()})
	require.NoError(t, CloseAll([]Arc[item]{broken, unrelated, first, early, late, next}))
	require.Equal(t, [3]int32{2, 1, 0}, [3]int32{drops.Load(), s.drops.Load(), int32(s.Len())})
}

func TestOpenMayForgetItsOwnValue(t *testing.T) {
	var s shelf
	broken, err := s.Get(t.Context(), "a", func() (Arc[item], error) {
		h, err := s.create()
		s.CompareAndForget("a", h)
		return h, err
	})
	require.NoError(t, err)
	defer broken.Release()
	require.Zero(t, s.Len())
	next := s.get(t, "a")
	defer next.Release()
	require.Equal(t, 1, next.Get().data)
}

func TestTenHoldersOfABrokenValueOpenOneMore(t *testing.T) {
	for range rounds(200) {
		var s shelf
		var forgotten atomic.Int32
		var handles [10]Arc[item]
		var holders []func()
		for i := range handles {
			handles[i] = s.get(t, "a")
			holders = append(holders, func() {
				if s.CompareAndForget("a", handles[i]) {
					forgotten.Add(1)
				}
				handles[i].Release()
				handles[i] = s.get(t, "a")
			})
		}
		together(holders...)
		require.NoError(t, CloseAll(handles[:]))
		require.Equal(t, [3]int32{1, 2, 2}, [3]int32{forgotten.Load(), s.opens.Load(), s.drops.Load()})
	}
}
