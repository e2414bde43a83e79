package faulty

import (
	"context"

	"github.com/cactus-rc/cactus/arc"
)

type pump struct{ n int }

func (p *pump) run(ctx context.Context) { <-ctx.Done() }

func goOnlyBorrows() {
	a := arc.New(pump{}) // want `a, from New, is not released`
	arc.Go(a, a.Get().run)
	b := arc.New(pump{}) // want `b, from New, is not released`
	arc.Go(b, func(context.Context) { b.Get().n++ })
	arc.Go(a.Clone(), a.Get().run) // want `the handle from Clone is only read`
}

func goroutineKeepsClone(q arc.Arc[pump], log arc.Arc[int]) {
	own := log.Clone() // want `own, from Clone, is not released`
	arc.Go(q, func(context.Context) { *own.Get()++ })
}

func goroutineUsesHandles() {
	q, log := arc.New(pump{}), arc.New(0)
	defer log.Release()
	arc.Go(q, func(context.Context) {
		q.Get().n++  // want `^q goes to another goroutine, but is released through q at line \d+ without waiting for it; give it a Ref to its owner, and a clone of anything else$`
		*log.Get()++ // want `log goes to another goroutine`
	})
	q.Release()
}

func startedTooLate() {
	q := arc.New(pump{})
	q.Release()
	arc.Go(q, func(context.Context) {}) // want `q is used after Release`
}

func shutdownReleasesNothing(ctx context.Context, g *arc.Group) error {
	h := arc.New(pump{}) // want `h, from New, is not released`
	g.Add(h)
	return g.Shutdown(ctx, nil)
}

func returnsBeforeShutdown(ctx context.Context, g *arc.Group, bad bool) error {
	h := arc.New(pump{}) // want `h, from New, is not released or handed on before the return`
	if g.Add(h); bad {
		return nil
	}
	return g.Shutdown(ctx, h.CloseContext)
}
