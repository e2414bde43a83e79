package container

import (
	"iter"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/erase"
)

// A WeakKeyMap attaches values to keys that it does not keep alive. The key owns
// the entry: it adopts the value, so a value that points at its key dies with it.
//
// An entry goes by itself when its key is tombstoned, or leaves its box through
// TryUnwrap or MakeMut; a copy that MakeMut makes is in no map. The entry counts
// as a weak handle to its key.
//
// Since the keys own the entries, losing the map removes no entry: each value in
// it stays alive for as long as its key. If the map is a field of a value that may
// die before the keys, call Clear in that value's Drop:
//
//	func (s *session) Drop() { s.notes.Clear() }
//
// If a value in the map owns that session, the session lives for as long as the
// value's key, and its Drop does not run until then.
type WeakKeyMap[K, V any] struct {
	_       [0]*K // so that a map of other types does not convert to this one
	_       [0]*V
	entries weakMap[element]
}

// Len returns the number of entries.
func (m *WeakKeyMap[K, V]) Len() int { return m.entries.table.Len() }

// Get returns the value of key, and whether there is one. key may be nil or dead.
func (m *WeakKeyMap[K, V]) Get(key cactus.Pointer[K]) (cactus.Ref[V], bool) {
	e := m.entries.get(elementOf(refOf(key)))
	return erase.Cast[cactus.Ref[V]](e), e != nil
}

// All yields the entries, oldest first. One that is added during the loop is not
// produced.
func (m *WeakKeyMap[K, V]) All() iter.Seq2[cactus.Ref[K], cactus.Ref[V]] {
	return func(yield func(cactus.Ref[K], cactus.Ref[V]) bool) {
		m.entries.each(erase.Cast[func(key, value element) bool](yield))
	}
}

// Set makes value that of key. If either is tombstoned, key is left with no
// entry. Set panics with [cactus.ErrNil] if either is nil, and with
// [cactus.ErrDropped] if either is dead.
func (m *WeakKeyMap[K, V]) Set(key cactus.Pointer[K], value cactus.Pointer[V]) {
	setWeakKey(&m.entries, refOf(key), refOf(value))
}

// Delete removes key, and reports whether it was there.
func (m *WeakKeyMap[K, V]) Delete(key cactus.Pointer[K]) bool {
	return m.entries.delete(elementOf(refOf(key)))
}

// Clear removes all the entries.
func (m *WeakKeyMap[K, V]) Clear() { m.entries.clear() }
