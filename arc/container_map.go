package arc

import (
	"iter"
	"reflect"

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

// A mapContents has the entries of a Map.
type mapContents[K comparable] struct{ entries ordered.Table[K, *header] }

func (t *mapContents[K]) len() int { return t.entries.Len() }

func (t *mapContents[K]) appendTo(all []*header) []*header {
	for e := range t.entries.All() {
		all = append(all, e.Value)
	}
	return all
}

func (t *mapContents[K]) clone() contents {
	if t == nil {
		return new(mapContents[K])
	}
	return &mapContents[K]{*t.entries.Clone()}
}

func (m *anyMap[K]) each(like track.Box, yield func(K, *header) bool) {
	var keys []K
	m.container.each("Map.All", like, func(all contents) {
		for e := range all.(*mapContents[K]).entries.All() {
			keys = append(keys, e.Key)
		}
	}, func(i int, h *header) bool { return yield(keys[i], h) })
}

// load returns the value of k with a handle counted for the caller, or nil.
func (m *anyMap[K]) load(k K, like track.Box) (h *header) {
	hash := ordered.Hash(k)
	s := m.container.readLock()
	if s == nil {
		return nil
	}
	t := &s.contents.(*mapContents[K]).entries
	if i := ordered.Find(t, k, hash); i != ordered.None {
		h = t.At(i).Value
	}
	return s.tryCloneAndUnlock(h, like)
}

func (s *storage) tryCloneAndUnlock(h *header, like track.Box) *header {
	defer s.mu.RUnlock()
	if h != nil && (h.raiseShared() || h.tryAddHandle(boxAt(h, like), "Map.Load")) {
		return h
	}
	return nil
}

func (m *anyMap[K]) store(owner Node, k K, b track.Box, source *place) {
	hash := ordered.Hash(k)
	e := containerEdit{call: "Map.Store", like: b, at: &m.container}
	defer e.finish()
	h := e.beginAddingOne(owner, "value", (*mapContents[K])(nil), source)
	t := &e.storage.contents.(*mapContents[K]).entries
	if i := ordered.Find(t, k, hash); i != ordered.None {
		e.mustUnlinkLocked(t.At(i).Value)
		t.At(i).Value = h
	} else {
		t.Add(k, hash, h)
	}
	e.linkLocked()
}

func (m *anyMap[K]) delete(owner Node, k K, like track.Box) bool {
	hash := ordered.Hash(k)
	e := containerEdit{call: "Map.Delete", like: like, at: &m.container}
	defer e.finish()
	if !e.lockIfAny(owner) {
		return false
	}
	e.beginRemoving()
	t := &e.storage.contents.(*mapContents[K]).entries
	i := ordered.Find(t, k, hash)
	if i != ordered.None {
		e.mustUnlinkLocked(t.At(i).Value)
		t.Remove(i)
	}
	return i != ordered.None
}

func (m *anyMap[K]) replace(owner Node, like track.Box, entries map[K]*header) {
	keys, values := make([]K, 0, len(entries)), make([]*header, 0, len(entries))
	for k, h := range entries {
		keys, values = append(keys, k), append(values, h)
	}
	t := new(mapContents[K])
	for _, i := range ordered.Rank(reflect.ValueOf(keys)) {
		t.entries.Add(keys[i], ordered.Hash(keys[i]), values[i])
	}
	m.container.replace("Map.Replace", "value", like, owner, t, (*mapContents[K])(nil))
}
