package arc

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/destructor"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// A keyTable is the state of a Registry, whatever the type of its values.
type keyTable[K comparable] struct {
	// mu is taken under the lock of a graph, and never the other way round.
	mu      sync.Mutex
	entries map[K]*entry[K] // guarded by mu
	peak    int             // guarded by mu: the most that entries has held
	open    int             // guarded by mu: the entries in it that have a box
}

// An entry stands for its key from the start of one open until the value, and all
// that dies through it, has been dropped.
type entry[K comparable] struct {
	table   *keyTable[K]
	key     K
	bubble  string      // of the goroutine that opens it
	watch   graph.Watch // guarded by the lock of the box's graph
	removed atomic.Bool // changes under mu

	// These are guarded by mu.
	box     *header         // nil unless open has succeeded
	ended   bool            // open has returned, in any way
	waiters map[*waiter]int // for the end of open, and after that for the removal; see broken
	// broken has the boxes that CompareAndForget has named during open. Each waiter has the
	// number of those that were there before it.
	broken []*header
}

func (t *keyTable[K]) len() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.open
}

// find returns a new entry, which the caller must open; or else key's box, which has the
// type of like, with a handle counted for the caller; or else ctx's error.
func (t *keyTable[K]) find(ctx context.Context, key K, like track.Box) (*entry[K], *header, error) {
	for {
		e, h, w := t.enter(key)
		switch {
		case w != nil:
			if e.await(ctx, w) {
				return nil, e.box, nil
			}
		case h == nil:
			return e, nil, nil
		case !h.tryAddHandle(boxAt(h, like), "Registry.Get"):
			if w = e.enlist(); w != nil {
				e.await(ctx, w)
			}
		case e.removed.Load(): // and so a writer may be changing the value through GetMut
			h.release(boxAt(h, like), &graph.Call{})
			continue
		default:
			return nil, h, nil
		}
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
	}
}

// forget reports whether it has forgotten a value that was open. For only, see remove.
func (t *keyTable[K]) forget(key K, only *header) bool {
	e, h := t.remove(key, only)
	if h != nil {
		e.unwatch(h)
	}
	return h != nil
}

// remove takes out key's entry, and returns it with its box. If only is not nil, it
// leaves an entry that does not have that box.
func (t *keyTable[K]) remove(key K, only *header) (*entry[K], *header) {
	t.mu.Lock()
	defer t.mu.Unlock()
	e := t.entries[key]
	if e != nil && only != nil && !e.ended && !slices.Contains(e.broken, only) {
		e.broken = append(e.broken, only)
	}
	if e == nil || only != nil && e.box != only {
		return nil, nil
	}
	e.removeLocked()
	return e, e.box
}

// enter returns key's entry, and its box or else a waiter for its open. If it returns
// neither, the entry is new, and the caller must open it.
func (t *keyTable[K]) enter(key K) (*entry[K], *header, *waiter) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if e := t.entries[key]; e != nil && e.ended {
		return e, e.box, nil
	} else if e != nil {
		return e, nil, e.enlistLocked(e.bubble)
	}
	e := &entry[K]{table: t, key: key, bubble: likelyBubble()}
	if key == e.key { // a NaN could never be found, or deleted
		t.entries[key] = e
		t.peak = max(t.peak, len(t.entries))
	}
	return e, nil, nil
}

// enlist returns a waiter for e's removal, or nil if that is past.
func (e *entry[K]) enlist() *waiter {
	e.table.mu.Lock()
	defer e.table.mu.Unlock()
	if e.removed.Load() {
		return nil
	}
	return e.enlistLocked("")
}

func (e *entry[K]) enlistLocked(from string) *waiter {
	if e.waiters == nil {
		e.waiters = map[*waiter]int{}
	}
	w := newWaiter(from)
	e.waiters[w] = len(e.broken)
	return w
}

func (e *entry[K]) wakeLocked() {
	for w := range e.waiters {
		w.wake()
	}
	e.waiters = nil
}

// await waits until w is woken or ctx ends. It reports whether open has succeeded meanwhile,
// and counted a handle for the caller.
func (e *entry[K]) await(ctx context.Context, w *waiter) bool {
	w.wait(ctx)
	e.table.mu.Lock()
	defer e.table.mu.Unlock()
	delete(e.waiters, w)
	return w.served
}

// open publishes the box of the handle that open makes, or else frees the key.
func (e *entry[K]) open(open func() (track.Box, error)) error {
	published := false
	defer func() {
		if !published {
			e.Gone()
		}
	}()
	b, err := open()
	if err != nil {
		return err
	}
	h := headerOf(b)
	h.mustBeHandled(b, "Registry.Get")
	if !h.IsAlive() {
		panic(core.MisuseOf(b, "Registry.Get", misuse.ErrDropped))
	}
	h.WithVertex(b, func(v *graph.Vertex) { e.watch.Start(v, e) })
	published = true
	if !e.publish(h) {
		e.unwatch(h)
	}
	return nil
}

// publish counts a handle for each waiter, so that all share this value however soon
// the first lets go of it. The caller has a handle. The result is false after Forget.
func (e *entry[K]) publish(h *header) bool {
	t := e.table
	t.mu.Lock()
	defer t.mu.Unlock()
	forgotten := slices.Index(e.broken, h)
	for w, after := range e.waiters {
		if w.served = forgotten < 0 || after <= forgotten; w.served {
			h.add(oneHandle)
		}
	}
	if forgotten >= 0 {
		e.removeLocked()
	}
	e.box, e.ended, e.broken = h, true, nil
	e.wakeLocked()
	if e.removed.Load() {
		return false
	}
	t.open++
	return true
}

func (e *entry[K]) unwatch(h *header) {
	h.locked(func(v *graph.Vertex) {
		if v != nil {
			e.watch.Stop(nil)
		}
	})
}

// Tombstoned implements graph.Watcher. The key stays taken until the drops are over.
func (e *entry[K]) Tombstoned() graph.Awaiter { return e }

// StandIns implements graph.Awaiter. A function given to OnCloseError may Get the key.
func (*entry[K]) StandIns() *destructor.StandIns { return nil }

// Gone implements graph.Awaiter, and lets the key be opened again.
func (e *entry[K]) Gone() {
	e.table.mu.Lock()
	defer e.table.mu.Unlock()
	e.ended = true
	e.removeLocked()
}

func (e *entry[K]) removeLocked() {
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
