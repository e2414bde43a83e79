package container

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/ordered"
)

// A weakMap is either of the weak maps, from K to any type. Each entry watches the
// box of its key or its value, and leaves by itself when that box ends.
type weakMap[K comparable] struct {
	// table is behind a pointer, since MakeMut may move the map. Nil until needed.
	table *ordered.Table[K, *weakEntry[K]]
}

type weakEntry[K comparable] struct {
	value element
	watch graph.Watch

	table *ordered.Table[K, *weakEntry[K]]
	hash  uint32
}

// get returns the value of k, or nil if there is none.
func (m *weakMap[K]) get(k K) element {
	if e := lookUp(m.table, k); e != nil {
		return e.value
	}
	return nil
}

func (m *weakMap[K]) each(yield func(K, element) bool) {
	each(&m.table, func(k K, e *weakEntry[K]) bool { return yield(k, e.value) })
}

// entry returns the entry of k, which it makes if there is none.
func (m *weakMap[K]) entry(k K, hash uint32) (e *weakEntry[K], isNew bool) {
	if i := ordered.Find(m.table, k, hash); i != ordered.None {
		return m.table.At(i).Value, false
	}
	if m.table == nil {
		m.table = new(ordered.Table[K, *weakEntry[K]])
	}
	e = &weakEntry[K]{table: m.table, hash: hash}
	m.table.Add(k, hash, e)
	return e, true
}

// setWeakValue is [WeakValueMap.Set].
func (m *weakMap[K]) setWeakValue(k K, value core.Node) {
	hash := ordered.Hash(k)
	watched := core.NeedVertex("WeakValueMap.Set", "value", value, nil)
	if !isAlive(value) {
		m.delete(k)
		return
	}
	e, isNew := m.entry(k, hash)
	if !isNew {
		e.watch.Stop(nil)
	}
	e.value = elementOf(value)
	e.watch.Start(watched, e)
}

// setWeakKey is [WeakKeyMap.Set].
func setWeakKey(m *weakMap[element], key, value core.Node) {
	owner := core.NeedVertex("WeakKeyMap.Set", "key", key, value)
	child := core.Adoptable("WeakKeyMap.Set", "value", value, key)
	k := elementOf(key)
	if !isAlive(key) || !isAlive(value) {
		m.delete(k)
		return
	}
	e, isNew := m.entry(k, ordered.Hash(k))
	if isNew {
		e.watch.Start(owner, e)
	}
	var old graph.Batch
	e.watch.Own(child, &old)
	e.value = elementOf(value)
	old.Collect(&graph.Releasing)
}

func isAlive(r core.Node) bool { return core.Used(r).Header().IsAlive() }

func (m *weakMap[K]) delete(k K) bool {
	i := ordered.Find(m.table, k, ordered.Hash(k))
	if i == ordered.None {
		return false
	}
	var links graph.Batch
	m.table.At(i).Value.watch.Stop(&links)
	m.table.Remove(i)
	links.Collect(&graph.Releasing)
	return true
}

func (m *weakMap[K]) clear() {
	if m.table == nil {
		return
	}
	var links graph.Batch
	for e := range m.table.All() {
		e.Value.watch.Stop(&links)
	}
	m.table.Clear()
	links.Collect(&graph.Releasing)
}

// Tombstoned implements graph.Watcher. The entry's link stays until the box is
// gone, so that a key is dropped before its value.
func (e *weakEntry[K]) Tombstoned() graph.Awaiter {
	i := e.table.Chain(e.hash)
	for e.table.At(i).Value != e {
		i = e.table.Next(i)
	}
	e.table.Remove(i)
	return nil
}
