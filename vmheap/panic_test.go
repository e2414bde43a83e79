package vmheap

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Each function makes two doomed objects, and returns a call that lets go of both.
var lettingGo = map[string]func(s *Stack, doomed func() Value) (call func()){
	"Truncate": func(s *Stack, doomed func() Value) func() {
		doomed()
		doomed()
		return func() { s.Truncate(0) }
	},
	"Replace by a scalar": func(s *Stack, doomed func() Value) func() {
		doomed()
		doomed()
		return func() { s.Replace(2, Int(1)) }
	},
	"Replace by an object": func(s *Stack, doomed func() Value) func() {
		doomed()
		doomed()
		kept := must(s.NewHash(Class{})).Value()
		return func() { s.Replace(3, kept) }
	},
	"Scope": func(s *Stack, doomed func() Value) func() {
		return func() { _, _ = s.Scope(func() (Value, error) { doomed(); doomed(); return Value{}, nil }) }
	},
	"Scope whose body pops": func(s *Stack, doomed func() Value) func() {
		return func() { _, _ = s.Scope(func() (Value, error) { doomed(); doomed(); s.Pop(); return Value{}, nil }) }
	},
	"Array.Clear": func(s *Stack, doomed func() Value) func() {
		a := must(s.NewArray(Class{}))
		_, _ = a.Append(doomed()), a.Append(doomed())
		s.Truncate(1)
		return a.Clear
	},
	"Array.Sort": func(s *Stack, doomed func() Value) func() {
		a := must(s.NewArray(Class{}))
		_, _ = a.Append(doomed()), a.Append(doomed())
		s.Truncate(1)
		return func() { _ = a.Sort(s, func(_, _ Value) (int, error) { a.Clear(); return 0, nil }) }
	},
	"Hash.Delete": func(s *Stack, doomed func() Value) func() {
		h, key := must(s.NewHash(Class{})), doomed()
		_ = h.Set(key, doomed())
		s.Truncate(1)
		return func() { h.Delete(key) }
	},
	"Hash.Clear": func(s *Stack, doomed func() Value) func() {
		h := must(s.NewHash(Class{}))
		_, _ = h.Set(Int(0), doomed()), h.Set(Int(1), doomed())
		s.Truncate(1)
		return h.Clear
	},
	"Globals.Clear": func(s *Stack, doomed func() Value) func() {
		var g Globals
		g.Define(0, doomed())
		g.Define(1, doomed())
		s.Truncate(0)
		return g.Clear
	},
}

func TestCallsFinishAfterAPanicAndRaiseTheFirst(t *testing.T) {
	for name, prepare := range lettingGo {
		s, ran := newStack(t), 0
		call := prepare(s, func() Value { return withFinalizer(t, s, func() { ran++; panic(ran) }) })
		assert.PanicsWithValue(t, 1, call, name)
		assert.Equal(t, 2, ran, name)
		assert.LessOrEqual(t, s.Len(), 1, name)
	}
}

func TestCallsFinishAfterGoexit(t *testing.T) {
	for name, prepare := range lettingGo {
		s, ran, ended := newStack(t), 0, make(chan struct{})
		call := prepare(s, func() Value { return withFinalizer(t, s, func() { ran++; runtime.Goexit() }) })
		go func() {
			defer close(ended)
			call()
		}()
		<-ended
		assert.Equal(t, 2, ran, name)
	}
}

func TestTruncateBelowZeroPanics(t *testing.T) {
	s := newStack(t)
	must(s.NewHash(Class{}))
	require.Panics(t, func() { s.Truncate(-1) })
}

// A panic that is no finalizer's would come again on each try.
func TestClearOfNothingPanics(t *testing.T) {
	assert.Panics(t, Array{}.Clear)
	assert.Panics(t, Hash{}.Clear)
	assert.Panics(t, (*Globals)(nil).Clear)
}
