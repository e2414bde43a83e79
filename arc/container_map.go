package arc

import (
	"cmp"
	"iter"
	"maps"
	"reflect"
	"slices"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/ordered"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Map is a field through which one value owns others, and finds them by key. Keys are
// compared as in a Go map, and own nothing. The zero Map is empty. What [Slice] says of races,
// copies, owners and drops holds for a Map too.
type Map[K comparable, T any] struct {
	_       [0]*T // so that a Map of another type does not convert to this one
	entries anyMap[K]
}

// Len returns the number of entries.
func (m *Map[K, T]) Len() int { return m.entries.container.len() }

// All yields the entries of one moment, oldest first, on the terms of [Slice.All].
func (m *Map[K, T]) All() iter.Seq2[K, Ref[T]] {
	return func(yield func(K, Ref[T]) bool) {
		m.entries.each((*box[T])(nil), erase.Cast[func(K, *header) bool](yield))
	}
}

// Load returns a new handle to the value of k. Like [Link.TryClone], it returns nil and false
// if there is none, or if that is tombstoned or dead.
func (m *Map[K, T]) Load(k K) (Arc[T], bool) {
	b := erase.Cast[*box[T]](m.entries.load(k, (*box[T])(nil)))
	return Arc[T]{core.Strong(b, "Map.Load")}, b != nil
}

// Store makes p the value of k. A key that is there already keeps its place.
func (m *Map[K, T]) Store(owner Node, k K, p Pointer[T]) {
	source, isPresent := sourceOf(p)
	m.entries.store(owner, k, boxOf(p, isPresent), source)
}

// Delete removes k, and reports whether it was there.
func (m *Map[K, T]) Delete(owner Node, k K) bool { return m.entries.delete(owner, k, (*box[T])(nil)) }

// Replace makes refs the entries, in one step. With none, it clears m. It enters them in the
// order of their keys, so that the order of later drops does not depend on that of a Go map.
func (m *Map[K, T]) Replace(owner Node, refs map[K]Ref[T]) {
	m.entries.replace(owner, (*box[T])(nil), erase.Cast[map[K]*header](refs))
}

// An anyMap is a Map from K to any type.
type anyMap[K comparable] struct{ container anyContainer }

// A mapContents has the entries of a Map. A Go map is the quickest to read, so their
// order is found only when a call needs it.
type mapContents[K comparable] struct {
	entries map[K]mapEntry
	added   uint64 // the entries so far
	peak    int    // the most that entries has held
}

type mapEntry struct {
	value  *header
	serial uint64
}

func (m *mapContents[K]) len() int { return len(m.entries) }

func (m *mapContents[K]) appendTo(all []*header) []*header {
	entries := make([]mapEntry, 0, len(m.entries))
	for _, e := range m.entries {
		entries = append(entries, e)
	}
	return appendValues(all, entries)
}

func appendValues(all []*header, entries []mapEntry) []*header {
	slices.SortFunc(entries, func(a, b mapEntry) int { return cmp.Compare(a.serial, b.serial) })
	for _, e := range entries {
		all = append(all, e.value)
	}
	return all
}

func (m *mapContents[K]) clone() contents {
	c := &mapContents[K]{entries: map[K]mapEntry{}}
	if m != nil {
		maps.Copy(c.entries, m.entries) // which, unlike maps.Clone, leaves the spare room behind
		c.added, c.peak = m.added, len(m.entries)
	}
	return c
}

func (m *mapContents[K]) add(k K, value *header) {
	m.entries[k] = mapEntry{value, m.added}
	m.added++
	m.peak = max(m.peak, len(m.entries))
}

func (m *anyMap[K]) each(like track.Box, yield func(K, *header) bool) {
	var keys []K
	var order []int
	m.container.each("Map.All", like, func(all contents) {
		var serials []uint64
		for k, e := range all.(*mapContents[K]).entries {
			keys, serials = append(keys, k), append(serials, e.serial)
		}
		order = ordered.Rank(reflect.ValueOf(serials))
	}, func(i int, h *header) bool { return yield(keys[order[i]], h) })
}

// load returns the value of k with a handle counted for the caller, or nil.
func (m *anyMap[K]) load(k K, like track.Box) *header {
	s := m.container.readLock()
	if s == nil {
		return nil
	}
	defer s.mu.RUnlock()
	h := s.contents.(*mapContents[K]).entries[k].value
	if h != nil && (h.raiseShared() || h.tryAddHandle(boxAt(h, like), "Map.Load")) {
		return h
	}
	return nil
}

func (m *anyMap[K]) store(owner Node, k K, b track.Box, source *place) {
	e := containerEdit{call: "Map.Store", like: b, at: &m.container}
	defer e.finish()
	h := e.beginAddingOne(owner, "value", (*mapContents[K])(nil), source)
	all := e.storage.contents.(*mapContents[K])
	if old, ok := all.entries[k]; ok {
		e.mustUnlinkLocked(old.value)
		all.entries[k] = mapEntry{h, old.serial}
	} else {
		all.add(k, h)
	}
	e.linkLocked()
}

func (m *anyMap[K]) delete(owner Node, k K, like track.Box) bool {
	e := containerEdit{call: "Map.Delete", like: like, at: &m.container}
	defer e.finish()
	if !e.lockIfAny(owner) {
		return false
	}
	e.beginRemoving()
	all := e.storage.contents.(*mapContents[K])
	old, ok := all.entries[k]
	if ok {
		e.mustUnlinkLocked(old.value)
		if delete(all.entries, k); ordered.IsSparse(len(all.entries), all.peak) {
			e.storage.contents = all.clone() // a map never shrinks
		}
	}
	return ok
}

func (m *anyMap[K]) replace(owner Node, like track.Box, entries map[K]*header) {
	keys, values := make([]K, 0, len(entries)), make([]*header, 0, len(entries))
	for k, h := range entries {
		keys, values = append(keys, k), append(values, h)
	}
	all := &mapContents[K]{entries: make(map[K]mapEntry, len(keys))}
	for _, i := range ordered.Rank(reflect.ValueOf(keys)) {
		all.add(keys[i], values[i])
	}
	m.container.replace("Map.Replace", "value", like, owner, all, (*mapContents[K])(nil))
}
