package arc

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/misuse"
)

// A Registry shares one open value for each key: a listener for each address, or
// a database for each path. It keeps nothing alive, but counts as a weak handle
// to each value. The zero Registry is empty. It must not be copied after first use.
type Registry[K comparable, V any] struct {
	// The entries point at the table, which must therefore outlast the value that the
	// Registry may be a field of.
	table atomic.Pointer[keyTable[K, V]]
}

func (r *Registry[K, V]) keys() *keyTable[K, V] {
	if r.table.Load() == nil {
		r.table.CompareAndSwap(nil, &keyTable[K, V]{entries: map[K]*entry[K, V]{}})
	}
	return r.table.Load()
}

// Get returns a new handle to key's value. If there is none, it calls open, on
// this goroutine and under no lock, and returns the handle that open returns.
//
// Callers of one key share one open, and other keys do not wait for it. If it
// fails or panics, that reaches its own caller alone, and the next waiter tries
// its own. A handle that open returns beside an error is closed.
// So if open keeps failing slowly, the last of n waiters waits n times as long. To
// bound that, give ctx a deadline: ctx ends a wait, with ctx.Err(). It has no effect
// on a call that need not wait, and does not end the caller's own open.
//
// A key is opened again only after its last value has been dropped, along with all
// that died because that value owned it; or after the value has left its box through
// TryUnwrap or MakeMut; or after [Registry.Forget]. So a Get of the key would wait
// for itself if it came from open, or from a Drop in that span: the Drop of the value,
// of another member of its cycle, or of what it owned. A function given to
// [OnCloseError] may Get the key, since the errors of those Drops are reported once
// it is free. The exception is an error from a Release, Set or Unadopt inside such a
// Drop. So return the result of Close there, and let the links end by themselves.
func (r *Registry[K, V]) Get(ctx context.Context, key K, open func() (Arc[V], error)) (Arc[V], error) {
	switch {
	case ctx == nil:
		panic(misuse.Of[V]("Registry.Get", fmt.Errorf("nil context: %w", misuse.ErrNil)))
	case open == nil:
		panic(misuse.Of[V]("Registry.Get", misuse.NilFunc("open")))
	}
	for {
		e, b, w := r.keys().enter(key)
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
func (r *Registry[K, V]) Forget(key K) { r.forget(key, nil) }

// CompareAndForget is [Registry.Forget] if key's value is still old, and reports
// whether it was. So when many holders find one connection broken, the first forgets
// it, and the others spare its successor. It returns false if old is nil.
func (r *Registry[K, V]) CompareAndForget(key K, old Pointer[V]) bool {
	b, _ := core.BoxOf(old).(*box[V])
	return b != nil && r.forget(key, b)
}

// forget reports whether it has forgotten a value that was open. For only, see remove.
func (r *Registry[K, V]) forget(key K, only *box[V]) bool {
	e, b := r.keys().remove(key, only)
	if b != nil {
		e.unwatch(b)
	}
	return b != nil
}

// Len returns the number of keys whose value is open: from the return of open until
// the key can be opened again.
func (r *Registry[K, V]) Len() int {
	t := r.keys()
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.open
}
