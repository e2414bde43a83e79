package arc

import (
	"reflect"
	"sync"
	"sync/atomic"
)

// A domain is the lock of one graph. A link between two graphs merges their
// domains, as in union-find, and they never split. Only a root's lock counts.
type domain struct {
	mu     sync.Mutex
	merged atomic.Pointer[domain] // nil in a root; set once, under both locks
	rank   uint8                  // guarded by mu; bounds the way to this root
}

func (d *domain) root() *domain {
	for next := d.merged.Load(); next != nil; next = d.merged.Load() {
		d = next
	}
	return d
}

// Lock locks the root of d, whichever that is by the time it succeeds.
func (d *domain) Lock() { d.lockRoot() }

// Unlock unlocks the root of d, which cannot change while it is locked.
func (d *domain) Unlock() { d.root().mu.Unlock() }

func (d *domain) lockRoot() *domain {
	for {
		d = d.root()
		d.mu.Lock()
		if d.merged.Load() == nil {
			return d
		}
		d.mu.Unlock()
	}
}

// merge makes a and b one domain, and returns its root, locked. It takes the two
// locks in the order of their addresses; no other code holds two.
func merge(a, b *domain) *domain {
	for {
		a, b = a.root(), b.root()
		if a == b {
			return a.lockRoot()
		}
		if reflect.ValueOf(a).Pointer() > reflect.ValueOf(b).Pointer() {
			a, b = b, a
		}
		a.mu.Lock()
		if a.merged.Load() == nil {
			b.mu.Lock()
			if b.merged.Load() == nil {
				break
			}
			b.mu.Unlock()
		}
		a.mu.Unlock()
	}
	if a.rank < b.rank {
		a, b = b, a
	} else if a.rank == b.rank {
		a.rank++
	}
	b.merged.Store(a)
	b.mu.Unlock()
	return a
}
