package arc

import (
	"context"
	"errors"
	"io"
	"math"
	"runtime"
	"sync/atomic"
	"testing"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
)

const onChannels = "select"

func opener[T any](p Pointer[T]) func() (Arc[T], error) {
	return func() (Arc[T], error) { return p.Ref().Clone(), nil }
}

// A shelf is a registry of items, each of which knows how many were opened before it.
type shelf struct {
	Registry[string, item]
	opens, drops atomic.Int32
}

func (s *shelf) create() (Arc[item], error) {
	return New(item{data: int(s.opens.Add(1)) - 1, drops: &s.drops}), nil
}

func (s *shelf) get(t *testing.T, key string) Arc[item] {
	h, err := s.Get(t.Context(), key, s.create)
	assert.NoError(t, err)
	return h
}

// slowly starts a Get of key that is held up at the start of open.
func (s *shelf) slowly(t *testing.T, key string, open func() (Arc[item], error), then func(Arc[item], error)) (finish func() any) {
	g := newGate()
	return g.holdUp(func() { then(s.Get(t.Context(), key, func() (Arc[item], error) { g.pass(); return open() })) })
}

func TestRegistrySharesOneValueForEachKeyAndKeepsNone(t *testing.T) {
	var s shelf
	require.Zero(t, s.Len())
	a, again, b := s.get(t, "a"), s.get(t, "a"), s.get(t, "b")
	defer b.Release()
	require.True(t, a.Ref() == again.Ref() && a.Ref() != b.Ref())
	require.Equal(t, [2]int{2, 2}, [2]int{s.Len(), a.StrongCount()})
	memory := weak.Make(a.Get())
	a.Release()
	again.Release()
	require.EqualValues(t, 1, s.drops.Load())
	require.Equal(t, 1, s.Len())
	runtime.GC()
	require.Nil(t, memory.Value())

	a = s.get(t, "a")
	defer a.Release()
	require.Equal(t, 2, a.Get().data)
}

func TestRegistryFindsAValueThatOnlyLinksKeep(t *testing.T) {
	var s shelf
	a, b := s.get(t, "a"), s.get(t, "b")
	a.Get().next.Set(a, b)
	b.Get().next.Set(b, a)
	a.Release()
	a = s.get(t, "a")
	require.Zero(t, a.Get().data)
	a.Release()
	b.Release()
	require.EqualValues(t, 2, s.drops.Load())
	require.Zero(t, s.Len())
}

func TestCallersOfOneKeyShareOneOpenAndOthersDoNotWait(t *testing.T) {
	var s shelf
	finish := s.slowly(t, "a", s.create, func(h Arc[item], _ error) { h.Release() })
	var got [3]Arc[item]
	var waiters []func()
	for i := range got {
		waiters = append(waiters, stalled(t, onChannels, func() { got[i] = s.get(t, "a") }))
	}
	require.Zero(t, s.Len())
	b := s.get(t, "b")
	b.Release()

	require.Nil(t, finish()) // whose caller lets go at once
	together(waiters...)
	require.EqualValues(t, 2, s.opens.Load())
	for i := range got {
		require.Equal(t, len(got)-i, got[i].StrongCount())
		got[i].Release()
	}
	require.EqualValues(t, 2, s.drops.Load())
}

func TestNextWaiterTriesItsOwnOpen(t *testing.T) {
	for name, open := range map[string]func() (Arc[item], error){
		"fails":  func() (Arc[item], error) { return Arc[item]{}, io.EOF },
		"panics": func() (Arc[item], error) { panic("open") },
		"exits":  func() (Arc[item], error) { runtime.Goexit(); panic("unreachable") },
	} {
		var s shelf
		var failure error
		finish := s.slowly(t, "a", open, func(_ Arc[item], err error) { failure = err })
		var a, b Arc[item]
		first := stalled(t, onChannels, func() { a = s.get(t, "a") })
		second := stalled(t, onChannels, func() { b = s.get(t, "a") })
		require.Equal(t, name == "panics", finish() == "open")
		require.Equal(t, name == "fails", errors.Is(failure, io.EOF))
		together(first, second)
		require.True(t, a.Ref() == b.Ref() && s.opens.Load() == 1, name)
		a.Release()
		b.Release()
		require.Zero(t, s.Len())
	}
}

func TestKeyIsOpenedAgainOnlyAfterItsDropHasFinished(t *testing.T) {
	for _, end := range []func(){func() {}, func() { panic("Drop") }, runtime.Goexit} {
		var s shelf
		a, g := s.get(t, "a"), newGate()
		over := false // not atomic: the end of Drop must synchronize before open
		a.Get().onDrop = func() { g.pass(); over = true; end() }
		finish := g.holdUp(a.Release)
		reopen := stalled(t, onChannels, func() {
			h, err := s.Get(t.Context(), "a", func() (Arc[item], error) {
				assert.True(t, over)
				return s.create()
			})
			assert.NoError(t, errors.Join(err, h.Close()))
		})
		require.Equal(t, 1, s.Len())
		b := s.get(t, "b")
		b.Release()
		finish()
		reopen()
		require.EqualValues(t, 3, s.drops.Load())
	}
}

func TestContextEndsAWaitAndNothingElse(t *testing.T) {
	var s shelf
	giveUp := func() {
		ctx, cancel := context.WithCancel(t.Context())
		finish := stalled(t, onChannels, func() {
			h, err := s.Get(ctx, "a", s.create)
			assert.ErrorIs(t, err, context.Canceled)
			assert.True(t, h.IsNil())
		})
		cancel()
		finish()
	}
	var a Arc[item]
	finish := s.slowly(t, "a", s.create, func(h Arc[item], _ error) { a = h })
	giveUp()
	finish()
	require.Equal(t, 1, a.StrongCount(), "a caller that has left gets no handle")

	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, key := range []string{"a", "new"} {
		h, err := s.Get(ended, key, s.create)
		require.NoError(t, errors.Join(err, h.Close()))
	}

	g := newGate()
	a.Get().onDrop = g.pass
	finish = g.holdUp(a.Release)
	giveUp()
	finish()
	require.Equal(t, [2]int32{2, 2}, [2]int32{s.opens.Load(), s.drops.Load()})
}

func TestOpenAndDropMayUseTheRegistry(t *testing.T) {
	var s shelf
	a, err := s.Get(t.Context(), "a", func() (Arc[item], error) { return s.get(t, "alias"), nil })
	require.NoError(t, err)
	require.Equal(t, 2, s.Len())
	a.Get().onDrop = func() {
		h := s.get(t, "other")
		assert.Equal(t, 3, s.Len())
		h.Release()
	}
	a.Release()
	require.Zero(t, s.Len())
}

func TestValueThatLeavesItsBoxFreesItsKey(t *testing.T) {
	for wantDrops, leave := range []func(*Arc[item]){
		func(h *Arc[item]) { h.TryUnwrap() },
		func(h *Arc[item]) { h.MakeMut(nil) },
	} {
		var s shelf
		a := s.get(t, "a")
		ref := a.Ref()
		require.False(t, scribble(a), "another Get could see the write")
		leave(&a)
		require.Equal(t, [2]int{0, 0}, [2]int{s.Len(), ref.WeakCount()})
		successor := s.get(t, "a")
		a.Release()
		require.EqualValues(t, wantDrops, s.drops.Load())
		require.Equal(t, [2]int{1, 1}, [2]int{s.Len(), successor.Get().data})
		successor.Release()
	}
}

func TestHandleBesideAnErrorIsClosed(t *testing.T) {
	var r Registry[int, prober]
	h, err := r.Get(t.Context(), 0, func() (Arc[prober], error) { return NewCloser(prober{func() {}}), io.EOF })
	require.ErrorIs(t, err, io.EOF)
	require.ErrorIs(t, err, assert.AnError)
	require.True(t, h.IsNil())
	require.Zero(t, r.Len())
}

func TestMisuseOfARegistryLeavesTheKeyFree(t *testing.T) {
	var s shelf
	stale := newItem(new(atomic.Int32))
	released := stale
	released.Release()
	var noContext context.Context
	for _, c := range []struct {
		ctx   context.Context
		open  func() (Arc[item], error)
		cause error
	}{
		{noContext, s.create, cactus.ErrNil},
		{t.Context(), nil, cactus.ErrNil},
		{t.Context(), func() (Arc[item], error) { return Arc[item]{}, nil }, cactus.ErrNil},
		{t.Context(), func() (Arc[item], error) { return stale, nil }, cactus.ErrDropped},
	} {
		err := errorOfPanic(func() { _, _ = s.Get(c.ctx, "a", c.open) })
		require.ErrorIs(t, err, c.cause)
		require.ErrorContains(t, err, "Registry.Get of arc.item")
		a := s.get(t, "a")
		a.Release()
	}
}

func TestKeysThatNoMapCanHold(t *testing.T) {
	var r Registry[any, int]
	a := New(1)
	require.Panics(t, func() { _, _ = r.Get(t.Context(), []int{}, opener(a)) })
	h, err := r.Get(t.Context(), math.NaN(), opener(a))
	require.NoError(t, errors.Join(err, h.Close(), a.Close()))
	require.Zero(t, r.Len())
	require.Empty(t, r.keys().entries)
}

func TestLookupAgainstEviction(t *testing.T) {
	var r Registry[int, item]
	var isOpen [2]bool // not atomic: each life of a key must synchronize before the next
	var opens, drops atomic.Int32
	lookUp := func() {
		for i := range rounds(2000) {
			key := i % len(isOpen)
			ctx, cancel := context.WithCancel(t.Context())
			if i%7 == 0 {
				cancel()
			}
			h, err := r.Get(ctx, key, func() (Arc[item], error) {
				assert.False(t, isOpen[key], "a key is open twice")
				if runtime.Gosched(); i%5 == 0 {
					return Arc[item]{}, io.EOF
				}
				isOpen[key] = true
				opens.Add(1)
				return New(item{drops: &drops, onDrop: func() { runtime.Gosched(); isOpen[key] = false }}), nil
			})
			cancel()
			if err == nil {
				assert.True(t, h.Alive() && isOpen[key])
			} else {
				assert.True(t, errors.Is(err, io.EOF) && i%5 == 0 || errors.Is(err, context.Canceled) && i%7 == 0, err)
			}
			h.Release()
		}
	}
	together(lookUp, lookUp, lookUp, lookUp)
	require.Equal(t, opens.Load(), drops.Load())
	require.Zero(t, r.Len())
}
