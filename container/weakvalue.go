package container

import (
	"iter"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/erase"
)

// A WeakValueMap finds values that it does not keep alive: a cache of whatever
// is open. Keys are compared as in a Go map.
//
// An entry goes by itself when its value is tombstoned, or leaves its box through
// TryUnwrap or MakeMut; a copy that MakeMut makes is in no map. The entry counts
// as a weak handle to its value, until then or until it is removed.
//
// Each value points back at its entry, and so at the whole map. Losing the map
// therefore removes no entry: the entries stay in memory for as long as a value in
// the map lives. If the map is a field of a value that may die first, call Clear
// in that value's Drop:
//
//	func (s *session) Drop() { s.openFiles.Clear() }
type WeakValueMap[K comparable, V any] struct {
	_       [0]*V // so that a map of another type does not convert to this one
	entries weakMap[K]
}

// Len returns the number of entries.
func (m *WeakValueMap[K, V]) Len() int { return m.entries.table.Len() }

// Get returns a new handle to the value of k, and whether there is one.
func (m *WeakValueMap[K, V]) Get(k K) (cactus.Rc[V], bool) {
	e := m.entries.get(k)
	return erase.Cast[cactus.Ref[V]](e).Clone(), e != nil
}

// All yields the entries, oldest first. One that is added during the loop is not
// produced. Unlike Get, it makes no handles.
func (m *WeakValueMap[K, V]) All() iter.Seq2[K, cactus.Ref[V]] {
	return func(yield func(K, cactus.Ref[V]) bool) { m.entries.each(erase.Cast[func(K, element) bool](yield)) }
}

// Set makes p the value of k. A key that is there already keeps its place. If p
// is tombstoned, k is left with no entry. Set panics with [cactus.ErrNil] if p is
// nil, and with [cactus.ErrDropped] if it is dead.
func (m *WeakValueMap[K, V]) Set(k K, p cactus.Pointer[V]) { m.entries.setWeakValue(k, refOf(p)) }

// Delete removes k, and reports whether it was there.
func (m *WeakValueMap[K, V]) Delete(k K) bool { return m.entries.delete(k) }

// Clear removes all the entries.
func (m *WeakValueMap[K, V]) Clear() { m.entries.clear() }
