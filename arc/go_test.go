package arc

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/asan"
)

func TestGoKeepsNothingAlive(t *testing.T) {
	for name, prepare := range map[string]func(Node){"plain": func(Node) {}, "sealed": Seal, "cycle": func(n Node) { Adopt(n, n) }} {
		t.Run(name, func(t *testing.T) {
			inPlant(t, func(t *testing.T, p *plant) {
				m := p.machine("m")
				prepare(m)
				strong := m.StrongCount()
				Go(m, untilCancelled)
				require.Equal(t, [2]int{strong, 0}, [2]int{m.StrongCount(), m.WeakCount()})
				p.requireClosed("")
				m.Release()
				p.requireClosed("m")
			})
		})
	}
}

func TestGoRefusesWhatIsNilOrDead(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		never := func(context.Context) { t.Error("f runs") }
		for _, owner := range []Node{nil, Arc[int]{}, Ref[int]{}, new(Link[int]), (*Link[int])(nil), (*Count[int])(nil)} {
			require.ErrorIs(t, errorOfPanic(func() { Go(owner, never) }), cactus.ErrNil, "%T", owner)
		}
		m, refs := p.chain("a", "b")
		require.ErrorIs(t, errorOfPanic(func() { Go(m, nil) }), cactus.ErrNil)
		m.Release()
		p.requireClosed("a b")
		plain := New(0)
		dead := plain.Ref()
		plain.Release()
		for _, owner := range []Node{refs[0], refs[1], dead} {
			require.ErrorIs(t, errorOfPanic(func() { Go(owner, never) }), cactus.ErrDropped)
		}
	})
}

func TestOnlyTheTombstoneCancels(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		owner, refs := p.chain("owner", "m")
		first, second := startShift(&owner.Get().next), startShift(refs[1])
		first.end()
		h := refs[1].Clone()
		h.Release()
		var g Group
		g.Add(refs[1])
		require.Error(t, g.Shutdown(cancelledContext(), nil))
		require.False(t, first.isCancelled() || second.isCancelled())

		owner.Get().next.Set(owner, nil)
		require.ErrorIs(t, second.ctx.Err(), context.Canceled, "before Set returns")
		second.end()
		owner.Release()
		p.requireClosed("m owner")
	})
}

func TestCycleWaitsForEveryGoroutineOfEveryMember(t *testing.T) {
	for last := range 3 {
		inPlant(t, func(t *testing.T, p *plant) {
			a, refs := p.chain("a", "b", "c", "below")
			Adopt(refs[2], a)
			for i, r := range refs {
				r.Get().onOrder = func() int { return -i }
			}
			shifts := []*shift{startShift(a), startShift(a), startShift(refs[1])}
			below := startShift(refs[3])
			a.Release()
			for i := range shifts {
				p.requireClosed("")
				for k, r := range refs[:3] {
					require.False(t, r.Alive())
					require.Equal(t, refs[k+1], r.Get().next.Ref())
					require.True(t, shifts[k].isCancelled())
				}
				require.True(t, refs[3].Alive() && !below.isCancelled())
				shifts[(last+1+i)%3].end()
			}
			p.requireClosed("c b a")
			below.end()
			p.requireClosed("below")
		})
	}
}

func TestCallThatTombstonesGoesOnWithTheRest(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		root, refs := p.chain("root", "busy", "below")
		idle := p.machine("idle")
		Adopt(root, idle)
		startShift(idle).end()
		idle.Release()
		s := startShift(refs[1])
		require.Equal(t, "root idle", failedMachines(root.CloseContext(t.Context())))
		p.requireClosed("root idle")
		p.requireReported("")

		s.end()
		p.requireClosed("busy below")
		p.requireReported("busy below")
		require.Equal(t, context.Background(), p.contexts["busy"])
		require.Equal(t, context.Background(), p.contexts["below"])
	})
}

func TestGoroutineMayMakeTheLastReleaseOfItsOwnValue(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		h := p.machine("m")
		m := h.Get()
		startShift(h).endWith(func() {
			assert.NoError(t, h.Close())
			assert.Equal(t, "m", m.name)
		})
		p.requireClosed("m")
	})
}

func TestGoFromTheDestructorOfAPlainValue(t *testing.T) {
	for name, end := range map[string]func(){"returns": func() {}, "panics": func() { panic("Close") }, "exits": runtime.Goexit} {
		t.Run(name, func(t *testing.T) {
			inPlant(t, func(t *testing.T, p *plant) {
				h := p.machine("m")
				m, ref := h.Get(), h.Ref()
				var s *shift
				m.onClose = func() { s = startShift(ref); end() }
				together(func() {
					defer func() { assert.Equal(t, name == "panics", recover() != nil) }()
					h.Release()
				})
				p.requireClosed("m")
				require.True(t, s.isCancelled())
				require.Equal(t, "m", ref.Get().name)
				s.end()
				require.Empty(t, asan.Peek(&m.name))
				p.requireClosed("")
			})
		})
	}
}

func TestGoFromTheDestructorOfACycleMember(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		a, refs := p.chain("a", "b", "below")
		Adopt(refs[1], a)
		var first, second *shift
		refs[0].Get().onClose = func() { first = startShift(refs[1]) }
		refs[1].Get().onOrder = func() int { return 1 }
		require.Equal(t, "a b", failedMachines(a.Close()), "destructors that have begun go on")
		require.True(t, first.isCancelled())
		first.endWith(func() { second = startShift(refs[0]) })
		require.True(t, second.isCancelled())
		p.requireClosed("a b")
		require.Equal(t, "below", refs[0].Get().next.Get().next.Get().name)
		require.True(t, refs[2].Alive())
		second.end()
		p.requireClosed("below")
		p.requireReported("below")
	})
}

func TestGoFromDropOrderHoldsUpTheDestructors(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		a, refs := p.chain("a", "b")
		Adopt(refs[1], a)
		var shifts []*shift
		a.Get().onOrder = func() int { shifts = append(shifts, startShift(refs[1])); return 1 }
		a.Release()
		p.requireClosed("")
		require.True(t, shifts[0].isCancelled())
		shifts[0].end()
		p.requireClosed("b a")
		require.Len(t, shifts, 1)
	})
}

func TestGoOnAWaitingValueHoldsUpTheDestructors(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		a, refs := p.chain("a", "b")
		early := startShift(a)
		a.Release()
		late := startShift(refs[0])
		require.True(t, late.isCancelled())
		early.end()
		p.requireClosed("")
		late.end()
		p.requireClosed("a b")
	})
}

type countedMachine struct {
	refs Count[countedMachine]
	part Link[machine]
}

func TestGoFromTheCloseFunctionOfACount(t *testing.T) {
	for _, boxed := range []bool{false, true} {
		inPlant(t, func(t *testing.T, p *plant) {
			var s *shift
			v := new(countedMachine)
			v.refs.Init(v, func(v *countedMachine) error { s = startShift(&v.refs); return nil })
			part := p.machine("part")
			if boxed {
				v.part.Set(&v.refs, part)
				part.Release()
			}
			v.refs.Release()
			require.True(t, s.isCancelled())
			p.requireClosed("")
			s.endWith(func() { // recycles v
				*v = countedMachine{}
				v.refs.Init(v, nil)
			})
			part.Release()
			p.requireClosed("part")

			require.Equal(t, 1, v.refs.StrongCount(), "the end of the old life leaves the new one alone")
			s = startShift(&v.refs)
			require.False(t, s.isCancelled())
			v.refs.Release()
			require.True(t, s.isCancelled())
			s.end()
		})
	}
}

func TestGoOnAClosedCount(t *testing.T) {
	inPlant(t, func(t *testing.T, _ *plant) {
		v := new(countedMachine)
		v.refs.Init(v, nil)
		v.refs.Release()
		s := startShift(&v.refs)
		require.True(t, s.isCancelled())
		s.end()

		v.refs.Init(v, nil)
		v.refs.Ref()
		v.refs.Release()
		require.ErrorIs(t, errorOfPanic(func() { Go(&v.refs, untilCancelled) }), cactus.ErrDropped)
	})
}

func TestChainWithGoroutinesDiesInOrderOnASmallStack(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	synctest.Test(t, func(t *testing.T) {
		n, next := rounds(100_000), 0
		var g Group
		var refs []Ref[int]
		drop := func(i int) {
			if i == next {
				next++
			}
			// Each starts just in time, since all at once would take gigabytes under the race detector.
			if i+1 < n && i%16 > 0 {
				Go(refs[i+1], untilCancelled)
			}
		}
		first := NewWithDrop(0, drop)
		refs = append(refs, first.Ref())
		for i := 1; i < n; i++ {
			h := NewWithDrop(i, drop)
			if i%2 == 0 {
				g.Add(h)
			}
			Adopt(refs[i-1], h)
			refs = append(refs, h.Ref())
			h.Release()
		}
		require.NoError(t, g.Shutdown(t.Context(), first.CloseContext))
		require.Equal(t, n, next)
	})
}

func TestRegistryKeepsAKeyAcrossGoroutines(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		var r Registry[string, machine]
		var refs []Ref[machine]
		h, _ := r.Get(t.Context(), "key", func() (h Arc[machine], _ error) {
			h, refs = p.chain("a", "b", "c")
			return h, nil
		})
		var reported []string
		OnCloseError(func(err error) {
			again, getErr := r.Get(cancelledContext(), "key", func() (Arc[machine], error) { return Arc[machine]{}, assert.AnError })
			assert.ErrorIs(t, getErr, assert.AnError, "the key is not free")
			again.Release()
			reported = append(reported, failedMachines(err))
		})
		shifts := []*shift{startShift(refs[0]), startShift(refs[2])}
		h.Release()
		for _, s := range shifts {
			_, err := r.Get(cancelledContext(), "key", func() (Arc[machine], error) { return p.machine("early"), nil })
			require.ErrorIs(t, err, context.Canceled)
			require.Empty(t, reported)
			s.end()
		}
		require.Equal(t, []string{"a", "b", "c"}, reported)
		require.Zero(t, r.Len())
	})
}

func TestErrorsWaitForTheOutermostKey(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		var r Registry[string, machine]
		get := func(name string) Arc[machine] {
			h, _ := r.Get(t.Context(), name, func() (Arc[machine], error) { return p.machine(name), nil })
			return h
		}
		outer, inner, busy := get("outer"), get("inner"), p.machine("busy")
		s := startShift(busy)
		Adopt(outer, inner)
		Adopt(outer, busy)
		inner.Release()
		busy.Release()
		outer.Release()
		p.requireClosed("outer inner")
		p.requireReported("")
		s.end()
		p.requireReported("outer inner busy")
	})
}

func TestGetWaitsForTheGoroutinesOfTheOldValue(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		var r Registry[string, machine]
		get := func(name string) Arc[machine] {
			h, _ := r.Get(t.Context(), "key", func() (Arc[machine], error) { return p.machine(name), nil })
			return h
		}
		old := get("old")
		s := startShift(old)
		old.Release()
		got := make(chan Arc[machine], 1)
		go func() { got <- get("new") }()
		synctest.Wait()
		require.Empty(t, got)
		s.end()
		h := <-got
		h.Release()
		p.requireClosed("old new")
	})
}

func TestGoexitCountsAsAReturn(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		a, refs := p.chain("a", "b", "c")
		early, late := startShift(a), startShift(a)
		refs[1].Get().onClose = runtime.Goexit
		early.endWith(runtime.Goexit)
		a.Release()
		p.requireClosed("")
		late.endWith(runtime.Goexit)
		p.requireClosed("a b c")
	})
}

func TestPanicOnAGoroutineEndsTheProgram(t *testing.T) {
	const variable = "CACTUS_TEST_PANIC_IN"
	if where := os.Getenv(variable); where != "" {
		reach := func(place string) {
			if fmt.Println("reached", place); place == where {
				panic("in " + place)
			}
		}
		owner, child := NewWithDrop("owner", reach), NewWithDrop("child", reach)
		Adopt(owner, child)
		child.Release()
		Go(owner, func(ctx context.Context) { <-ctx.Done(); reach("f") })
		owner.Release()
		select {}
	}
	for where, reached := range map[string]string{"f": "reached f\n", "owner": "reached f\nreached owner\nreached child\n"} {
		cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$", "-test.timeout=1m")
		cmd.Env = append(os.Environ(), variable+"="+where)
		out, err := cmd.CombinedOutput()
		require.Error(t, err)
		require.Contains(t, string(out), reached+"panic: in "+where)
		require.Contains(t, string(out), "created by github.com/cactus-rc/cactus/arc.Go")
	}
}

func TestShutdownDoesNotGetAheadOfADestructorsPanic(t *testing.T) {
	const variable = "CACTUS_TEST_PANIC_AFTER"
	if os.Getenv(variable) != "" {
		synctest.Test(t, func(*testing.T) {
			var g Group
			owner := NewWithDrop(os.Getenv(variable), func(what string) {
				if what == "Goexit" {
					runtime.Goexit()
				}
			})
			member := NewWithDrop("in the member", func(text string) { panic(text) })
			last := NewWithDrop("the last", func(text string) { synctest.Wait(); fmt.Println("dropped", text) })
			Adopt(owner, member)
			Adopt(owner, last)
			g.Add(member)
			member.Release()
			last.Release()
			Go(owner, untilCancelled)
			fmt.Println("shut down:", g.Shutdown(context.Background(), owner.CloseContext))
		})
		return
	}
	for _, after := range []string{"return", "Goexit"} {
		cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$", "-test.timeout=1m")
		cmd.Env = append(os.Environ(), variable+"="+after)
		out, err := cmd.CombinedOutput()
		require.Error(t, err)
		require.Contains(t, string(out), "dropped the last\npanic: in the member")
		require.NotContains(t, string(out), "shut down")
	}
}

func TestValueWithARunningGoroutineIsNotUnique(t *testing.T) {
	for name, take := range map[string]func(*Arc[int]) bool{
		"GetMut":    func(h *Arc[int]) bool { _, ok := h.GetMut(); return ok },
		"MakeMut":   func(h *Arc[int]) bool { return *h.MakeMut(func(*int) int { return 2 }) == 1 },
		"TryUnwrap": func(h *Arc[int]) bool { _, ok := h.TryUnwrap(); return ok },
		"IntoInner": func(h *Arc[int]) bool { _, ok := h.IntoInner(); return ok },
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				h := New(1)
				ref, s := h.Ref(), startShift(h)
				assert.False(t, take(&h))
				assert.Equal(t, name == "MakeMut" || name == "IntoInner", s.isCancelled())
				assert.Equal(t, 1, ref.Value())
				s.end()
				h.Release()

				h = New(1)
				startShift(h).end()
				assert.True(t, take(&h), "once the goroutine has returned")
				h.Release()
			})
		})
	}
}

func TestMovedValueMayRunGoroutinesAgain(t *testing.T) {
	inPlant(t, func(t *testing.T, p *plant) {
		var r Registry[int, machine]
		var g Group
		h, _ := r.Get(t.Context(), 0, func() (Arc[machine], error) { return p.machine("m"), nil })
		g.Add(h)
		before := startShift(h)
		before.end()
		h.MakeMut(nil)
		s := startShift(h)
		require.False(t, s.isCancelled())
		h.Release()
		require.True(t, s.isCancelled() && before.isCancelled())
		p.requireClosed("")
		s.end()
		p.requireClosed("m")
		require.Empty(t, membersOf(&g))
	})
}

// The sizes of boxes and vertices have tests of their own.
func TestValueWithoutGoPaysNothing(t *testing.T) {
	skipIfDebug(t)
	var h Arc[int]
	require.EqualValues(t, 1, testing.AllocsPerRun(100, func() {
		h = New(0)
		h.Release()
	}))
}
