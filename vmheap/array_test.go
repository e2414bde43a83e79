package vmheap

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// The array grows and shrinks in turn, while fields compete for the room at its front.
func TestLongArrayAgainstSlice(t *testing.T) {
	s, random := newStack(t), rand.New(rand.NewPCG(9, 10))
	array := must(s.NewArray(Class{}))
	var want []Value
	fields := map[Symbol]Value{}
	for step := range size(40_000) {
		n := len(want)
		i := []int{0, n, random.IntN(n + 1)}[random.IntN(3)]
		growing := step/1000%2 == 0
		if name := Symbol(random.IntN(200)); name < 20 {
			if delete(fields, name); !array.DeleteField(name) {
				fields[name] = Int(int64(step))
				succeed(array.SetField(name, fields[name]))
			}
		} else if n == 0 || growing == (random.IntN(4) > 0) {
			want = slices.Insert(want, i, must(s.NewInstance(Class{})).Value())
			succeed(array.Insert(i, want[i]))
			s.Pop()
		} else {
			i = min(i, n-1)
			want = slices.Delete(want, i, i+1)
			succeed(array.Remove(i))
		}
		require.True(t, slices.EqualFunc(want, array.numbered(), Value.Equal))
		require.Equal(t, 1+len(want), s.heap.Live())
		for name, v := range fields {
			got, _ := array.Field(name)
			require.True(t, got.Equal(v))
		}
	}
}

// An item in the middle has a new address whenever many items have been moved.
func TestBothEndsOfAnArraySeldomMoveIt(t *testing.T) {
	const n = 10_000
	front, back := func(Array) int { return 0 }, Array.Len
	for _, add := range []func(Array) int{front, back} {
		for _, remove := range []func(Array) int{front, back} {
			array, moves := filledArray(newStack(t), n), 0
			addFields(array.Object, 3)
			count := func(i int, change func() error) {
				middle := &array.numbered()[n/2]
				length := array.Len()
				succeed(change())
				shift := 0
				if i == 0 {
					shift = array.Len() - length
				}
				if middle != &array.numbered()[n/2+shift] {
					moves++
				}
			}
			for range 5 * n {
				i := add(array)
				count(i, func() error { return array.Insert(i, Int(2)) })
				i = min(remove(array), n)
				count(i, func() error { return array.Remove(i) })
			}
			assert.Less(t, moves, 50)
		}
	}
}

// cells returns an array that is the only owner of a cell for each number.
func cells(s *Stack, numbers ...int64) Array {
	array := must(s.NewArray(Class{}))
	for _, n := range numbers {
		succeed(array.Append(must(s.NewCell(Int(n))).Value()))
		s.Pop()
	}
	return array
}

func numberIn(v Value) int64 {
	cell, _ := v.AsCell()
	n, _ := cell.Get().AsInt()
	return n
}

func numbersIn(array Array) (numbers []int64) {
	for _, v := range array.All() {
		numbers = append(numbers, numberIn(v))
	}
	return numbers
}

func TestSwapAndTake(t *testing.T) {
	s := newStack(t)
	array := cells(s, 1, 2, 3)
	succeed(array.Swap(0, 2), array.Swap(1, 1))
	assert.ErrorIs(t, array.Swap(0, 3), ErrIndex)
	assert.ErrorIs(t, array.Swap(-1, 0), ErrIndex)
	assert.ErrorIs(t, errorOf(array.Take(s, 3)), ErrIndex)
	assert.EqualValues(t, 2, numberIn(must(array.Take(s, 1))))
	assert.Equal(t, []int64{3, 1}, numbersIn(array))
	assert.Equal(t, "[<array> <cell>]", contents(s))
	s.Pop()
	assert.Equal(t, 3, s.heap.Live())
}

func TestSortIsStable(t *testing.T) {
	s, random := newStack(t), rand.New(rand.NewPCG(15, 16))
	byTens := func(x, y int64) int { return int(x/10 - y/10) }
	for n := range 60 {
		want := make([]int64, n)
		for i := range want {
			want[i] = random.Int64N(100)
		}
		array := cells(s, want...)
		succeed(array.Sort(s, func(x, y Value) (int, error) {
			must(s.NewInstance(Class{})) // a temporary
			return byTens(numberIn(x), numberIn(y)), nil
		}))
		slices.SortStableFunc(want, byTens)
		require.True(t, slices.Equal(want, numbersIn(array)))
		require.Equal(t, 1+n, s.heap.Live())
		s.Pop()
	}
}

func TestSortWithAMeddlingComparison(t *testing.T) {
	thrown := errors.New("thrown")
	for name, test := range map[string]struct {
		meddle func(*Stack, Array) error // in the second comparison
		err    error
		want   []int64
		stack  string
		live   int
	}{
		"throws": {
			func(s *Stack, _ Array) error { must(s.NewHash(Class{})); return thrown },
			thrown, []int64{3, 2, 1}, "[<array> <hash>]", 5,
		},
		"clears": {func(_ *Stack, a Array) error { a.Clear(); return nil }, ErrChanged, nil, "[<array>]", 1},
		"swaps":  {func(_ *Stack, a Array) error { return a.Swap(0, 1) }, ErrChanged, []int64{2, 3, 1}, "[<array>]", 4},
		"frees":  {func(s *Stack, _ Array) error { s.Set(0, Value{}); return nil }, nil, nil, "[nil]", 0},
		"adds a field": {
			func(_ *Stack, a Array) error { return a.SetField(0, Int(1)) },
			nil, []int64{1, 2, 3}, "[<array>]", 4,
		},
	} {
		t.Run(name, func(t *testing.T) {
			s, calls := newStack(t), 0
			array := cells(s, 3, 2, 1)
			err := array.Sort(s, func(x, y Value) (_ int, err error) {
				if calls++; calls == 2 {
					err = test.meddle(s, array)
				}
				return int(numberIn(x) - numberIn(y)), err
			})
			assert.Equal(t, test.err, err)
			assert.Equal(t, test.want, numbersIn(array))
			assert.Equal(t, test.stack, contents(s))
			assert.Equal(t, test.live, s.heap.Live())
		})
	}
}

func TestSortWithAPanickingComparison(t *testing.T) {
	s := newStack(t)
	array := cells(s, 2, 1)
	assert.PanicsWithValue(t, "compare", func() { _ = array.Sort(s, func(_, _ Value) (int, error) { panic("compare") }) })
	assert.Equal(t, []int64{2, 1}, numbersIn(array))
	assert.Equal(t, 1, s.Len())
}
