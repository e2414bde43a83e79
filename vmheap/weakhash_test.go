package vmheap

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestWeakEntryOutlastsItsKeysFinalizer(t *testing.T) {
	s := newStack(t)
	hash, late := must(s.NewWeakKeyHash(Class{})), must(s.NewWeakKeyHash(Class{}))
	key := must(s.NewInstance(Class{}))
	var log []any
	succeed(hash.Set(String("scalar"), Int(1)), hash.Set(key.Value(), withFinalizer(t, s, func() { log = append(log, hash.Len()) })))
	succeed(key.SetFinalizer(func(*Object) {
		v, _ := hash.Get(key.Value())
		log = append(log, v.Kind(), late.Set(key.Value(), Int(1)), late.Len())
		panic("key")
	}))
	assert.PanicsWithValue(t, "key", func() { s.Truncate(2) })
	assert.Equal(t, []any{KindInstance, nil, 0, 1}, log)
}

func TestWeakHashIsReadableByItsWholeCycle(t *testing.T) {
	s := newStack(t)
	key := must(s.NewInstance(Class{})).Value()
	hash := must(s.NewWeakKeyHash(Class{}))
	succeed(hash.Set(key, must(s.NewArray(Class{})).Value()), hash.Set(hash.Value(), hash.Value()))
	var kinds []Kind
	for name := range Symbol(2) {
		peer, _ := withFinalizer(t, s, func() {
			v, _ := hash.Get(key)
			kinds = append(kinds, v.Kind())
			succeed(hash.Set(key, must(s.NewArray(Class{})).Value()))
			s.Pop()
		}).AsObject()
		succeed(hash.SetField(name, peer.Value()), peer.SetField(0, hash.Value()))
	}
	s.Truncate(1)
	assert.Equal(t, []Kind{KindArray, KindArray}, kinds)
	assert.Equal(t, 1, s.heap.Live())
}

func TestChainsThroughWeakHashesDieInALoop(t *testing.T) {
	s := newStack(t)
	anchor, shared := must(s.NewInstance(Class{})).Value(), must(s.NewWeakKeyHash(Class{}))
	depth := 0
	withFinalizer(t, s, func() { depth = runtime.Callers(0, make([]uintptr, 1000)) })
	for i := range 1000 { // by turns, the hash dies and the key does
		next, hash := s.Peek(0), must(s.NewWeakKeyHash(Class{}))
		if i%2 == 0 {
			succeed(hash.Set(anchor, next))
		} else {
			succeed(shared.Set(hash.Value(), next))
		}
		s.Replace(2, hash.Value())
	}
	require.Zero(t, depth)
	s.Pop()
	assert.Less(t, depth, 50)
	assert.Equal(t, 2, s.heap.Live())
}
