package container

import (
	"iter"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/graph"
)

// A weakMap is what the two weak maps share. Each entry watches the box of its
// key or its value, and leaves by itself when that box ends.
type weakMap[K comparable, V any] struct {
	// table is behind a pointer, since MakeMut may move the map. Nil until needed.
	table *table[K, *weakEntry[K, V]]
}

type weakEntry[K comparable, V any] struct {
	value cactus.Ref[V]
	watch graph.Watch

	table  *table[K, *weakEntry[K, V]]
	serial uint64
	hash   uint32
}

func (m *weakMap[K, V]) find(k K, hash uint32) *weakEntry[K, V] {
	if i := m.table.find(k, hash); i != none {
		return m.table.entries[i].value
	}
	return nil
}

func (m *weakMap[K, V]) all() iter.Seq2[K, cactus.Ref[V]] {
	return func(yield func(K, cactus.Ref[V]) bool) {
		for k, e := range entriesAt(&m.table) {
			if !yield(k, e.value) {
				return
			}
		}
	}
}

// add makes an entry for k, which has none.
func (m *weakMap[K, V]) add(k K, hash uint32) *weakEntry[K, V] {
	if m.table == nil {
		m.table = new(table[K, *weakEntry[K, V]])
	}
	e := &weakEntry[K, V]{table: m.table, hash: hash}
	e.serial = m.table.add(k, hash, e)
	return e
}

func (m *weakMap[K, V]) delete(k K) bool {
	i := m.table.find(k, hashOf(k))
	if i == none {
		return false
	}
	var links graph.Batch
	m.table.entries[i].value.watch.Stop(&links)
	m.table.remove(i)
	links.Collect(&graph.Releasing)
	return true
}

func (m *weakMap[K, V]) clear() {
	if m.table == nil {
		return
	}
	var links graph.Batch
	for e := range m.table.values() {
		e.watch.Stop(&links)
	}
	m.table.clear()
	links.Collect(&graph.Releasing)
}

// Tombstoned implements graph.Watcher. The entry's link stays until the box is
// gone, so that a key is dropped before its value.
func (e *weakEntry[K, V]) Tombstoned() (gone func()) {
	e.table.remove(e.table.findSerial(e.serial, e.hash))
	return nil
}
