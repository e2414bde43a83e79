package arc

// The concurrent model's use of Go, Group, Slice and Map.

import (
	"context"
	"runtime"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A shutdownCall is the context of one Shutdown.
type shutdownCall struct{ context.Context }

// start gives v a goroutine, to whose end v must have been closed so many times.
func (a *actor) start(v *vertex, closes int32) {
	g, r := a.newActor(-1, a.rng.Uint64()), v.record
	Go(r.ref, func(ctx context.Context) {
		defer func() {
			g.finishFor(r)
			assert.Equal(g.t, closes, r.closes.Load(), "a value is dropped under its goroutine")
			assert.True(g.t, r.ref.Value().record == r && !v.hidden)
		}()
		h, _ := r.ref.TryClone()
		g.hold(h)
		g.step()
		if g.rng.IntN(4) > 0 {
			g.finishFor(r) // or else it might keep v alive
			<-ctx.Done()
			assert.False(g.t, r.ref.Alive())
			v.notePeers()
			for range 3 {
				g.step()
				g.guard(func() { g.useContainers(v) })
			}
			g.guard(func() { v.links[g.rng.IntN(2)].Set(r.ref, g.pick()) })
		}
		if g.rng.IntN(4) == 0 {
			runtime.Goexit()
		}
	})
}

func (a *actor) useGoOrGroup(h Arc[*vertex]) {
	v, g := a.use(h), a.rng.IntN(len(a.groups))
	switch a.rng.IntN(8) {
	case 0, 1, 2:
		if a.runsGoroutines && a.id >= 0 {
			a.start(v, 0)
		}
	case 3, 4:
		v.inGroup[g].Store(true)
		a.groups[g].Add(h)
	case 5:
		isMember, found := v.inGroup[g].Load(), false
		if isMember {
			a.groups[g].Add(h) // the Add that the flag announces may be yet to come
		}
		for n := range a.groups[g].All() {
			r, _ := As[*vertex](n)
			found = found || r == h.Ref()
		}
		assert.True(a.t, found || !isMember, "All misses a member")
	default:
		ctx, cancel := context.WithCancel(context.Background())
		cancel() // since others keep members alive
		last := a.take()
		countErrors(a.groups[g].Shutdown(shutdownCall{ctx}, func(context.Context) error {
			last.Release()
			runtime.Gosched()
			return nil
		}))
	}
}

// useContainers is for a v that a holds, or whose goroutine a is.
func (a *actor) useContainers(v *vertex) {
	other, key := a.pick(), a.rng.IntN(2)
	switch op := a.rng.IntN(12); {
	case op == 0:
		h, _ := v.named.Load(key)
		a.hold(h)
	case op == 1:
		for _, r := range v.list.All() {
			h, ok := r.TryClone()
			assert.True(a.t, ok || !v.ref.Alive(), "All yields an element that has gone")
			if a.hold(h); key == 0 {
				break
			}
		}
	case op == 2:
		for _, r := range v.named.All() {
			assert.True(a.t, r.Alive() || !v.ref.Alive(), "All yields an entry that has gone")
		}
	case op == 3:
		if h, _ := v.list.PopFront(v.ref); h.Alive() {
			a.hold(h)
		} else {
			h.Release()
		}
	case op == 4:
		v.named.Delete(v.ref, key)
	case other.IsNil():
		v.list.Replace(v.ref)
	case op == 5:
		v.list.Remove(v.ref, other)
	case op == 6:
		v.list.Replace(v.ref, other.Ref(), a.pick().Ref())
	case op == 7:
		v.named.Replace(v.ref, map[int]Ref[*vertex]{key: other.Ref()})
	case op < 10:
		v.named.Store(v.ref, key, other)
	default:
		v.list.Append(v.ref, other)
	}
}

// judgeGroups needs a bubble at rest, where no value is half gone.
func (w *world) judgeGroups(live []*record) {
	for g := range w.groups {
		members := map[Ref[*vertex]]int{}
		for n := range w.groups[g].All() {
			r, _ := As[*vertex](n)
			members[r]++
		}
		for _, r := range live {
			if r.inGroup[g].Load() {
				require.Equal(w.t, 1, members[r.ref])
				delete(members, r.ref)
			}
		}
		require.Zero(w.t, len(members), "a group has members that have gone")
	}
}
