package container

import (
	"iter"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/asan"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/ordered"
)

// A Map owns its values, and keeps them in order of insertion. Keys are compared
// as in a Go map, and own nothing.
type Map[K comparable, T any] struct {
	_       [0]*T // so that a Map of another type does not convert to this one
	entries owningMap[K]
}

// Len returns the number of entries.
func (m *Map[K, T]) Len() int { return m.entries.table.Len() }

// Get returns the value of k, and whether there is one.
func (m *Map[K, T]) Get(k K) (r cactus.Ref[T], ok bool) {
	inline(func() {
		e := lookUp(m.entries.table, k)
		r, ok = erase.Cast[cactus.Ref[T]](e), e != nil
	})
	return r, ok
}

// All yields the entries, oldest first. One that is added during the loop is not
// produced.
func (m *Map[K, T]) All() iter.Seq2[K, cactus.Ref[T]] {
	return func(yield func(K, cactus.Ref[T]) bool) {
		each(&m.entries.table, erase.Cast[func(K, element) bool](yield))
	}
}

// Set makes p the value of k. A key that is there already keeps its place.
func (m *Map[K, T]) Set(owner cactus.Node, k K, p cactus.Pointer[T]) {
	m.entries.set(call{"Map.Set", refOf(p)}, owner, k)
}

// Delete removes k, and reports whether it was there.
func (m *Map[K, T]) Delete(owner cactus.Node, k K) bool {
	return m.entries.delete(call{"Map.Delete", cactus.Ref[T]{}}, owner, k)
}

// Clear removes all the entries.
func (m *Map[K, T]) Clear(owner cactus.Node) {
	m.entries.clear(call{"Map.Clear", cactus.Ref[T]{}}, owner)
}

// Copy returns a Map of the same entries, on the terms of [Slice.Copy].
func (m *Map[K, T]) Copy() Map[K, T] { return Map[K, T]{entries: m.entries.clone()} }

// An owningMap is a [Map] from K to any type.
type owningMap[K comparable] struct {
	table *ordered.Table[K, element] // nil until the first Set
	links ownership
}

func (m *owningMap[K]) set(c call, owner cactus.Node, k K) {
	hash := ordered.Hash(k)
	m.checkOwner(c, owner)
	v := c.adoptable("value", owner)
	if i := ordered.Find(m.table, k, hash); i != ordered.None {
		value := &m.table.At(i).Value
		orphan := m.links.replace(c, *value, v)
		*value = elementOf(c.ref)
		m.links.collect(orphan)
		return
	}
	if m.table == nil {
		m.table = new(ordered.Table[K, element])
	}
	m.links.adopt(c, v)
	m.table.Add(k, hash, elementOf(c.ref))
}

func (m *owningMap[K]) delete(c call, owner cactus.Node, k K) bool {
	if m.table.Len() == 0 {
		c.mustName(owner)
		return false
	}
	m.checkOwner(c, owner)
	i := ordered.Find(m.table, k, ordered.Hash(k))
	if i == ordered.None {
		return false
	}
	orphan := m.links.replace(c, m.table.At(i).Value, nil)
	m.table.Remove(i)
	m.links.collect(orphan)
	return true
}

func (m *owningMap[K]) clear(c call, owner cactus.Node) {
	if m.table.Len() == 0 {
		c.mustName(owner)
		return
	}
	m.checkOwner(c, owner)
	var links graph.Batch
	for e := range m.table.All() {
		m.links.letGo(c, e.Value, &links)
	}
	m.table.Clear()
	links.Collect(&graph.Releasing)
}

func (m *owningMap[K]) clone() owningMap[K] {
	if m.table.Len() == 0 {
		return owningMap[K]{}
	}
	return owningMap[K]{m.table.Clone(), m.links.copy()}
}

func (m *owningMap[K]) checkOwner(c call, owner cactus.Node) {
	if !m.links.knows(owner) {
		m.links.claim(c, owner, func(yield func(element) bool) {
			each(&m.table, func(_ K, e element) bool { return yield(e) })
		})
	}
}

// lookUp returns the value of k, or nil if there is none.
func lookUp[K comparable, V any](t *ordered.Table[K, *V], k K) *V {
	if i := ordered.Find(t, k, ordered.Hash(k)); i != ordered.None {
		return t.At(i).Value
	}
	return nil
}

// each yields the entries that the table has at the start, unless they go before
// their turn. It stops if the table leaves that field, as it does when the value that
// has the field is dropped.
func each[K, V any](field **ordered.Table[K, V], yield func(K, V) bool) {
	t := *field
	if t == nil {
		return
	}
	end := t.NextSerial()
	t.All()(func(e *ordered.Entry[K, V]) bool {
		return e.Serial < end && yield(e.Key, e.Value) && asan.Peek(field) == t
	})
}
