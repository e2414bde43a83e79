package arc

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/misuse"
	"github.com/cactus-rc/cactus/internal/track"
)

// A Registry shares one open value for each key: a listener for each address, or
// a database for each path. It keeps nothing alive, but counts as a weak handle
// to each value. The zero Registry is empty. It must not be copied after first use.
type Registry[K comparable, V any] struct {
	_ [0]*V // so that a Registry of another type does not convert to this one
	// The entries point at the table, which must therefore outlast the value that the
	// Registry may be a field of.
	table atomic.Pointer[keyTable[K]]
}

func (r *Registry[K, V]) keys() *keyTable[K] {
	if r.table.Load() == nil {
		r.table.CompareAndSwap(nil, &keyTable[K]{entries: map[K]*entry[K]{}})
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
// for itself if it came from open, or from a Drop or a goroutine in that span: one of the value,
// of another member of its cycle, or of what it owned. A function given to
// [OnCloseError] may Get the key, since the errors of those Drops are reported once
// it is free. The exception is an error from a Release, Set or Unadopt inside such a
// Drop. So return the result of Close there, and let the links end by themselves.
func (r *Registry[K, V]) Get(ctx context.Context, key K, open func() (Arc[V], error)) (opened Arc[V], err error) {
	const call = "Registry.Get"
	var like *box[V]
	switch {
	case ctx == nil:
		panic(core.MisuseOf(like, call, fmt.Errorf("nil context: %w", misuse.ErrNil)))
	case open == nil:
		panic(core.MisuseOf(like, call, misuse.NilFunc("open")))
	}
	e, h, err := r.keys().find(ctx, key, like)
	if e == nil {
		return Arc[V]{core.Strong(erase.Cast[*box[V]](h), call)}, err
	}
	err = e.open(func() (_ track.Box, err error) {
		if opened, err = open(); err != nil {
			return nil, joinClose(err, opened.Close())
		}
		return core.Use(opened.handle), nil
	})
	return opened, err
}

// joinClose returns the error of an open, with that of the handle that came beside it.
func joinClose(err, closeErr error) error {
	if closeErr != nil {
		return errors.Join(err, closeErr)
	}
	return err
}

// Forget makes the next Get of key open a new value, as for a connection that has
// broken. Those who hold the old value keep it, so the two may be open at once; the
// end of the old one leaves the new one alone. An open that is under way still serves
// the calls that wait for it already. Forget of a key that is not there does nothing.
func (r *Registry[K, V]) Forget(key K) { r.keys().forget(key, nil) }

// CompareAndForget is [Registry.Forget] if key's value is still old, and reports
// whether it was. So when many holders find one connection broken, the first forgets
// it, and the others spare its successor. It returns false if old is nil.
//
// While key's open is running, the key has no value yet, so CompareAndForget returns
// false. But if open goes on to return old, the call has had the effect of Forget.
func (r *Registry[K, V]) CompareAndForget(key K, old Pointer[V]) bool {
	b, _ := core.BoxOf(old).(*box[V])
	return b != nil && r.keys().forget(key, &b.header)
}

// Len returns the number of keys whose value is open: from the return of open until
// the key can be opened again.
func (r *Registry[K, V]) Len() int { return r.keys().len() }
