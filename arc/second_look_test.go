package arc

// Each test here stops a call at a lock, does what another goroutine could do
// meanwhile, and lets the call go on. So each second look is met on every run.

import (
	"fmt"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

const onMutex = "sync.Mutex.Lock"

// overtake runs call until it waits for the lock of n's graph, then all of other,
// and then the rest of call. The graph gets a new root, which lets other pass.
func overtake(t *testing.T, n Node, call, other func()) {
	t.Helper()
	old := endOf(n).block.Load().domain.lockRoot()
	finish := stalled(t, onMutex, call)
	old.merged.Store(&domain{rank: old.rank + 1})
	defer finish()
	defer old.mu.Unlock()
	other()
}

// unheldChild returns an owner, and its child, which has no handle.
func unheldChild(t *testing.T, drops *atomic.Int32) (Arc[item], Ref[item]) {
	owner, child := newItem(drops), newItem(drops)
	defer child.Release()
	t.Cleanup(owner.Release)
	owner.Get().next.Set(owner, child)
	return owner, child.Ref()
}

func requireSound(t *testing.T, nodes ...Node) {
	t.Helper()
	var vertices []*graph.Vertex
	for _, n := range nodes {
		vertices = append(vertices, endOf(n).Vertex())
	}
	require.NoError(t, graph.Check(vertices, func(b graph.Box) bool { return b.(track.Box).Header().Handles() > 0 }))
}

func TestLastReleaseLooksAgain(t *testing.T) {
	for name, c := range map[string]struct {
		meanwhile    func(*Arc[item])
		dropsByThen  int32
		dropsInTotal int32
	}{
		"upgraded":  {func(*Arc[item]) {}, 0, 1},
		"dropped":   {(*Arc[item]).Release, 1, 1},
		"unwrapped": {func(h *Arc[item]) { h.TryUnwrap() }, 0, 0},
		"moved":     {func(h *Arc[item]) { h.MakeMut(nil) }, 0, 1},
	} {
		t.Run(name, func(t *testing.T) {
			var drops atomic.Int32
			a := newItem(&drops)
			Adopt(a, a)
			Unadopt(a, a)
			w := a.Downgrade()
			defer w.Release()
			var h Arc[item]
			overtake(t, a, a.Release, func() {
				require.Equal(t, 1, w.StrongCount(), "the release is not over")
				h, _ = w.Upgrade()
				require.True(t, h.Alive())
				c.meanwhile(&h)
			})
			require.Equal(t, c.dropsByThen, drops.Load())
			h.Release()
			require.Equal(t, c.dropsInTotal, drops.Load())
		})
	}
}

func TestLastReleaseFindsItsValueDying(t *testing.T) {
	var drops atomic.Int32
	a, b := newPair(&drops)
	b.Release()
	g, ref := newGate(), a.Ref()
	a.Get().onDrop = g.pass
	var finish func() any
	overtake(t, a, a.Release, func() {
		h := ref.Clone()
		finish = g.holdUp(h.Release)
	})
	require.Nil(t, finish())
	require.EqualValues(t, 2, drops.Load())
}

func TestUpgradeFromZeroLooksAgain(t *testing.T) {
	for _, end := range []string{"held", "dying", "dead"} {
		t.Run(end, func(t *testing.T) {
			var drops atomic.Int32
			owner, child := unheldChild(t, &drops)
			w, g := child.Downgrade(), newGate()
			defer w.Release()
			unlink := func() { owner.Get().next.Set(owner, nil) }
			var upgraded, other Arc[item]
			overtake(t, owner, func() { upgraded, _ = w.Upgrade() }, func() {
				switch end {
				case "held":
					other = child.Clone()
				case "dying":
					child.Get().onDrop = g.pass
					finish := g.holdUp(unlink)
					t.Cleanup(func() { finish() })
				default:
					unlink()
				}
			})
			require.Equal(t, end != "held", upgraded.IsNil())
			upgraded.Release()
			other.Release()
			requireSound(t, owner)
		})
	}
}

// However the old target fares, a call that was given the link acts on the new one.
func TestCallsThroughALinkLookAgain(t *testing.T) {
	type scene struct {
		link        *Link[item]
		other, next Arc[item]
	}
	for name, call := range map[string]func(*testing.T, scene){
		"Clone": func(t *testing.T, s scene) {
			h := s.link.Clone()
			defer h.Release()
			assert.True(t, h.Ref() == s.next.Ref())
		},
		"StrongCount": func(t *testing.T, s scene) { assert.Equal(t, 2, s.link.StrongCount()) },
		"Format":      func(t *testing.T, s scene) { assert.Contains(t, fmt.Sprintf("%+v", s.link), "data:7") },
		"Adopt": func(t *testing.T, s scene) {
			Adopt(s.other, s.link)
			assert.True(t, Unadopt(s.other, s.next))
		},
		"Adopt by": func(t *testing.T, s scene) {
			Adopt(s.link, s.other)
			assert.True(t, Unadopt(s.next, s.other))
		},
		"Set": func(t *testing.T, s scene) {
			s.other.Get().next.Set(s.other, s.link)
			assert.True(t, s.other.Get().next.Ref() == s.next.Ref())
		},
		"View": func(t *testing.T, s scene) {
			view := View(s.link, 0)
			defer view.Release()
			assert.Equal(t, 3, s.next.StrongCount())
		},
		"Cell.Store": func(t *testing.T, s scene) {
			var c Cell[item]
			c.Store(s.link)
			assert.True(t, c.CompareAndSwap(s.next, nil))
		},
	} {
		for _, oldLives := range []bool{false, true} {
			t.Run(fmt.Sprint(name, " ", oldLives), func(t *testing.T) {
				var drops atomic.Int32
				owner, old := unheldChild(t, &drops)
				s := scene{&owner.Get().next, newItem(&drops), newItem(&drops)}
				defer s.other.Release()
				defer s.next.Release()
				s.next.Get().data = 7
				if oldLives {
					Adopt(owner, old)
				}
				overtake(t, owner, func() { call(t, s) }, func() { s.link.Set(owner, s.next) })
				require.Equal(t, oldLives, Unadopt(owner, old))
				require.EqualValues(t, 1, drops.Load(), "the call has kept the old target")
			})
		}
	}
}

// No lock lies between the two reads of Load, unless the value has lost its
// last handle in between. So the cell here starts with such a value.
func TestLoadLooksAgain(t *testing.T) {
	for _, oldLives := range []bool{false, true} {
		var drops atomic.Int32
		owner, old := unheldChild(t, &drops)
		next := newItem(&drops)
		var c Cell[item]
		c.swap(Arc[item]{core.Lent(old.borrowed[0])})
		var loaded Arc[item]
		overtake(t, owner, func() { loaded = c.Load() }, func() {
			c.swap(next.Clone())
			if !oldLives {
				owner.Get().next.Set(owner, nil)
			}
		})
		require.True(t, loaded.Ref() == next.Ref())
		old.borrowed[0].header.locked((*graph.Vertex).Tighten)
		require.Zero(t, old.borrowed[0].header.Handles())
		loaded.Release()
		next.Release()
		c.Store(nil)
	}
}

func TestCompareAndSwapLooksAgain(t *testing.T) {
	var drops atomic.Int32
	owner, child := unheldChild(t, &drops)
	var c Cell[item]
	overtake(t, owner, func() { assert.False(t, c.CompareAndSwap(nil, child)) }, func() { c.Store(owner) })
	require.Equal(t, 1, child.StrongCount())
	require.True(t, c.CompareAndSwap(owner, nil))
}

func TestUniquenessIsJudgedUnderTheLock(t *testing.T) {
	for name, isUnique := range map[string]func(*Arc[item]) bool{
		"GetMut":    func(h *Arc[item]) bool { _, ok := h.GetMut(); return ok },
		"TryUnwrap": func(h *Arc[item]) bool { _, ok := h.TryUnwrap(); return ok },
		"MakeMut": func(h *Arc[item]) bool {
			return h.Get() == h.MakeMut(func(i *item) item { return item{drops: i.drops} })
		},
	} {
		var drops atomic.Int32
		owner, child := unheldChild(t, &drops)
		mine := child.Clone()
		var theirs Arc[item]
		overtake(t, owner, func() { assert.False(t, isUnique(&mine), name) }, func() {
			theirs = owner.Get().next.Clone()
			owner.Get().next.Set(owner, nil)
		})
		mine.Release()
		require.Equal(t, 1, theirs.StrongCount())
		theirs.Release()
	}
}

func TestCallThatWaitsForAMergedLockTakesTheNewOne(t *testing.T) {
	old, root := new(domain).lockRoot(), new(domain)
	var got *domain
	finish := stalled(t, onMutex, func() {
		got = old.lockRoot()
		got.mu.Unlock()
	})
	old.merged.Store(root)
	old.mu.Unlock()
	finish()
	require.Same(t, root, got)
}

func TestLockOfABoxThatHasMovedIsNotItsOwn(t *testing.T) {
	var drops atomic.Int32
	owner, child := newItem(&drops), newItem(&drops)
	defer owner.Release()
	defer child.Release()
	Adopt(owner, child)
	ref, w := owner.Ref(), owner.Downgrade()
	defer w.Release()
	overtake(t, ref, func() { assert.False(t, Unadopt(ref, child)) }, func() { owner.MakeMut(nil) })
	require.Equal(t, 2, child.StrongCount())
}

// A merge waits its turn for each lock. One that only tried the second would starve
// while both graphs are busy.
func TestMergeKeepsItsFirstLockWhileItWaitsForTheSecond(t *testing.T) {
	for _, swapped := range []bool{false, true} {
		pair := new([2]domain)
		a, b := &pair[0], &pair[1]
		b.Lock()
		finish := stalled(t, onMutex, func() {
			if swapped {
				merge(b, a).Unlock()
			} else {
				merge(a, b).Unlock()
			}
		})
		require.False(t, a.mu.TryLock())
		b.Unlock()
		finish()
		require.Same(t, a.root(), b.root())
	}
}

// The box of the child has no block when Adopt starts, and so no lock to wait for.
func TestFirstLinkLooksAgainAtItsValue(t *testing.T) {
	var drops atomic.Int32
	owner, _ := unheldChild(t, &drops)

	dies := newItem(&drops)
	ref := dies.Ref()
	overtake(t, owner, func() {
		assert.ErrorIs(t, errorOfPanic(func() { Adopt(owner, ref) }), cactus.ErrDropped)
	}, dies.Release)
	require.True(t, ref.borrowed[0].header.isForgotten())

	joins := newItem(&drops)
	defer joins.Release()
	overtake(t, owner, func() { Adopt(owner, joins) }, func() { Adopt(joins, joins) })
	require.Same(t, owner.Ref().borrowed[0].header.block.Load().domain.root(), joins.Ref().borrowed[0].header.block.Load().domain.root())
	require.True(t, Unadopt(owner, joins))
	require.EqualValues(t, 1, drops.Load())
}

// The word here is as a release too many leaves it, until that is undone.
func TestNoHandleIsCountedWhileAReleaseIsBeingRefused(t *testing.T) {
	var drops atomic.Int32
	owner, child := unheldChild(t, &drops)
	b := endOf(child)
	var clone Arc[item]
	var cloned atomic.Bool
	b.add(-oneHandle)
	together(func() {
		clone = owner.Get().next.Clone()
		cloned.Store(true)
	}, func() {
		for range 1000 {
			runtime.Gosched()
		}
		assert.False(t, cloned.Load())
		b.add(oneHandle)
	})
	owner.Get().next.Set(owner, nil)
	require.Equal(t, 1, clone.StrongCount())
	clone.Release()
	require.EqualValues(t, 1, drops.Load())
}

func TestValueThatMovedWhileItWaitedIsLeftToItsNewOwner(t *testing.T) {
	// blocked starts to drop an owner of two. The first blocks, and the second waits.
	blocked := func(second Arc[prober], result *error) (finish func() any) {
		g := newGate()
		owner, first := New(0), NewWithDrop(0, func(int) { g.pass() })
		Adopt(owner, first)
		Adopt(owner, second)
		first.Release()
		second.Release()
		return g.holdUp(func() { *result = owner.Close() })
	}
	sibling := NewCloser(prober{func() {}})
	w := sibling.Downgrade()
	defer w.Release()
	var early, late error
	finishEarly := blocked(sibling, &early)
	moved, _ := w.Upgrade()
	moved.MakeMut(nil)
	finishLate := blocked(moved, &late)
	finishEarly()
	finishLate()
	require.NoError(t, early)
	require.ErrorIs(t, late, assert.AnError)
}
