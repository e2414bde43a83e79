//go:build cactusdebug

package track_test

import (
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus/arc"
)

func TestEachArcNamesItsCall(t *testing.T) {
	var registry arc.Registry[int, int]
	var stored, swapped, compared arc.Cell[int]
	r, _ := registry.Get(t.Context(), 1, func() (arc.Arc[int], error) { return arc.New(1), nil })
	_, _ = registry.Get(t.Context(), 1, func() (arc.Arc[int], error) { panic("is open") })
	stored.Store(r)
	swapped.Swap(r)
	compared.CompareAndSwap(nil, r)
	assert.Equal(t, []string{
		"1 handle from New at " + line(-6),
		"1 handle from Registry.Get at " + line(-6),
		"1 handle from Cell.Store at " + line(-6),
		"1 handle from Cell.Swap at " + line(-6),
		"1 handle from Cell.CompareAndSwap at " + line(-6),
	}, origins(r))

	stored.Load()
	stored.Store(nil)
	swapped.CompareAndSwap(r, nil)
	compared.Store(nil)
	assert.Equal(t, []string{"1 handle from Cell.Load at " + line(-4)}, origins(r)[2:])
}

func TestCopiesOfAnArcReleasedAtOnce(t *testing.T) {
	r := arc.New(1)
	defer r.Release()
	for range 100 {
		shared := r.Clone()
		var refused atomic.Int32
		var wg sync.WaitGroup
		for range 2 {
			wg.Go(func() {
				defer func() {
					if err, ok := recover().(error); ok {
						assert.ErrorContains(t, err, "was released at "+line(5)+", and again through a copy")
						refused.Add(1)
					}
				}()
				mine := shared
				mine.Release()
			})
		}
		wg.Wait()
		assert.EqualValues(t, 1, refused.Load())
		assert.Equal(t, 1, r.StrongCount())
	}
}
