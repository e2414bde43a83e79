package arc

// Races that other libraries have lost.

import (
	"fmt"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
)

// use requires that the value of h is whole, and releases h.
func use(t *testing.T, h Arc[item]) {
	if !h.IsNil() && (!h.Alive() || h.Get().drops.Load() != 0) {
		t.Error("a new handle points at a dropped value")
	}
	h.Release()
}

// The first upgrade must not lend the second a count that the release has ended.
func TestTwoUpgradesAgainstTheLastRelease(t *testing.T) {
	eachKind(t, func(t *testing.T, create func(*atomic.Int32) Arc[item]) {
		var current atomic.Pointer[Weak[item]]
		current.Store(new(Weak[item]))
		upgrader := func() func() {
			var failed *Weak[item]
			return func() {
				w := current.Load()
				h, ok := w.Upgrade()
				if !ok {
					failed = w
				} else if w == failed {
					t.Error("Upgrade succeeds after it has failed")
				}
				use(t, h)
			}
		}
		drops := make([]atomic.Int32, rounds(15_000))
		during(func() {
			for i := range drops {
				a := create(&drops[i])
				w := a.Downgrade()
				current.Store(&w)
				a.Release()
			}
		}, upgrader(), upgrader())
		requireEachDroppedOnce(t, drops)
	})
}

func requireEachDroppedOnce(t *testing.T, drops []atomic.Int32) {
	t.Helper()
	for i := range drops {
		if n := drops[i].Load(); n != 1 {
			t.Fatalf("value %d is dropped %d times", i, n)
		}
	}
}

// A holder is a Cell, a Link, or a container of one element.
type holder struct {
	load  func() Arc[item]
	store func(Pointer[item])
}

func eachPlace(t *testing.T, f func(t *testing.T, p holder, create func(*atomic.Int32) Arc[item])) {
	t.Run("Cell", func(t *testing.T) {
		eachKind(t, func(t *testing.T, create func(*atomic.Int32) Arc[item]) {
			c := new(Cell[item])
			f(t, holder{c.Load, c.Store}, create)
		})
	})
	t.Run("Link", func(t *testing.T) {
		owner := New(Link[item]{})
		defer owner.Release()
		f(t, holder{owner.Get().Clone, func(p Pointer[item]) { owner.Get().Set(owner, p) }}, newItem)
	})
	t.Run("Link.TryClone", func(t *testing.T) {
		owner := New(Link[item]{})
		defer owner.Release()
		load := func() Arc[item] { h, _ := owner.Get().TryClone(); return h }
		f(t, holder{load, func(p Pointer[item]) { owner.Get().Set(owner, p) }}, newItem)
	})
	t.Run("Slice", func(t *testing.T) {
		owner := New(Slice[item]{})
		defer owner.Release()
		f(t, holder{func() Arc[item] {
			for _, r := range owner.Get().All() {
				return r.Clone()
			}
			return Arc[item]{}
		}, func(p Pointer[item]) {
			if p == nil {
				owner.Get().Replace(owner)
			} else {
				owner.Get().Replace(owner, p.Ref())
			}
		}}, newItem)
	})
	t.Run("Map", func(t *testing.T) {
		owner := New(Map[int, item]{})
		defer owner.Release()
		f(t, holder{func() Arc[item] { h, _ := owner.Get().Load(0); return h }, func(p Pointer[item]) {
			if p == nil {
				owner.Get().Delete(owner, 0)
			} else {
				owner.Get().Store(owner, 0, p)
			}
		}}, newItem)
	})
}

func TestLoadAgainstStore(t *testing.T) {
	eachPlace(t, func(t *testing.T, p holder, create func(*atomic.Int32) Arc[item]) {
		drops := make([]atomic.Int32, rounds(10_000))
		store := func(i int) {
			a := create(&drops[i])
			a.Get().data = i
			p.store(a)
			a.Release()
		}
		reader := func() func() {
			last := 0
			return func() {
				h := p.load()
				if h.IsNil() || h.Get().data < last {
					t.Errorf("%v follows value %d", h, last)
					return
				}
				last = h.Get().data
				use(t, h)
			}
		}
		store(0)
		during(func() {
			for i := 1; i < len(drops); i++ {
				store(i)
			}
		}, reader(), reader())
		p.store(nil)
		requireEachDroppedOnce(t, drops)
	})
}

// scribble makes the value wrong for a moment, if GetMut says that none can see it.
func scribble(a Arc[item]) bool {
	p, ok := a.GetMut()
	if ok {
		p.data = 1
		runtime.Gosched()
		p.data = 0
	}
	return ok
}

func peek(t *testing.T, h Arc[item]) {
	if !h.IsNil() && h.Get().data != 0 {
		t.Error("a reader sees a write through GetMut")
	}
}

func TestLoadAgainstAWriterThatReusesTheOldValue(t *testing.T) {
	eachPlace(t, func(t *testing.T, p holder, create func(*atomic.Int32) Arc[item]) {
		var drops atomic.Int32
		a, writes := create(&drops), 0
		read := func() {
			h := p.load()
			peek(t, h)
			h.Release()
		}
		during(func() {
			for writes < rounds(7500) && !t.Failed() {
				p.store(a)
				p.store(nil)
				if scribble(a) {
					writes++
				} else {
					runtime.Gosched()
				}
			}
		}, read, read)
		a.Release()
		require.EqualValues(t, 1, drops.Load())
	})
}

func TestDowngradeOfALinkAgainstAWriterThatReusesTheOldValue(t *testing.T) {
	var drops atomic.Int32
	owner, a := newItem(&drops), newItem(&drops)
	defer owner.Release()
	defer a.Release()
	link := &owner.Get().next
	during(func() {
		for i := 0; i < rounds(15_000) && !t.Failed(); i++ {
			link.Set(owner, a)
			link.Set(owner, nil)
			scribble(a)
		}
	}, func() {
		w := link.Downgrade()
		h, _ := w.Upgrade()
		peek(t, h)
		h.Release()
		w.Release()
	})
}

// The other goroutine always has a weak handle or a strong one, never both for long.
func TestGetMutAgainstUpgradeThenDowngrade(t *testing.T) {
	eachKind(t, func(t *testing.T, create func(*atomic.Int32) Arc[item]) {
		a := create(new(atomic.Int32))
		defer a.Release()
		w := a.Downgrade()
		during(func() {
			for range rounds(100_000) {
				if _, ok := a.GetMut(); ok {
					t.Fatal("GetMut misses the other goroutine")
				}
			}
		}, func() {
			h, _ := w.Upgrade()
			w.Release()
			w = h.Downgrade()
			h.Release()
		})
		w.Release()
		require.True(t, scribble(a))
	})
}

// The upgrader leaves a link behind, perhaps the value's first, so only one can win.
func TestUpgradeAgainstTakingTheValue(t *testing.T) {
	for name, take := range map[string]func(*Arc[item]) (taken bool){
		"TryUnwrap": func(a *Arc[item]) bool {
			v, ok := a.TryUnwrap()
			if ok {
				v.Drop()
			}
			return ok
		},
		"MakeMut": func(a *Arc[item]) bool {
			drops := a.Get().drops
			p := a.MakeMut(func(*item) item { return item{drops: new(atomic.Int32)} })
			p.data = 1
			return p.drops == drops
		},
	} {
		t.Run(name, func(t *testing.T) {
			eachKind(t, func(t *testing.T, create func(*atomic.Int32) Arc[item]) {
				race(t, 3000, func() (left, right, check func()) {
					var drops atomic.Int32
					var taken, upgraded bool
					a := create(&drops)
					w := a.Downgrade()
					left = func() { taken = take(&a); a.Release() }
					right = func() {
						var h Arc[item]
						if h, upgraded = w.Upgrade(); upgraded {
							peek(t, h)
							Adopt(h, h)
						}
						use(t, h)
					}
					return left, right, func() {
						assert.NotEqual(t, taken, upgraded)
						assert.EqualValues(t, 1, drops.Load())
					}
				})
			})
		})
	}
}

// Only the race detector can fail this one for want of synchronization.
func TestEveryReleaseSynchronizesBeforeWhatFollowsTheLast(t *testing.T) {
	eachKind(t, func(t *testing.T, create func(*atomic.Int32) Arc[item]) {
		for name, finish := range map[string]func(*Arc[item]) bool{
			"Drop":      func(a *Arc[item]) bool { return a.Close() == nil },
			"GetMut":    func(a *Arc[item]) bool { p, ok := a.GetMut(); return ok && p.data == 1 },
			"TryUnwrap": func(a *Arc[item]) bool { v, ok := a.TryUnwrap(); return ok && v.data == 1 },
		} {
			a := create(new(atomic.Int32))
			p, other := a.Get(), a.Clone()
			p.onDrop = func() { assert.Equal(t, 1, p.data, name) }
			together(func() {
				p.data = 1
				other.Release()
			}, func() {
				for !finish(&a) {
					runtime.Gosched()
				}
				a.Release()
			})
		}
	})
}

func TestBothEndsOfACycleAreReleasedAtOnce(t *testing.T) {
	race(t, 2500, func() (left, right, check func()) {
		var drops atomic.Int32
		a, b := newPair(&drops)
		return a.Release, b.Release, func() { assert.EqualValues(t, 2, drops.Load()) }
	})
}

func TestTwoGraphsAreJoinedFromBothSidesAtOnce(t *testing.T) {
	eachKind(t, func(t *testing.T, create func(*atomic.Int32) Arc[item]) {
		race(t, 2500, func() (left, right, check func()) {
			var drops atomic.Int32
			a, b := create(&drops), create(&drops)
			return func() { a.Get().next.Set(a, b) }, func() { b.Get().next.Set(b, a) }, func() {
				requireSound(t, a, b)
				a.Release()
				assert.Zero(t, drops.Load())
				b.Release()
				assert.EqualValues(t, 2, drops.Load())
			}
		})
	})
}

func TestOneGraphIsJoinedToTwoOthersAtOnce(t *testing.T) {
	eachKind(t, func(t *testing.T, create func(*atomic.Int32) Arc[item]) {
		race(t, 4000, func() (left, right, check func()) {
			var drops atomic.Int32
			shared := create(&drops)
			a, b := newPair(&drops)
			c, d := newPair(&drops)
			return func() { Adopt(a, shared) }, func() { Adopt(c, shared) }, func() {
				assert.True(t, Unadopt(a, shared) && Unadopt(c, shared), "the three have more than one lock")
				for _, h := range []*Arc[item]{&shared, &a, &b, &c, &d} {
					h.Release()
				}
				assert.EqualValues(t, 5, drops.Load())
			}
		})
	})
}

func TestFirstLinkAgainstTheLastRelease(t *testing.T) {
	race(t, 4000, func() (left, right, check func()) {
		var drops atomic.Int32
		a, child := newItem(&drops), newItem(&drops)
		ref := a.Ref()
		return a.Release, func() {
				if err := errorOfPanic(func() { Adopt(ref, child) }); err != nil {
					assert.ErrorIs(t, err, cactus.ErrDropped)
				}
			}, func() {
				assert.True(t, ref.borrowed[0].header.isForgotten())
				child.Release()
				assert.EqualValues(t, 2, drops.Load())
			}
	})
}

func TestTryCloneOfANilPointerToALink(t *testing.T) {
	h, ok := (*Link[item])(nil).TryClone()
	require.False(t, ok)
	require.True(t, h.IsNil())
}

func TestTryCloneAgainstTheLastRelease(t *testing.T) {
	eachKind(t, func(t *testing.T, create func(*atomic.Int32) Arc[item]) {
		race(t, 2500, func() (left, right, check func()) {
			var drops atomic.Int32
			a := create(&drops)
			ref := a.Ref()
			return a.Release, func() {
				h, _ := ref.TryClone()
				use(t, h)
			}, func() { assert.EqualValues(t, 1, drops.Load()) }
		})
	})
}

func TestTwoFirstElementsAtOnce(t *testing.T) {
	race(t, 2500, func() (left, right, check func()) {
		var drops atomic.Int32
		owner := New(Slice[item]{})
		add := func() {
			a := newItem(&drops)
			owner.Get().Append(owner, a)
			a.Release()
		}
		return add, add, func() {
			assert.Equal(t, 2, owner.Get().Len())
			owner.Get().Replace(owner)
			assert.EqualValues(t, 2, drops.Load())
			owner.Release()
		}
	})
}

func TestAppendLooksAgainForASeal(t *testing.T) {
	var drops atomic.Int32
	_, element := unheldChild(t, &drops)
	owner := New(Slice[item]{})
	defer owner.Release()
	overtake(t, element, func() { owner.Get().Append(owner, element) }, func() { Seal(element) })
	require.Equal(t, 1, endOf(element).Seal().Links(), "a link from after the Seal is an ordinary one")
}

func TestStrongCountAgainstTheFirstLink(t *testing.T) {
	var drops atomic.Int32
	owner := newItem(&drops)
	defer owner.Release()
	var current atomic.Pointer[box[item]]
	current.Store(owner.Ref().borrowed[0])
	count := func() {
		if ref := (Ref[item]{borrowed: borrowed[*box[item]]{current.Load()}}); ref.StrongCount() == 0 && ref.Alive() {
			t.Error("a live value has a count of 0")
		}
	}
	during(func() {
		for i := 0; i < rounds(15_000) && !t.Failed(); i++ {
			a := newItem(&drops)
			current.Store(a.Ref().borrowed[0])
			owner.Get().next.Set(owner, a)
			a.Release()
		}
	}, count, count, count)
}

func TestDropThatBlocksPanicsOrExitsHoldsUpOnlyItsOwn(t *testing.T) {
	for name, c := range map[string]struct {
		end   func()
		panic any
	}{"returns": {func() {}, nil}, "panics": {func() { panic("Drop") }, "Drop"}, "exits": {runtime.Goexit, nil}} {
		t.Run(name, func(t *testing.T) {
			var own, others atomic.Int32
			a, b := newPair(&own)
			below, shared, rescued := newItem(&own), newItem(&own), newItem(&others)
			hub := newItem(&others)
			for _, child := range []Node{below, shared, rescued, hub} {
				Adopt(a, child)
			}
			dying, waiting := b.Downgrade(), rescued.Downgrade()
			defer dying.Release()
			defer waiting.Release()
			b.Release()
			below.Release()
			rescued.Release()
			g := newGate()
			a.Get().onDrop = func() { g.pass(); c.end() }
			finish := g.holdUp(a.Release)

			var cycles atomic.Int32
			work := func() { // on the same graph, which gets a new lock
				x, y := newPair(&others)
				p, q := newPair(&others)
				Adopt(x, p)
				Adopt(y, hub)
				for _, h := range []*Arc[item]{&x, &y, &p, &q} {
					h.Release()
				}
				cycles.Add(1)
			}
			work()
			require.EqualValues(t, 4, others.Load())
			_, upgraded := dying.Upgrade()
			require.False(t, upgraded)
			rescued, upgraded = waiting.Upgrade()
			require.True(t, upgraded)
			shared.Release()
			require.LessOrEqual(t, own.Load(), int32(2), "a value is dropped before its owner")

			during(func() { require.Equal(t, c.panic, finish()) }, work, work)
			require.EqualValues(t, 4, own.Load())
			require.Equal(t, 4*cycles.Load(), others.Load())
			requireSound(t, hub, rescued)
			require.Equal(t, [2]int{1, 1}, [2]int{hub.StrongCount(), rescued.StrongCount()})
			hub.Release()
			rescued.Release()
		})
	}
}

// A prober runs its function as each kind of user code that arc calls.
type prober struct{ probe func() }

func (p *prober) DropOrder() int { p.probe(); return 0 }
func (p *prober) Close() error   { p.probe(); return assert.AnError }
func (p *prober) String() string { p.probe(); return "" }

func TestNoUserCodeRunsUnderALock(t *testing.T) {
	hub, probes := New(0), 0
	defer hub.Release()
	probe := func() {
		probes++
		mu := &hub.Ref().borrowed[0].header.block.Load().domain.root().mu
		if assert.True(t, mu.TryLock(), "probe %d", probes) {
			mu.Unlock()
		}
	}
	OnCloseError(func(error) { probe() })
	defer OnCloseError(nil)
	owner := New(Link[prober]{})
	defer owner.Release()
	a, b, below := NewCloser(prober{probe}), NewCloser(prober{probe}), NewCloser(prober{probe})
	for _, link := range [][2]Node{{a, b}, {b, a}, {b, below}, {a, hub}} {
		Adopt(link[0], link[1])
	}
	owner.Get().Set(owner, a)
	below.MakeMut(func(p *prober) prober { probe(); return *p })
	for _, h := range []*Arc[prober]{&a, &b, &below} {
		h.Release()
	}
	require.Equal(t, 3, probes, "clone, and Close and the report of the copy")
	require.Equal(t, "Link[arc.prober]()", fmt.Sprint(owner.Get()))
	owner.Get().Set(owner, nil)
	require.Equal(t, 3+1+2+3+3, probes, "then String, and each DropOrder, Close and report")
}
