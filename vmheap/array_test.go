package vmheap

import (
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
