package container

import (
	"iter"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/graph"
)

// A Map owns its values, and keeps them in order of insertion. Keys are compared
// as in a Go map, and own nothing.
type Map[K comparable, T any] struct {
	table *table[K, cactus.Ref[T]] // nil until the first Set
	ownership[T]
}

// Len returns the number of entries.
func (m *Map[K, T]) Len() int { return m.table.length() }

// Get returns the value of k, and whether there is one.
func (m *Map[K, T]) Get(k K) (cactus.Ref[T], bool) { return m.table.get(k) }

// All yields the entries, oldest first. One that is added during the loop is not
// produced.
func (m *Map[K, T]) All() iter.Seq2[K, cactus.Ref[T]] { return entriesAt(&m.table) }

// Set makes p the value of k. A key that is there already keeps its place.
func (m *Map[K, T]) Set(owner cactus.Node, k K, p cactus.Pointer[T]) {
	hash := hashOf(k)
	m.checkOwner("Map.Set", owner)
	r, v := adoptable("Map.Set", "value", p, owner)
	if i := m.table.find(k, hash); i != none {
		value := &m.table.entries[i].value
		orphan := m.replace("Map.Set", *value, v)
		*value = r
		m.collect(orphan)
		return
	}
	if m.table == nil {
		m.table = new(table[K, cactus.Ref[T]])
	}
	m.owner.Adopt(v, 1)
	m.table.add(k, hash, r)
}

// Delete removes k, and reports whether it was there.
func (m *Map[K, T]) Delete(owner cactus.Node, k K) bool {
	if m.Len() == 0 {
		mustName[T]("Map.Delete", owner)
		return false
	}
	m.checkOwner("Map.Delete", owner)
	i := m.table.find(k, hashOf(k))
	if i == none {
		return false
	}
	orphan := m.replace("Map.Delete", m.table.entries[i].value, nil)
	m.table.remove(i)
	m.collect(orphan)
	return true
}

// Clear removes all the entries.
func (m *Map[K, T]) Clear(owner cactus.Node) {
	if m.Len() == 0 {
		mustName[T]("Map.Clear", owner)
		return
	}
	m.checkOwner("Map.Clear", owner)
	var links graph.Batch
	for r := range m.table.values() {
		m.letGo(r, &links)
	}
	m.table.clear()
	links.Collect(&graph.Releasing)
}

// Copy returns a Map of the same entries, on the terms of [Slice.Copy].
func (m *Map[K, T]) Copy() Map[K, T] {
	if m.Len() == 0 {
		return Map[K, T]{}
	}
	return Map[K, T]{table: m.table.clone(), ownership: m.copy()}
}

func (m *Map[K, T]) checkOwner(call string, owner cactus.Node) {
	if !m.knows(owner) {
		m.claim(call, owner, m.table.values())
	}
}
