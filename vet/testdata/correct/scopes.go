package correct

import (
	"context"
	"errors"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
)

type tally struct{ n int }

func heldToTheEnd(a, b cactus.Rc[tally]) { defer cactus.Hold(a, b).Release() }

func heldValueOutlivesItsHandle() int {
	r := cactus.New(tally{})
	p, same := r.Get(), r
	s := cactus.Hold(r)
	defer s.Release()
	r.Release()
	return p.n + same.Get().n
}

func heldForTheCaller(s *arc.Scope) *tally {
	r := arc.New(tally{})
	defer r.Release()
	s.Hold(r)
	return r.Get()
}

func heldByACallee() {
	var s arc.Scope
	heldForTheCaller(&s).n++
	s.Release()
}

func heldPastTheUnlock(mu *sync.Mutex, all []arc.Arc[tally]) {
	var later arc.Scope
	defer later.Release()
	mu.Lock()
	defer mu.Unlock()
	for _, a := range all {
		later.Hold(a)
	}
}

func heldInEachTurn(ctx context.Context, all []arc.Arc[tally]) (err error) {
	var s arc.Scope
	for _, a := range all {
		s.Hold(a)
		err = errors.Join(err, s.CloseContext(ctx))
	}
	return err
}

func heldInBatches(all []arc.Arc[tally]) {
	var s arc.Scope
	for i, a := range all {
		s.Hold(a)
		if i%8 == 7 || i == len(all)-1 {
			s.Release()
		}
	}
}

func closedByAClosure(ctx context.Context, a arc.Arc[tally]) (err error) {
	var s arc.Scope
	defer func() { err = errors.Join(err, s.CloseContext(ctx)) }()
	s.Hold(a)
	s.Release()
	s.Hold(a)
	return nil
}

func releasedEarlyAndLate(a arc.Arc[tally]) {
	s := arc.Hold(a)
	defer s.Release()
	s.Release()
	s.Hold(a)
}

func releasedThroughAPointer(a arc.Arc[tally]) {
	var s arc.Scope
	p := &s
	s.Hold(a)
	s.Release()
	s.Hold(a)
	p.Release()
}

func neverFilled() { var s cactus.Scope; _ = &s }

func heldIfThere(a arc.Arc[tally], wanted bool) {
	var s *arc.Scope
	if wanted {
		s = arc.Hold(a)
	}
	if s != nil {
		s.Release()
	}
}

func heldThoughNil(a arc.Arc[tally], early bool) {
	b := a.Clone()
	if early {
		b.Release()
	}
	defer arc.Hold(b).Release()
	b.Release()
}

func scopeReturned(a arc.Arc[tally]) *arc.Scope { return arc.Hold(a) }

func releaseReturned(a arc.Arc[tally]) func() { return arc.Hold(a).Release }

func releasedByCleanup(t *testing.T, a arc.Arc[tally]) {
	s := new(arc.Scope)
	t.Cleanup(s.Release)
	s.Hold(a)
}

func tried(n arc.Node) bool {
	var s arc.Scope
	if !s.TryHold(n) {
		return false
	}
	defer s.Release()
	return true
}

func triedUnderALock(mu *sync.Mutex, n arc.Node) error {
	var s arc.Scope
	mu.Lock()
	ok := n != nil && s.TryHold(n)
	mu.Unlock()
	if !ok {
		return errors.New("gone")
	}
	return s.Close()
}

func triedWhenDead(t *testing.T) {
	r := arc.New(tally{})
	same := r
	r.Release()
	var s arc.Scope
	require.False(t, s.TryHold(r))
	if s.TryHold(same) {
		t.Error("held")
	}
	ok := s.TryHold(r)
	require.False(t, ok)
}

type edit struct{ held cactus.Scope }

func (e *edit) Drop() { e.held.Release() }

func scopeInAValue(a, b cactus.Rc[tally]) {
	e := cactus.New(edit{})
	defer e.Release()
	e.Get().held.Hold(a)
	e.Get().held.TryHold(b)
}

type caller struct{ peer arc.Arc[tally] }

func (s *caller) Close(ctx context.Context) error { return s.peer.CloseContext(ctx) }

func closedWithContext(ctx context.Context, peer arc.Arc[tally]) error {
	r := arc.NewCloser(caller{peer.Clone()})
	defer r.CloseContext(ctx)
	s := arc.NewCloser(&caller{peer.Clone()})
	return s.CloseContext(ctx)
}

type descriptor struct {
	refs  arc.Count[descriptor]
	peers map[int]arc.Arc[tally]
}

func (d *descriptor) last(ctx context.Context) error {
	peer := d.peers[0]
	return peer.CloseContext(ctx)
}

func countedWithContext(ctx context.Context) error {
	d := new(descriptor)
	d.refs.InitContext(d, (*descriptor).last)
	defer arc.Hold(&d.refs).Release()
	return d.refs.CloseContext(ctx)
}

func evicted(all *arc.Registry[string, tally], broken arc.Arc[tally]) {
	mine := broken.Clone()
	defer mine.Release()
	all.CompareAndForget("key", mine)
}
