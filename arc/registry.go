package arc

import (
	"context"
	"errors"
	"fmt"
	"sync"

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
	open    int                // guarded by mu: the entries that have a box
}

// An entry stands for its key from the start of one open to the end of the Drop.
type entry[K comparable, V any] struct {
	registry *Registry[K, V]
	key      K
	watch    graph.Watch

	opened chan struct{} // closed when open has ended, in any way
	gone   chan struct{} // closed when the entry has left the registry

	box     *box[V] // guarded by mu; nil unless open has succeeded
	waiters int     // guarded by mu: the callers that open is to give a handle
}

// Get returns a new handle to key's value. If there is none, it calls open, on
// this goroutine and under no lock, and returns the handle that open returns.
//
// Callers of one key share one open, and other keys do not wait for it. If it
// fails or panics, that reaches its own caller alone, and the next waiter tries
// its own. A handle that open returns beside an error is closed.
//
// A key is opened again only after its last value's Drop has finished, or the
// value has left its box through TryUnwrap or MakeMut. So neither open nor that
// Drop may Get the same key: it would wait for itself.
//
// ctx ends a wait, with ctx.Err(). It has no effect on a call that need not wait.
func (r *Registry[K, V]) Get(ctx context.Context, key K, open func() (Arc[V], error)) (Arc[V], error) {
	switch {
	case ctx == nil:
		panic(misuse.Of[V]("Registry.Get", fmt.Errorf("nil context: %w", misuse.ErrNil)))
	case open == nil:
		panic(misuse.Of[V]("Registry.Get", misuse.NilFunc("open")))
	}
	for {
		e, b, isNew := r.enter(key)
		if isNew {
			return e.open(open)
		}
		if b == nil {
			if b = e.await(ctx); b != nil {
				return Arc[V]{core.Strong(b, "Registry.Get")}, nil
			}
		} else if h, ok := b.upgrade("Registry.Get"); ok {
			return h, nil
		} else {
			wait(ctx, e.gone)
		}
		if err := ctx.Err(); err != nil {
			return Arc[V]{}, err
		}
	}
}

// Len returns the number of keys whose value is open: from the return of open to
// the end of its Drop.
func (r *Registry[K, V]) Len() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.open
}

// enter returns key's entry and its box. If it has no box yet, the caller must
// open it if it is new, and else await it.
func (r *Registry[K, V]) enter(key K) (e *entry[K, V], b *box[V], isNew bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if e = r.entries[key]; e != nil {
		if e.box == nil {
			e.waiters++
		}
		return e, e.box, false
	}
	e = &entry[K, V]{registry: r, key: key, opened: make(chan struct{}), gone: make(chan struct{})}
	if r.entries == nil {
		r.entries = map[K]*entry[K, V]{}
	}
	if key == e.key { // a NaN could never be found, or deleted
		r.entries[key] = e
	}
	return e, nil, true
}

func wait(ctx context.Context, done <-chan struct{}) {
	select {
	case <-done:
	case <-ctx.Done():
	}
}

// await returns the box, with a handle counted for the caller, or nil if open
// has failed or ctx has ended first.
func (e *entry[K, V]) await(ctx context.Context) *box[V] {
	wait(ctx, e.opened)
	e.registry.mu.Lock()
	defer e.registry.mu.Unlock()
	e.waiters--
	return e.box
}

func (e *entry[K, V]) open(open func() (Arc[V], error)) (Arc[V], error) {
	published := false
	defer func() {
		if !published {
			e.Gone()
		}
		close(e.opened)
	}()
	h, err := open()
	if err != nil {
		if closeErr := h.Close(); closeErr != nil {
			err = errors.Join(err, closeErr)
		}
		return Arc[V]{}, err
	}
	b := h.mustHold("Registry.Get")
	if !b.Alive() {
		panic(misuse.Of[V]("Registry.Get", misuse.ErrDropped))
	}
	e.publish(b)
	published = true
	return h, nil
}

// publish counts a handle for each waiter, so that all share this value however
// soon the first lets go of it. The caller holds b.
func (e *entry[K, V]) publish(b *box[V]) {
	if !b.addWeaks(oneWeak) {
		panic(misuse.Of[V]("Registry.Get", misuse.ErrOverflow))
	}
	d := join(b.end(), b.end())
	e.watch.Start(b.Vertex(), e)
	d.Unlock()

	r := e.registry
	r.mu.Lock()
	defer r.mu.Unlock()
	b.add(word(e.waiters) * oneHandle)
	e.box = b
	r.open++
}

// Tombstoned implements graph.Watcher. The key stays taken.
func (e *entry[K, V]) Tombstoned() {}

// Gone frees the key.
func (e *entry[K, V]) Gone() {
	r := e.registry
	r.mu.Lock()
	defer r.mu.Unlock()
	if e.box != nil {
		e.box.addWeaks(-oneWeak)
		r.open--
	}
	if delete(r.entries, e.key); len(r.entries) == 0 {
		r.entries = nil // a map never shrinks
	}
	close(e.gone)
}
