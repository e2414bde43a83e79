package correct

import (
	"context"

	"github.com/cactus-rc/cactus/arc"
)

type pump struct {
	n   int
	log arc.Arc[int]
}

func (p *pump) run(ctx context.Context) { <-ctx.Done() }

func (p *pump) Close() error { return p.log.Close() }

func runsMethod() {
	q := arc.NewCloser(pump{log: arc.New(0)})
	arc.Go(q, q.Get().run)
	q.Release()
}

func newPump() arc.Arc[pump] {
	q := arc.NewCloser(pump{})
	arc.Go(q, q.Get().run)
	return q
}

func pointerOutlivesHandle() {
	q := arc.NewCloser(pump{})
	p := q.Get()
	arc.Go(q, func(ctx context.Context) {
		<-ctx.Done()
		p.n++
	})
	q.Release()
}

func refOutlivesHandle() {
	q := arc.NewCloser(pump{})
	defer q.Release()
	self := q.Ref()
	arc.Go(self, func(ctx context.Context) {
		<-ctx.Done()
		self.Get().n++
	})
}

func goroutinesReleaseClones(q arc.Arc[pump]) {
	log := arc.New(0)
	defer log.Release()
	for range 3 {
		own := log.Clone()
		arc.Go(q, func(context.Context) {
			defer own.Release()
			*own.Get()++
		})
	}
}

func waitsForGoroutine() {
	q, done := arc.New(0), make(chan struct{})
	defer q.Release()
	arc.Go(q, func(context.Context) {
		*q.Get()++
		close(done)
	})
	<-done
}

func shutsDownByMethodValue(ctx context.Context, g *arc.Group) error {
	h := newPump()
	g.Add(h)
	return g.Shutdown(ctx, h.CloseContext)
}

func shutsDownByClosure(ctx context.Context, g *arc.Group) error {
	h := newPump()
	g.Add(h)
	return g.Shutdown(ctx, func(ctx context.Context) error { return h.CloseContext(ctx) })
}

func shutsDownUnderDefer(ctx context.Context, g *arc.Group, bad bool) error {
	h := newPump()
	defer h.Release()
	if g.Add(h); bad {
		return nil
	}
	return g.Shutdown(ctx, h.CloseContext)
}

func shutsDownScope(ctx context.Context, g *arc.Group, a, b arc.Arc[pump]) error {
	held := arc.Hold(a, b)
	return g.Shutdown(ctx, held.CloseContext)
}

func shutdownWaits(ctx context.Context, g *arc.Group) error {
	h, log := newPump(), arc.New(0)
	defer log.Release()
	g.Add(h)
	arc.Go(h, func(context.Context) { *log.Get()++ })
	return g.Shutdown(ctx, h.CloseContext)
}

func deferredShutdownWaits(ctx context.Context, g *arc.Group) {
	h, log := newPump(), arc.New(0)
	defer log.Release()
	defer g.Shutdown(ctx, h.CloseContext)
	g.Add(h)
	arc.Go(h, func(context.Context) { *log.Get()++ })
}

type hub struct {
	turns int
	root  arc.Arc[pump]
	open  arc.Group
}

func newHub() *hub {
	h := &hub{root: newPump()}
	h.open.Add(h.root)
	return h
}

func (h *hub) Close(ctx context.Context) error { return h.open.Shutdown(ctx, h.root.CloseContext) }

func closerMayWait(ctx context.Context) {
	h := newHub()
	defer h.Close(ctx)
	arc.Go(h.root, func(context.Context) { h.turns++ })
}

func shutsDownField(ctx context.Context) error {
	h := newHub()
	return h.open.Shutdown(ctx, h.root.CloseContext)
}

func boxedHub() arc.Arc[hub] { return arc.NewCloser(hub{root: newPump()}) }
