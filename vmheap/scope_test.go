package vmheap

import (
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestScopeKeepsOnlyItsResult(t *testing.T) {
	for _, failure := range []error{nil, errors.New("thrown")} {
		s := newStack(t)
		s.Push(Int(1))
		var order []int
		result, err := s.Scope(func() (Value, error) {
			for i := range 3 {
				withFinalizer(t, s, func() { order = append(order, i) })
			}
			cell := must(s.NewCell(must(s.NewHash(Class{})).Value()))
			s.Remove(s.Len() - 2)
			return cell.Get(), failure // borrowed from a temporary
		})
		assert.Equal(t, failure, err)
		assert.Equal(t, []int{2, 1, 0}, order)
		assert.Equal(t, "[1 <hash>]", contents(s))
		assert.True(t, result.Equal(s.Peek(0)))
		assert.Equal(t, 1, s.heap.Live())
	}
}

func TestScopeUnwindsAfterPanics(t *testing.T) {
	for _, first := range []string{"finalizer 2", "body"} {
		s := newStack(t)
		s.Push(Int(1))
		assert.PanicsWithValue(t, first, func() {
			_, _ = s.Scope(func() (Value, error) {
				for i := range 3 {
					withFinalizer(t, s, func() { panic(fmt.Sprint("finalizer ", i)) })
				}
				if first == "body" {
					panic("body")
				}
				return must(s.NewHash(Class{})).Value(), nil
			})
		})
		assert.Equal(t, "[1]", contents(s))
		assert.Zero(t, s.heap.Live())
	}
}

func TestScopeWhoseStackShrinks(t *testing.T) {
	s := newStack(t)
	fiber, frames := must(s.NewInstance(Class{})), s.heap.NewStack()
	frames.Push(Int(1))
	assert.NoError(t, errorOf(frames.Scope(func() (Value, error) { return Value{}, frames.Suspend(fiber) })))
	assert.PanicsWithValue(t, "vmheap: the body of a Scope popped values that it did not push", func() {
		_, _ = s.Scope(func() (Value, error) { s.Pop(); return Value{}, nil })
	})
}

func TestScopeAllocatesNothing(t *testing.T) {
	s := newStack(t)
	assert.Zero(t, testing.AllocsPerRun(10, func() {
		n := Int(int64(s.Len()))
		must(s.Scope(func() (Value, error) { s.Push(n); return n, nil }))
		s.Pop()
	}))
}
