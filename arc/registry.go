package arc

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"sync"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
)

// A Registry shares one open value for each key: a listener for each address, or
// a database for each path. It keeps nothing alive, but counts as a weak handle
// to each value. The zero Registry is empty. It must not be copied after first use.
type Registry[K comparable, V any] struct {
	// mu is taken under the lock of a graph, and never the other way round.
	mu      sync.Mutex
	entries map[K]*entry[K, V] // guarded by mu
	peak    int                // guarded by mu: the most that entries has held
	open    int                // guarded by mu: the entries in it that have a box
}

// An entry stands for its key from the start of one open until the value, and all
// that dies through it, has been dropped.
type entry[K comparable, V any] struct {
	registry *Registry[K, V]
	key      K
	watch    graph.Watch // guarded by the lock of the box's graph
	removed  atomic.Bool // changes under mu

	// These are guarded by mu.
	box     *box[V]          // nil unless open has succeeded
	ended   bool             // open has returned, in any way
	waiters map[*waiter]bool // for the end of open, and after that for the removal
}

// Get returns a new handle to key's value. If there is none, it calls open, on
// this goroutine and under no lock, and returns the handle that open returns.
//
// Callers of one key share one open, and other keys do not wait for it. If it
// fails or panics, that reaches its own caller alone, and the next waiter tries
// its own. A handle that open returns beside an error is closed.
// So if open keeps failing slowly, the last of n waiters waits n times as long. To
// bound that, give ctx a deadline: ctx ends a wait, with ctx.Err(). It has no effect
// on a call that need not wait.
//
// A key is opened again only after its last value has been dropped, along with all
// that died because that value owned it; or after the value has left its box through
// TryUnwrap or MakeMut; or after [Registry.Forget]. So a Get of the key would wait
// for itself if it came from open, or from a Drop in that span: the Drop of the value,
// of another member of its cycle, or of what it owned. A function given to
// [OnCloseError] may Get the key, since the errors of those Drops are reported once
// it is free. The exception is an error from a Release inside such a Drop, so return
// the result of Close there.
func (r *Registry[K, V]) Get(ctx context.Context, key K, open func() (Arc[V], error)) (Arc[V], error) {
	switch {
	case ctx == nil:
		panic(misuse.Of[V]("Registry.Get", fmt.Errorf("nil context: %w", misuse.ErrNil)))
	case open == nil:
		panic(misuse.Of[V]("Registry.Get", misuse.NilFunc("open")))
	}
	for {
		e, b, w := r.enter(key)
		switch {
		case w != nil:
			if b = e.await(ctx, w); b != nil {
				return Arc[V]{core.Strong(b, "Registry.Get")}, nil
			}
		case b == nil:
			return e.open(open)
		case !b.tryRaise("Registry.Get"):
			if w = e.enlist(); w != nil {
				e.await(ctx, w)
			}
		case e.removed.Load(): // and so a writer may be changing b through GetMut
			b.release()
			continue
		default:
			return Arc[V]{core.Strong(b, "Registry.Get")}, nil
		}
		if err := ctx.Err(); err != nil {
			return Arc[V]{}, err
		}
	}
}

// Forget makes the next Get of key open a new value, as for a connection that has
// broken. Those who hold the old value keep it, so the two may be open at once; the
// end of the old one leaves the new one alone. An open that is under way still serves
// the calls that wait for it already. Forget of a key that is not there does nothing.
func (r *Registry[K, V]) Forget(key K) {
	if e, b := r.remove(key); b != nil {
		e.unwatch(b)
	}
}

func (r *Registry[K, V]) remove(key K) (*entry[K, V], *box[V]) {
	r.mu.Lock()
	defer r.mu.Unlock()
	e := r.entries[key]
	if e == nil {
		return nil, nil
	}
	e.removeLocked()
	return e, e.box
}

// Len returns the number of keys whose value is open: from the return of open until
// the key can be opened again.
func (r *Registry[K, V]) Len() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.open
}

// enter returns key's entry, and its box or else a waiter for its open. If it returns
// neither, the entry is new, and the caller must open it.
func (r *Registry[K, V]) enter(key K) (*entry[K, V], *box[V], *waiter) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if e := r.entries[key]; e != nil && e.ended {
		return e, e.box, nil
	} else if e != nil {
		return e, nil, e.enlistLocked()
	}
	e := &entry[K, V]{registry: r, key: key}
	if r.entries == nil {
		r.entries = map[K]*entry[K, V]{}
	}
	if key == e.key { // a NaN could never be found, or deleted
		r.entries[key] = e
		r.peak = max(r.peak, len(r.entries))
	}
	return e, nil, nil
}

// enlist returns a waiter for e's removal, or nil if that is past.
func (e *entry[K, V]) enlist() *waiter {
	e.registry.mu.Lock()
	defer e.registry.mu.Unlock()
	if e.removed.Load() {
		return nil
	}
	return e.enlistLocked()
}

func (e *entry[K, V]) enlistLocked() *waiter {
	if e.waiters == nil {
		e.waiters = map[*waiter]bool{}
	}
	w := newWaiter()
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
	e.registry.mu.Lock()
	defer e.registry.mu.Unlock()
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
	if published = true; !e.publish(b) {
		e.unwatch(b)
	}
	return h, nil
}

// publish counts a handle for each waiter, so that all share this value however soon
// the first lets go of it. The caller holds b. The result is false after Forget.
func (e *entry[K, V]) publish(b *box[V]) bool {
	r := e.registry
	r.mu.Lock()
	defer r.mu.Unlock()
	b.add(word(len(e.waiters)) * oneHandle)
	e.box, e.ended = b, true
	e.wakeLocked()
	if e.removed.Load() {
		return false
	}
	r.open++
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
	e.registry.mu.Lock()
	defer e.registry.mu.Unlock()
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
	r := e.registry
	if e.box != nil {
		r.open--
	}
	// A map never shrinks, and neither does its clone.
	if delete(r.entries, e.key); len(r.entries) < r.peak/4 {
		r.entries, r.peak = maps.Collect(maps.All(r.entries)), len(r.entries)
	}
}
