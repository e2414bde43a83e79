package container

import (
	"iter"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/graph"
)

// A weakMap is what the two weak maps share. Each entry watches the box of a W,
// which is its key or its value, and leaves by itself when that box ends.
type weakMap[K comparable, W, V any] struct {
	// table is behind a pointer, since MakeMut may move the map. Nil until needed.
	table *table[K, *weakEntry[K, W, V]]
}

type weakEntry[K comparable, W, V any] struct {
	value cactus.Ref[V]
	watch graph.Watch
	weak  cactus.Weak[W] // tells GetMut and MakeMut that the map can see the box

	table  *table[K, *weakEntry[K, W, V]]
	serial uint64
	hash   uint32
}

func (m *weakMap[K, W, V]) find(k K, hash uint32) *weakEntry[K, W, V] {
	if i := m.table.find(k, hash); i != none {
		return m.table.entries[i].value
	}
	return nil
}

func (m *weakMap[K, W, V]) all() iter.Seq2[K, cactus.Ref[V]] {
	return func(yield func(K, cactus.Ref[V]) bool) {
		for k, e := range entriesAt(&m.table) {
			if !yield(k, e.value) {
				return
			}
		}
	}
}

// add makes an entry for k, which has none.
func (m *weakMap[K, W, V]) add(k K, hash uint32) *weakEntry[K, W, V] {
	if m.table == nil {
		m.table = new(table[K, *weakEntry[K, W, V]])
	}
	e := &weakEntry[K, W, V]{table: m.table, hash: hash}
	e.serial = m.table.add(k, hash, e)
	return e
}

func (m *weakMap[K, W, V]) delete(k K) bool {
	i := m.table.find(k, hashOf(k))
	if i == none {
		return false
	}
	var links graph.Batch
	m.table.entries[i].value.stop(&links)
	m.table.remove(i)
	links.Collect(&graph.Plain)
	return true
}

func (m *weakMap[K, W, V]) clear() {
	if m.table == nil {
		return
	}
	var links graph.Batch
	for e := range m.table.values() {
		e.stop(&links)
	}
	m.table.clear()
	links.Collect(&graph.Plain)
}

func (e *weakEntry[K, W, V]) start(weak cactus.Weak[W], watched *graph.Vertex) {
	e.weak = weak
	e.watch.Start(watched, e)
}

// stop leaves the end of the entry's link, if it has one, to links.
func (e *weakEntry[K, W, V]) stop(links *graph.Batch) {
	e.watch.Stop(links)
	e.weak.Release()
}

// Tombstoned implements graph.Watcher. The entry's link stays until the box is
// gone, so that a key is dropped before its value.
func (e *weakEntry[K, W, V]) Tombstoned() {
	e.table.remove(e.table.findSerial(e.serial, e.hash))
	e.weak.Release()
}

// Gone implements graph.Watcher.
func (e *weakEntry[K, W, V]) Gone() {}
