package arc

import (
	"context"
	"runtime"
	"slices"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
)

// A pendingShutdown is a Shutdown on a goroutine of its own.
type pendingShutdown struct {
	ctx    context.Context
	cancel context.CancelFunc
	result chan error
}

func beginShutdown(t *testing.T, g *Group) *pendingShutdown {
	s := &pendingShutdown{result: make(chan error, 1)}
	s.ctx, s.cancel = context.WithCancel(t.Context())
	go func() { s.result <- g.Shutdown(s.ctx, nil) }()
	synctest.Wait()
	return s
}

func (s *pendingShutdown) isWaiting() bool {
	synctest.Wait()
	return len(s.result) == 0
}

func TestMemberStaysUntilAllThatDiesThroughItHasGone(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		var g Group
		a, refs := p.chain("a", "b", "c", "shared")
		shared := refs[3].Clone()
		defer shared.Release()
		Seal(refs[2])
		Adopt(refs[1], refs[2]) // a sealed link, which is the last to end
		g.Add(a)
		g.Add(refs[0])
		shifts := []*shift{startShift(a), startShift(refs[2])}
		a.Release()
		s := beginShutdown(t, &g)
		for _, shift := range shifts {
			require.Equal(t, refs[:1], membersOf(&g))
			require.True(t, s.isWaiting())
			shift.end()
		}
		require.Empty(t, membersOf(&g))
		require.Equal(t, "a b c", failedMachines(<-s.result))
	})
}

func TestShutdownDoesNotWaitForWhatAMemberKeepsByAHandle(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		var g Group
		m, kept := p.machine("m"), p.machine("kept")
		m.Get().onClose = kept.Release
		s := startShift(kept)
		g.Add(m)
		require.Equal(t, "m", failedMachines(g.Shutdown(t.Context(), m.CloseContext)))
		s.end()
		p.requireReported("kept")
	})
}

func TestShutdownCoversWhatAMemberUnlinksOnlyIfThatIsAMember(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		var g Group
		m, added, other := p.machine("m"), p.machine("added"), p.machine("other")
		self, children := m.Ref(), []Ref[machine]{added.Ref(), other.Ref()}
		m.Get().onClose = func() { Unadopt(self, children[0]); Unadopt(self, children[1]) }
		g.Add(m)
		g.Add(added)
		Adopt(m, added)
		Adopt(m, other)
		added.Release()
		other.Release()
		require.Equal(t, "m added", failedMachines(g.Shutdown(t.Context(), m.CloseContext)))
		p.requireReported("other")
	})
}

func TestChainOfGroupsDiesInLinearSpace(t *testing.T) {
	allocated := func(n int) uint64 {
		var outermost Group
		closed := 0
		head := New(0)
		for range n {
			next := NewWithDrop(0, func(int) { closed++ })
			Adopt(next, head)
			head.Release()
			head = next
			new(Group).Add(head)
		}
		outermost.Add(head)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		require.NoError(t, outermost.Shutdown(t.Context(), func(context.Context) error { head.Release(); return nil }))
		runtime.ReadMemStats(&after)
		require.Equal(t, n, closed)
		return after.TotalAlloc - before.TotalAlloc
	}
	require.Less(t, allocated(4000), 8*allocated(1000))
}

func TestMembershipChangesNothingVisible(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		var g Group
		h := p.machine("m")
		first := h.Ref()
		g.Add(h)
		require.Equal(t, [2]int{1, 0}, [2]int{h.StrongCount(), h.WeakCount()})
		_, ok := h.GetMut()
		require.True(t, ok)
		require.Same(t, first.Get(), h.MakeMut(nil))

		w := h.Downgrade()
		defer w.Release()
		h.MakeMut(nil)
		require.False(t, first.Alive())
		g.Add(h)
		require.Equal(t, []Ref[machine]{h.Ref()}, membersOf(&g), "a value that moves stays one member")

		copied := h.Clone()
		copied.MakeMut(func(*machine) machine { return machine{plant: p, name: "copy"} })
		require.Equal(t, []Ref[machine]{h.Ref()}, membersOf(&g))
		require.Equal(t, "copy", failedMachines(copied.Close()))
		require.Equal(t, "m", failedMachines(h.Close()))
		require.Empty(t, membersOf(&g))
	})
}

func TestUnwrappedValueLeavesItsGroup(t *testing.T) {
	for _, take := range []func(*Arc[int]) (int, bool){(*Arc[int]).TryUnwrap, (*Arc[int]).IntoInner} {
		synctest.Test(t, func(t *testing.T) {
			var g Group
			h := New(7)
			g.Add(h)
			s := beginShutdown(t, &g)
			v, ok := take(&h)
			require.True(t, ok && v == 7)
			require.NoError(t, <-s.result)
		})
	}
}

func TestGroupKeepsNoMemoryForMembersThatHaveGone(t *testing.T) {
	skipIfDebug(t)
	inUse := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	var g Group
	stays := New(0)
	defer stays.Release()
	g.Add(stays)
	const n = 20_000
	before, all := inUse(), make([]Arc[int], n)
	for i := range all {
		all[i] = New(i)
		g.Add(all[i])
	}
	last := weak.Make(all[n-1].Get())
	require.NoError(t, CloseAll(all))
	require.Less(t, inUse()-before, 4*n)
	require.Nil(t, last.Value())
	require.Len(t, slices.Collect(g.All()), 1)
}

func TestAddRefusesWhatIsNotAlive(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		var g Group
		refuses := func(n Node) {
			err := errorOfPanic(func() { g.Add(n) })
			assert.ErrorIs(t, err, cactus.ErrDropped, "%T", n)
			assert.ErrorContains(t, err, "Group.Add")
		}
		for _, n := range []Node{nil, Arc[int]{}, new(Link[int]), new(Count[int])} {
			refuses(n)
		}
		for _, waits := range []bool{false, true} {
			h := p.machine("m")
			ref := h.Ref()
			h.Get().onClose = func() { refuses(ref) }
			if waits {
				Go(h, func(ctx context.Context) { <-ctx.Done(); refuses(ref) })
			}
			h.Release()
			p.requireClosed("m")
			refuses(ref)
		}
		require.Empty(t, membersOf(&g))
	})
}

func TestShutdownOfAnEmptyGroup(t *testing.T) {
	var g Group
	ctx := cancelledContext()
	require.NoError(t, g.Shutdown(ctx, nil))
	require.ErrorIs(t, g.Shutdown(ctx, func(given context.Context) error {
		assert.Same(t, ctx, given)
		return assert.AnError
	}), assert.AnError)
	var none context.Context
	require.ErrorIs(t, errorOfPanic(func() { _ = g.Shutdown(none, nil) }), cactus.ErrNil)
}

func TestShutdownStandsInForClose(t *testing.T) {
	for name, drop := range map[string]func(owner Arc[machine]){
		"Set": func(owner Arc[machine]) { owner.Get().next.Set(owner, nil) },
		"Release": func(owner Arc[machine]) {
			h := owner.Get().next.Clone()
			owner.Get().next.Set(owner, nil)
			h.Release()
		},
		"goroutine": func(owner Arc[machine]) {
			Go(&owner.Get().next, untilCancelled)
			owner.Get().next.Set(owner, nil)
		},
	} {
		t.Run(name, func(t *testing.T) {
			inPlant(t, func(t *testing.T, p *plant) {
				var g Group
				owner, refs := p.chain("owner", "member", "below")
				g.Add(refs[1])
				err := g.Shutdown(t.Context(), func(context.Context) error {
					drop(owner)
					owner.Release()
					return machineError("letGo")
				})
				require.Equal(t, "letGo member below", failedMachines(err))
				p.requireReported("owner")
				require.Equal(t, map[string]context.Context{"owner": context.Background(), "member": t.Context(), "below": t.Context()}, p.contexts)
			})
		})
	}
}

func TestCloseCallComesBeforeAShutdown(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		var g Group
		m := p.machine("m")
		g.Add(m)
		s := beginShutdown(t, &g)
		require.Equal(t, "m", failedMachines(m.CloseContext(t.Context())))
		require.Same(t, t.Context(), p.contexts["m"])
		require.NoError(t, <-s.result)
	})
}

func TestEachErrorReachesOneOfSeveralShutdowns(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		var outer, inner Group
		a, refs := p.chain("a", "b", "c")
		outer.Add(a)
		outer.Add(refs[2])
		inner.Add(refs[1])
		Go(refs[1], untilCancelled)
		all := []*pendingShutdown{beginShutdown(t, &outer), beginShutdown(t, &inner), beginShutdown(t, &outer), beginShutdown(t, &inner)}
		a.Release()
		var errs []error
		for _, s := range all {
			errs = append(errs, <-s.result)
		}
		p.requireReported("")
		require.Len(t, failedMachines(errs...), len("a b c"))
		for name, ctx := range p.contexts {
			i := slices.IndexFunc(all, func(s *pendingShutdown) bool { return s.ctx == ctx })
			require.ErrorIs(t, errs[i], machineError(name))
		}
	})
}

func TestShutdownTakesNoErrorOfAMembersSibling(t *testing.T) {
	for depth := range 6 {
		inPlant(t, func(t *testing.T, p *plant) {
			root := New(0)
			for range depth {
				new(Group).Add(root)
			}
			var groups [2]Group
			var shifts []*shift
			for i, name := range []string{"a", "b"} {
				m := p.machine(name)
				groups[i].Add(m)
				Adopt(root, m)
				shifts = append(shifts, startShift(m))
				m.Release()
			}
			root.Release()
			a, b := beginShutdown(t, &groups[0]), beginShutdown(t, &groups[1])
			shifts[0].end()
			shifts[1].end()
			require.Equal(t, [2]string{"a", "b"}, [2]string{failedMachines(<-a.result), failedMachines(<-b.result)})
		})
	}
}

// A lastMomentContext has ended, and calls onErr when it is asked why.
type lastMomentContext struct {
	context.Context
	onErr func()
}

func (c lastMomentContext) Err() error {
	c.onErr()
	return c.Context.Err()
}

func TestShutdownSucceedsIfTheLastMemberGoesWithTheDeadline(t *testing.T) {
	var g Group
	h := New(0)
	g.Add(h)
	require.NoError(t, g.Shutdown(lastMomentContext{cancelledContext(), h.Release}, nil))
}

func TestErrorOutlastsTheShutdownThatGaveItsContext(t *testing.T) {
	for _, hasHeir := range []bool{false, true} {
		inPlant(t, func(t *testing.T, p *plant) {
			var g Group
			m := p.machine("m")
			g.Add(m)
			first := beginShutdown(t, &g)
			closing := newGate()
			m.Get().onClose = closing.pass
			finish := closing.holdUp(m.Release)
			first.cancel()
			require.Empty(t, failedMachines(<-first.result))
			if !hasHeir {
				finish()
				p.requireReported("m")
				return
			}
			heir := beginShutdown(t, &g)
			finish()
			require.Equal(t, "m", failedMachines(<-heir.result))
			p.requireReported("")
		})
	}
}

func TestDeadlineForcesNothingAndLosesNothing(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		var g Group
		a, refs := p.chain("a", "b", "c")
		number := New(0)
		for _, n := range []Node{number, a, refs[1], refs[2]} {
			g.Add(n)
		}
		s := startShift(refs[1])
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		err := g.Shutdown(ctx, a.CloseContext)
		require.ErrorIs(t, err, context.DeadlineExceeded)
		require.EqualError(t, err, "cactus: Close of arc.machine: a\n"+
			"cactus: Group.Shutdown: 4 members are left (3 arc.machine, 1 int): context deadline exceeded")
		p.requireClosed("a")
		s.end()
		p.requireReported("b c")
		require.Equal(t, context.Background(), p.contexts["b"])
		require.EqualError(t, g.Shutdown(ctx, nil), "cactus: Group.Shutdown: 1 member is left (1 int): context deadline exceeded")
		require.NoError(t, g.Shutdown(t.Context(), number.CloseContext))
	})
}

func TestLetGoThatPanicsOrExitsLosesNoError(t *testing.T) {
	for want, end := range map[any]func(){"letGo": func() { panic("letGo") }, nil: runtime.Goexit} {
		inPlant(t, func(t *testing.T, p *plant) {
			var g Group
			early, late := p.machine("early"), p.machine("late")
			g.Add(early)
			g.Add(late)
			together(func() {
				defer func() { assert.Equal(t, want, recover()) }()
				_ = g.Shutdown(t.Context(), func(context.Context) error {
					early.Release()
					end()
					return nil
				})
			})
			late.Release()
			p.requireReported("early late")
			require.Equal(t, context.Background(), p.contexts["late"])
		})
	}
}

func TestGroupMayBeAFieldOfWhatLetGoDrops(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		host, m := New(Group{}), p.machine("m")
		g := host.Get()
		Adopt(host, m)
		g.Add(host)
		g.Add(m)
		Go(m, untilCancelled)
		m.Release()
		require.Equal(t, "m", failedMachines(g.Shutdown(t.Context(), host.CloseContext)))
	})
}

func TestAllYieldsTheMembersOfOneMomentOldestFirst(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		var g Group
		a, refs := p.chain("a", "b", "c")
		slices.Reverse(refs)
		for _, r := range refs {
			g.Add(r)
		}
		for n := range g.All() {
			_, ok := As[int](n)
			require.False(t, ok)
			require.Equal(t, 1, refs[0].StrongCount(), "the pointer is borrowed")
			break
		}
		var seen []Ref[machine]
		for n := range g.All() {
			r, _ := As[machine](n)
			seen = append(seen, r)
			a.Release()
		}
		require.Equal(t, refs, seen)
	})
}

func TestShutdownInABubbleHearsOfADropOutsideIt(t *testing.T) {
	var g Group
	h := New(0)
	g.Add(h)
	waiting := make(chan struct{})
	together(func() { <-waiting; h.Release() }, func() {
		synctest.Test(t, func(t *testing.T) {
			s := beginShutdown(t, &g)
			close(waiting)
			assert.NoError(t, <-s.result)
		})
	})
}
