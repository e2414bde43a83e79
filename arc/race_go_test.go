package arc

// Races of Go and Group.

import (
	"context"
	"errors"
	"io"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
)

// awaitDeath is for a value whose last goroutine may still be burying it.
func awaitDeath[T any](r Ref[T]) {
	for head(r.borrowed[0]).HasValue() {
		runtime.Gosched()
	}
}

func TestGoAgainstTheLastRelease(t *testing.T) {
	eachKind(t, func(t *testing.T, create func(*atomic.Int32) Arc[item]) {
		race(t, 2000, func() (left, right, check func()) {
			var drops atomic.Int32
			a := create(&drops)
			ref, v, done := a.Ref(), a.Get(), make(chan struct{})
			v.data = 1
			f := func(ctx context.Context) {
				defer close(done)
				wasAlive := ref.Alive()
				<-ctx.Done()
				runtime.Gosched()
				assert.True(t, v.data == 1 && ref.Get() == v, "a value is zeroed under its goroutine")
				assert.False(t, wasAlive && drops.Load() != 0, "a value is dropped under its goroutine")
			}
			return a.Release, func() {
					if err := errorOfPanic(func() { Go(ref, f) }); err != nil {
						assert.ErrorIs(t, err, cactus.ErrDropped)
						close(done)
					}
				}, func() {
					<-done
					awaitDeath(ref)
					assert.EqualValues(t, 1, drops.Load())
				}
		})
	})
}

// Only the race detector can fail this one for want of synchronization.
func TestReturnOfEachGoroutineSynchronizesBeforeTheDrop(t *testing.T) {
	race(t, 2000, func() (left, right, check func()) {
		var drops atomic.Int32
		a, b := newPair(&drops)
		x, y, ref := a.Get(), b.Get(), a.Ref()
		x.onDrop = func() { assert.Equal(t, 2, x.data+y.data) }
		side := func(h *Arc[item], v *item) func() {
			return func() {
				Go(*h, func(context.Context) { v.data = 1 })
				h.Release()
			}
		}
		return side(&a, x), side(&b, y), func() {
			awaitDeath(ref)
			assert.EqualValues(t, 2, drops.Load())
		}
	})
}

// The other side always has a handle or a goroutine, never both for long.
func TestGetMutAgainstAGoroutineThatTradesPlacesWithAHandle(t *testing.T) {
	a := New(0)
	defer a.Release()
	ref, h, back := a.Ref(), a.Clone(), make(chan Arc[int])
	during(func() {
		for range rounds(50_000) {
			if _, ok := a.GetMut(); ok {
				t.Fatal("GetMut misses the other side")
			}
		}
	}, func() {
		Go(h, func(context.Context) {
			<-back
			back <- ref.Clone()
		})
		h.Release()
		back <- h
		h = <-back
	})
	h.Release()
}

func TestAddAgainstTheLastRelease(t *testing.T) {
	eachKind(t, func(t *testing.T, create func(*atomic.Int32) Arc[item]) {
		race(t, 2000, func() (left, right, check func()) {
			var drops atomic.Int32
			var g Group
			a := create(&drops)
			ref := a.Ref()
			return a.Release, func() {
					if err := errorOfPanic(func() { g.Add(ref) }); err != nil {
						assert.ErrorIs(t, err, cactus.ErrDropped)
					} else if g.Shutdown(cancelledContext(), nil) == nil {
						assert.EqualValues(t, 1, drops.Load(), "a member leaves before its drop")
					}
				}, func() {
					assert.NoError(t, g.Shutdown(cancelledContext(), nil))
					assert.EqualValues(t, 1, drops.Load())
				}
		})
	})
}

func TestErrorAgainstTheEndOfAShutdown(t *testing.T) {
	var arrivals atomic.Int32
	OnCloseError(func(error) { arrivals.Add(1) })
	defer OnCloseError(nil)
	errs := int32(0)
	race(t, 4000, func() (left, right, check func()) {
		var g Group
		h := NewCloser(failingCloser{})
		g.Add(h)
		errs++
		return h.Release, func() {
			if errors.Is(g.Shutdown(cancelledContext(), nil), io.EOF) {
				arrivals.Add(1)
			}
		}, func() { require.Equal(t, errs, arrivals.Load()) }
	})
}

func TestShutdownAgainstTheEndOfTheLastGoroutines(t *testing.T) {
	for range rounds(1000) {
		var drops atomic.Int32
		var g Group
		root := newItem(&drops)
		g.Add(root)
		for range 3 {
			child := newItem(&drops)
			Seal(child) // so that each ends under a lock of its own
			Adopt(root, child)
			Go(child, untilCancelled)
			child.Release()
		}
		require.NoError(t, g.Shutdown(t.Context(), root.CloseContext))
		require.EqualValues(t, 4, drops.Load())
	}
}
