package arc

import (
	"context"
	"errors"
	"maps"
	"sync"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
)

// A keyTable is the state of a Registry.
type keyTable[K comparable, V any] struct {
	// mu is taken under the lock of a graph, and never the other way round.
	mu      sync.Mutex
	entries map[K]*entry[K, V] // guarded by mu
	peak    int                // guarded by mu: the most that entries has held
	open    int                // guarded by mu: the entries in it that have a box
}

// An entry stands for its key from the start of one open until the value, and all
// that dies through it, has been dropped.
type entry[K comparable, V any] struct {
	table   *keyTable[K, V]
	key     K
	bubble  string      // of the goroutine that opens it
	watch   graph.Watch // guarded by the lock of the box's graph
	removed atomic.Bool // changes under mu

	// These are guarded by mu.
	box     *box[V]          // nil unless open has succeeded
	ended   bool             // open has returned, in any way
	waiters map[*waiter]bool // for the end of open, and after that for the removal
}

// remove takes out key's entry, and returns it with its box. If only is not nil, it
// leaves an entry that does not have that box.
func (t *keyTable[K, V]) remove(key K, only *box[V]) (*entry[K, V], *box[V]) {
	t.mu.Lock()
	defer t.mu.Unlock()
	e := t.entries[key]
	if e == nil || only != nil && e.box != only {
		return nil, nil
	}
	e.removeLocked()
	return e, e.box
}

// enter returns key's entry, and its box or else a waiter for its open. If it returns
// neither, the entry is new, and the caller must open it.
func (t *keyTable[K, V]) enter(key K) (*entry[K, V], *box[V], *waiter) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if e := t.entries[key]; e != nil && e.ended {
		return e, e.box, nil
	} else if e != nil {
		return e, nil, e.enlistLocked(e.bubble)
	}
	e := &entry[K, V]{table: t, key: key, bubble: likelyBubble()}
	if key == e.key { // a NaN could never be found, or deleted
		t.entries[key] = e
		t.peak = max(t.peak, len(t.entries))
	}
	return e, nil, nil
}

// enlist returns a waiter for e's removal, or nil if that is past.
func (e *entry[K, V]) enlist() *waiter {
	e.table.mu.Lock()
	defer e.table.mu.Unlock()
	if e.removed.Load() {
		return nil
	}
	return e.enlistLocked("")
}

func (e *entry[K, V]) enlistLocked(from string) *waiter {
	if e.waiters == nil {
		e.waiters = map[*waiter]bool{}
	}
	w := newWaiter(from)
	e.waiters[w] = true
	return w
}

func (e *entry[K, V]) wakeLocked() {
	for w := range e.waiters {
		w.wake()
	}
	e.waiters = nil
}

// await returns nil if ctx has ended first. After a wait for an open that succeeds,
// it returns the box, with a handle counted for the caller.
func (e *entry[K, V]) await(ctx context.Context, w *waiter) *box[V] {
	w.wait(ctx)
	e.table.mu.Lock()
	defer e.table.mu.Unlock()
	delete(e.waiters, w)
	return e.box
}

func (e *entry[K, V]) open(open func() (Arc[V], error)) (Arc[V], error) {
	published := false
	defer func() {
		if !published {
			e.free()
		}
	}()
	h, err := open()
	if err != nil {
		if closeErr := h.Close(); closeErr != nil {
			err = errors.Join(err, closeErr)
		}
		return Arc[V]{}, err
	}
	b := core.MustHold(h.handle, "Registry.Get")
	if !b.Alive() {
		panic(misuse.Of[V]("Registry.Get", misuse.ErrDropped))
	}
	b.WithVertex(func(v *graph.Vertex) { e.watch.Start(v, e) })
	published = true
	if !e.publish(b) {
		e.unwatch(b)
	}
	return h, nil
}

// publish counts a handle for each waiter, so that all share this value however soon
// the first lets go of it. The caller holds b. The result is false after Forget.
func (e *entry[K, V]) publish(b *box[V]) bool {
	t := e.table
	t.mu.Lock()
	defer t.mu.Unlock()
	b.add(word(len(e.waiters)) * oneHandle)
	e.box, e.ended = b, true
	e.wakeLocked()
	if e.removed.Load() {
		return false
	}
	t.open++
	return true
}

func (e *entry[K, V]) unwatch(b *box[V]) {
	b.locked(func(v *graph.Vertex) {
		if v != nil {
			e.watch.Stop(nil)
		}
	})
}

// Tombstoned implements graph.Watcher. The key stays taken until the drops are over.
func (e *entry[K, V]) Tombstoned() (gone func()) { return e.free }

// free lets the key be opened again.
func (e *entry[K, V]) free() {
	e.table.mu.Lock()
	defer e.table.mu.Unlock()
	e.ended = true
	e.removeLocked()
}

func (e *entry[K, V]) removeLocked() {
	if e.ended {
		e.wakeLocked()
	}
	if e.removed.Load() {
		return
	}
	e.removed.Store(true)
	t := e.table
	if e.box != nil {
		t.open--
	}
	// A map never shrinks, and neither does its clone.
	delete(t.entries, e.key)
	if len(t.entries) < t.peak/4 {
		t.entries, t.peak = maps.Collect(maps.All(t.entries)), len(t.entries)
	}
}
