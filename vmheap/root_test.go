package vmheap

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func contents(s *Stack) string {
	values := make([]Value, s.Len())
	for i := range values {
		values[i] = s.Get(i)
	}
	return fmt.Sprint(values)
}

func TestStackMoves(t *testing.T) {
	s := newStack(t)
	for i := range int64(4) {
		s.Push(Int(i))
	}
	s.Sink(2)
	assert.Equal(t, "[0 3 1 2]", contents(s))
	s.Remove(1)
	s.Replace(0, Int(4))
	assert.Equal(t, "[0 1 2 4]", contents(s))
	for _, misuse := range []func(){
		func() { s.Replace(5, Int(0)) }, func() { s.Replace(-1, Int(0)) },
		func() { s.Sink(4) }, func() { s.Remove(4) }, func() { s.Peek(4) },
	} {
		assert.Panics(t, misuse)
	}
	s.Truncate(9)
	assert.Equal(t, "[0 1 2 4]", contents(s))
}

func TestReplaceWhileFinalizersGrowTheStack(t *testing.T) {
	s := newStack(t)
	var order []int
	for i := range 3 {
		withFinalizer(t, s, func() {
			order = append(order, i)
			defer s.Truncate(s.Len())
			for range 100 * len(order) {
				must(s.NewArray(Class{}))
			}
		})
	}
	owner, _ := s.Peek(0).AsObject()
	result := must(s.NewHash(Class{})).Value()
	require.NoError(t, owner.SetField(0, result))
	s.Pop()

	s.Replace(3, result)
	assert.Equal(t, []int{2, 1, 0}, order)
	assert.Equal(t, "[<hash>]", contents(s))
	assert.Equal(t, 1, s.heap.Live())
}

func TestGlobals(t *testing.T) {
	s := newStack(t)
	var g Globals
	var log []string
	define := func(name Symbol, also func()) {
		g.Define(name, withFinalizer(t, s, func() {
			log = append(log, fmt.Sprint(name, " sees ", g.Names()))
			also()
		}))
		s.Pop()
	}
	assert.False(t, g.Set(0, Int(1)))
	assert.False(t, g.Delete(0))
	assert.False(t, second(g.Get(0)))

	define(1, func() {})
	define(2, func() { define(500, func() {}) })
	define(0, func() {})
	define(1, func() {})
	assert.True(t, g.Set(0, Int(7)))
	v, _ := g.Get(0)
	assert.Equal(t, "7", v.String())
	g.Clear()
	assert.Equal(t, []string{"1 sees [1 0 2]", "0 sees [1 0 2]", "1 sees [0 2]", "2 sees []", "500 sees []"}, log)
}
