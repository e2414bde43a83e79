package arc

import (
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/track"
)

func TestCellHoldsOneHandleOfItsOwn(t *testing.T) {
	var c Cell[item]
	require.True(t, c.Load().IsNil() && c.Swap(nil).IsNil())
	var drops atomic.Int32
	a, b := newItem(&drops), newItem(&drops)
	c.Store(a)
	c.Store(a.Ref())
	loaded := c.Load()
	require.True(t, loaded.Ref() == a.Ref())
	require.Equal(t, 3, a.StrongCount())
	loaded.Release()
	a.Release()

	old := c.Swap(b)
	require.Equal(t, [2]int{1, 2}, [2]int{old.StrongCount(), b.StrongCount()})
	old.Release()
	b.Release()
	require.EqualValues(t, 1, drops.Load())
	c.Store(nil)
	require.EqualValues(t, 2, drops.Load())
	require.True(t, c.Load().IsNil())
}

func TestEveryNilPointerEmptiesACell(t *testing.T) {
	a := New(1)
	defer a.Release()
	var c Cell[int]
	for _, none := range []Pointer[int]{nil, Arc[int]{}, Ref[int]{}, new(Link[int])} {
		require.True(t, c.CompareAndSwap(none, a))
		require.False(t, c.CompareAndSwap(none, a))
		require.True(t, c.CompareAndSwap(a, none))
		c.Store(a)
		c.Store(none)
		require.Equal(t, 1, a.StrongCount())
	}
}

func TestCompareAndSwapComparesBoxes(t *testing.T) {
	a, equal := New(1), New(1)
	defer equal.Release()
	var c Cell[int]
	c.Store(a)
	ref := a.Ref()
	require.False(t, c.CompareAndSwap(equal, equal))
	require.True(t, c.CompareAndSwap(a, a))
	require.Equal(t, [2]int{2, 1}, [2]int{a.StrongCount(), equal.StrongCount()})
	a.Release()
	require.True(t, c.CompareAndSwap(ref, equal))
	require.False(t, ref.Alive() || c.CompareAndSwap(ref, nil))
	require.True(t, c.CompareAndSwap(equal, nil))
}

func TestCellRefusesADeadValueAndKeepsItsOwn(t *testing.T) {
	a, gone := New(1), New(2)
	defer a.Release()
	ref := gone.Ref()
	gone.Release()
	var c Cell[int]
	c.Store(a)
	for call, f := range map[string]func(){
		"Cell.Store":          func() { c.Store(ref) },
		"Cell.Swap":           func() { c.Swap(ref) },
		"Cell.CompareAndSwap": func() { c.CompareAndSwap(a, ref) },
	} {
		err := errorOfPanic(f)
		require.ErrorIs(t, err, cactus.ErrDropped)
		require.ErrorContains(t, err, call+" of int")
	}
	require.True(t, c.CompareAndSwap(a, nil))
}

func TestDropOfTheOldValueSeesTheNewAndMayReplaceIt(t *testing.T) {
	var drops atomic.Int32
	old, next := newItem(&drops), newItem(&drops)
	var c Cell[item]
	c.Store(old)
	old.Get().onDrop = func() {
		assert.True(t, c.CompareAndSwap(next, nil))
		panic("Drop")
	}
	old.Release()
	require.PanicsWithValue(t, "Drop", func() { c.Store(next) })
	next.Release()
	require.EqualValues(t, 2, drops.Load())
}

func TestDyingValueEmptiesACell(t *testing.T) {
	for name, put := range map[string]func(c *Cell[item], old, dying Ref[item]){
		"Store":          func(c *Cell[item], _, dying Ref[item]) { c.Store(dying) },
		"Swap":           func(c *Cell[item], _, dying Ref[item]) { old := c.Swap(dying); old.Release() },
		"CompareAndSwap": func(c *Cell[item], old, dying Ref[item]) { require.True(t, c.CompareAndSwap(old, dying)) },
	} {
		t.Run(name, func(t *testing.T) {
			eachKind(t, func(t *testing.T, create func(*atomic.Int32) Arc[item]) {
				var c Cell[item]
				var drops atomic.Int32
				old, a := newItem(&drops), create(&drops)
				c.Store(old)
				first, ref := old.Ref(), a.Ref()
				old.Release()
				a.Get().onDrop = func() {
					put(&c, first, ref)
					require.True(t, c.Load().IsNil())
				}
				a.Release()
				require.True(t, c.Load().IsNil())
				require.True(t, c.CompareAndSwap(nil, nil), "a loop of Load and CompareAndSwap must end")
				require.EqualValues(t, 2, drops.Load())
			})
		})
	}
}

func TestCompareAndSwapLosesNoUpdate(t *testing.T) {
	var made, drops atomic.Int32
	var c Cell[item]
	first := newItem(&drops)
	c.Store(first)
	first.Release()
	n := rounds(1500)
	add := func() {
		for added := 0; added < n; made.Add(1) {
			old, next := c.Load(), newItem(&drops)
			next.Get().data = old.Get().data + 1
			if c.CompareAndSwap(old, next) {
				added++
			}
			old.Release()
			next.Release()
		}
	}
	together(add, add, add, add)
	last := c.Swap(nil)
	defer last.Release()
	require.Equal(t, 4*n, last.Get().data)
	require.Equal(t, made.Load(), drops.Load())
}

func TestCellAllocatesNothing(t *testing.T) {
	if track.Debug {
		t.Skip("cactusdebug allocates for every handle")
	}
	a := New(1)
	defer a.Release()
	var c Cell[int]
	require.Zero(t, testing.AllocsPerRun(100, func() {
		c.Store(a)
		h := c.Load()
		c.CompareAndSwap(h, nil)
		h.Release()
	}))
}
