package graph

import (
	"sync"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/destructor"
)

// An Awaiter waits until a value, and all that dies through it, has been dropped.
type Awaiter interface {
	// Gone says that the wait is over, on the terms of a [Watcher].
	Gone()
	// StandIns returns the calls that may stand in for the Close that those drops lack.
	// Nil says that no error of theirs may be reported before Gone, since a report is
	// user code, which may wait for the same thing.
	StandIns() *destructor.StandIns
}

// A debt is what an Awaiter is owed. Paused cycles carry it to other goroutines and
// other graphs, so it is counted in shares: one for each collection that has an
// errand for it, paused or not, and one for each debt just inside it.
type debt struct {
	awaiter Awaiter
	shares  atomic.Int64
	outer   *debt       // of a value that this one dies through
	spoiled atomic.Bool // see spoil

	// These sum up this debt and the outer ones.
	standIns *destructor.Nest
	keeper   *debt // the outermost that holds errors back

	mu     sync.Mutex
	errors []error // guarded by mu; only in a keeper
}

// newDebt returns a debt with one share, inside outer, which may be nil.
func newDebt(awaiter Awaiter, outer *debt) *debt {
	d := &debt{awaiter: awaiter, outer: outer.share()}
	d.shares.Store(1)
	if outer != nil {
		d.standIns, d.keeper = outer.standIns, outer.keeper
	}
	if s := awaiter.StandIns(); s == nil && d.keeper == nil {
		d.keeper = d
	} else if s != nil {
		d.standIns = d.standIns.Enclosing(s)
	}
	return d
}

// share adds a share to d, unless that is nil, and returns d.
func (d *debt) share() *debt {
	if d != nil {
		d.shares.Add(1)
	}
	return d
}

// spoil keeps each Shutdown that waits for d from returning, and so from letting the
// program exit ahead of its crash.
func (d *debt) spoil() {
	for d != nil && !d.spoiled.Swap(true) {
		d = d.outer
	}
}

// pay ends one share, and returns the errors that are no longer held back.
func (d *debt) pay() (errors []error) {
	for ; d != nil && d.shares.Add(-1) == 0; d = d.outer {
		if !d.spoiled.Load() || d.awaiter.StandIns() == nil {
			d.awaiter.Gone()
		}
		errors = append(errors, d.errors...)
	}
	return errors
}

// runDrop runs a destructor that has no Close call above it.
func (d *debt) runDrop(b Box) {
	s := d.standIns.Innermost()
	err := b.RunDrop(s.Context())
	if err == nil {
		return
	}
	for !s.Take(err) {
		if s = d.standIns.Innermost(); s == nil {
			d.report(err)
			return
		}
	}
}

func (d *debt) report(err error) {
	if d.keeper == nil {
		Releasing.Errors.Add(err)
		return
	}
	d.keeper.mu.Lock()
	defer d.keeper.mu.Unlock()
	d.keeper.errors = append(d.keeper.errors, err)
}
