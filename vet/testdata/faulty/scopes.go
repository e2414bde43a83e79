package faulty

import (
	"context"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
)

func holdDiscarded(r cactus.Rc[int]) {
	cactus.Hold(r)       // want `the handle from Hold is discarded and never released; write defer Hold`
	defer cactus.Hold(r) // want `the handle from Hold is discarded and never released`
}

func holdNotReleased(r cactus.Rc[int], early bool) {
	s := cactus.Hold(r) // want `^s, from Hold, is not released or handed on before the return at line \d+; call its Release or Close$`
	if early {
		return
	}
	s.Release()
}

func scopeNotReleased(r cactus.Rc[int]) {
	var s cactus.Scope
	s.Hold(r) // want `s, from Hold, is not released`
	p, q := new(cactus.Scope), &cactus.Scope{}
	p.Hold(r)    // want `p, from Hold, is not released`
	q.TryHold(r) // want `q, from TryHold, is not released`
}

func scopeFilledAgain(r cactus.Rc[int]) {
	var s cactus.Scope
	s.Hold(r)
	s.Release()
	s.Hold(r) // want `s, from Hold, is not released`
}

func triedAndNotReleased(r cactus.Rc[int]) int {
	var s cactus.Scope
	if !s.TryHold(r) { // want `s, from TryHold, is not released`
		return 0
	}
	return 1
}

func holding(r cactus.Rc[int]) *cactus.Scope { return cactus.Hold(r) }

func holdOfACallee(r cactus.Rc[int]) {
	holding(r) // want `the handle from holding is discarded`
}

func holdOnlyReads() {
	r := cactus.New(1) // want `r, from New, is not released`
	defer cactus.Hold(r).Release()
}

func holdTooLate() {
	r := cactus.New(1)
	r.Release()
	defer cactus.Hold(r).Release() // want `r is used after Release`
}

func compareAndForgetOnlyReads(r arc.Arc[int]) {
	var all arc.Registry[int, int]
	all.CompareAndForget(1, r.Clone()) // want `the handle from Clone is only read`
}

func usedAfterCloseContext() int {
	r := arc.New(1)
	r.CloseContext(context.Background())
	return *r.Get() // want `r is used after CloseContext`
}

type client struct{}

func (*client) Close(context.Context) error { return nil }

type stream struct{}

func (*stream) Close(context.Context) error { return nil }

type halfClosed struct{}

func (*halfClosed) Close(how int) error { return nil }

func closersWithContext() []any {
	r := arc.NewCloser(client{})
	r.Get().Close(context.Background()) // want `its last release will call Close again`
	return []any{
		r,
		arc.New(stream{}),           // want `stream has no Drop method, and New will not call its Close`
		arc.NewCloser(halfClosed{}), // want `NewCloser panics`
	}
}
