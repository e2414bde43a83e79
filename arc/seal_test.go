package arc

import (
	"errors"
	"io"
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"testing"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
)

func newSealed(drops *atomic.Int32) Arc[item] {
	a := newItem(drops)
	Seal(a)
	return a
}

func lockOf(n Node) *domain { return endOf(n).ownBlock().domain.root() }

func shallow[T any](p *T) T { return *p }

func TestSealEndsChangeToAllThatTheValueOwns(t *testing.T) {
	var drops atomic.Int32
	a, b := newPair(&drops)
	owner := newItem(&drops)
	Adopt(owner, a)
	Seal(a)
	Seal(a)
	view := View(a, 0)
	for _, sealed := range []Node{a, b, view} {
		requireRefused(t, cactus.ErrSealed, "Adopt", func() { Adopt(sealed, owner) })
		requireRefused(t, cactus.ErrSealed, "Unadopt", func() { Unadopt(sealed, a) })
		requireRefused(t, cactus.ErrSealed, "Set", func() { new(Link[item]).Set(sealed, nil) })
	}
	require.True(t, Unadopt(owner, a), "its owners are not sealed")
	ref := a.Ref()
	a.Get().onDrop = func() { ref.Get().next.Set(ref, owner) } // which ends at the tombstone
	require.NoError(t, errors.Join(a.Close(), b.Close(), view.Close()))
	require.Equal(t, [2]int{2, 1}, [2]int{int(drops.Load()), owner.StrongCount()})
	owner.Release()
	requireRefused(t, cactus.ErrDropped, "Seal", func() { Seal(ref) })
	requireRefused(t, cactus.ErrDropped, "Adopt", func() { Adopt(New(0), ref) })
	requireRefused(t, cactus.ErrNil, "Seal", func() { Seal(a) })
	requireRefused(t, cactus.ErrNil, "Seal", func() { Seal(nil) })
}

// The calls would never return if they took the lock that this test holds.
func TestSealedLinksAndViewsLeaveTheTargetsLockAlone(t *testing.T) {
	var drops atomic.Int32
	owner, child := unheldChild(t, &drops)
	Seal(owner)
	d := lockOf(owner)
	d.Lock()
	for _, shared := range []Ref[item]{owner.Ref(), child} {
		a, b := newPair(&drops)
		Adopt(a, shared)
		Adopt(b, shared)
		a.Get().next.Set(a, shared)
		require.True(t, Unadopt(b, shared))
		require.NotSame(t, d, lockOf(a))
		view := View(shared, 0)
		require.NoError(t, CloseAll([]Arc[item]{a, b}))
		view.Release()
	}
	d.Unlock()
	require.Equal(t, [3]int{4, 1, 1}, [3]int{int(drops.Load()), owner.StrongCount(), child.StrongCount()})
}

func TestSealedValueKeepsNoLeakedOwnerInMemory(t *testing.T) {
	var drops atomic.Int32
	shared := newSealed(&drops)
	owner := newItem(&drops)
	owner.Get().next.Set(owner, shared)
	memory := weak.Make(owner.Get())
	runtime.GC()
	require.Nil(t, memory.Value())
	require.Equal(t, 2, shared.StrongCount())
}

func TestOwnerWithBothKindsOfLinkToOneChild(t *testing.T) {
	var drops atomic.Int32
	owner, child := unheldChild(t, &drops)
	Seal(child)
	Adopt(owner, child)
	owner.Get().next.Set(owner, child)
	require.Equal(t, 2, child.StrongCount())
	owner.Get().next.Set(owner, nil)
	require.True(t, child.Alive())
	require.True(t, Unadopt(owner, child))
	require.False(t, child.Alive() || Unadopt(owner, child))
}

func TestSetFromEachKindOfTargetToEach(t *testing.T) {
	for _, first := range []func(*atomic.Int32) Arc[item]{newItem, newSealed} {
		for _, second := range []func(*atomic.Int32) Arc[item]{newItem, newSealed} {
			var drops atomic.Int32
			owner, stranger, old, next := newItem(&drops), newItem(&drops), first(&drops), second(&drops)
			link := &owner.Get().next
			link.Set(owner, old)
			requireRefused(t, cactus.ErrNotAdopted, "Set", func() { link.Set(stranger, next) })
			old.Get().onDrop = func() { assert.True(t, link.Ref() == next.Ref()) }
			old.Release()
			link.Set(owner, next)
			require.Equal(t, [2]int{1, 2}, [2]int{int(drops.Load()), next.StrongCount()})
			require.NoError(t, CloseAll([]Arc[item]{next, stranger, owner}))
			require.EqualValues(t, 4, drops.Load())
		}
	}
}

func TestStaleReleaseTakesNoSealedLink(t *testing.T) {
	var drops atomic.Int32
	owner, child := newItem(&drops), newSealed(&drops)
	Adopt(owner, child)
	stale := child
	child.Release()
	requireRefused(t, cactus.ErrOverRelease, "Release", stale.Release)
	owner.Release()
	require.EqualValues(t, 2, drops.Load())
}

func TestChainsOfSealedValuesDieInOrderOnASmallStack(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	n, next := rounds(100_000), 0
	drop := func(i int) {
		if i == next {
			next++
		}
		panic(i)
	}
	last := NewWithDrop(n-1, drop)
	for i := n - 2; i >= 0; i-- {
		Seal(last)
		view := View(last, 0)
		inner := View(view, 0)
		owner := NewWithDrop(i, drop)
		Adopt(owner, inner)
		require.NoError(t, CloseAll([]Arc[int]{last, view, inner}))
		last = owner
	}
	require.PanicsWithValue(t, 0, last.Release)
	require.Equal(t, n, next)
}

func TestSealedLinksCountTowardsTheLimit(t *testing.T) {
	owner, child := New(0), New(1)
	Adopt(owner, child)
	Seal(child)
	require.NoError(t, endOf(child).Seal().Add(maxCount-2))
	Adopt(owner, child)
	shared := owner.Clone()
	requireRefused(t, cactus.ErrOverflow, "Adopt", func() { Adopt(owner, child) })
	requireRefused(t, cactus.ErrOverflow, "Set", func() { new(Link[int]).Set(owner, child) })
	requireRefused(t, cactus.ErrOverflow, "View", func() { View(child, 0) })
	requireRefused(t, cactus.ErrOverflow, "MakeMut", func() { shared.MakeMut(func(*int) int { panic("too late") }) })
	require.Equal(t, 1+maxCount, child.StrongCount())
	for range 2 {
		require.True(t, Unadopt(owner, child))
	}
	Adopt(owner, child)
	Adopt(owner, child) // in the place of the link from before the Seal
}

func TestCopyOfASealedValueIsNotSealedAndSharesNoLock(t *testing.T) {
	var drops atomic.Int32
	owner, child := unheldChild(t, &drops)
	Seal(owner)
	copied := owner.Clone()
	v := copied.MakeMut(shallow)
	require.Equal(t, 2, child.StrongCount())
	require.NotSame(t, lockOf(owner), lockOf(copied))
	_, unwrapped := copied.TryUnwrap()
	require.False(t, unwrapped)
	v.next.Set(copied, nil)
	_, unwrapped = copied.TryUnwrap()
	require.True(t, unwrapped)
	require.Equal(t, 1, child.StrongCount())
}

func TestErrorsComeThroughSealedLinksAndViews(t *testing.T) {
	counted := newTable(func(*table) error { return io.EOF })
	boxed := NewCloser(prober{func() {}})
	Seal(&counted.refs)
	Adopt(boxed, &counted.refs)
	Seal(boxed)
	view := View(boxed, 0)
	require.NoError(t, errors.Join(counted.refs.Close(), boxed.Close()))
	err := view.Close()
	require.ErrorIs(t, err, io.EOF)
	require.ErrorIs(t, err, assert.AnError)
}

func TestNoCycleEscapesASealThatRacesWithSet(t *testing.T) {
	turn := 0
	race(t, 12000, func() (left, right, check func()) {
		var drops atomic.Int32
		a, b := newItem(&drops), newItem(&drops)
		link := func(from, to Arc[item]) {
			if err := errorOfPanic(func() { from.Get().next.Set(from, to) }); err != nil {
				assert.ErrorIs(t, err, cactus.ErrSealed)
			}
		}
		left, right = func() { Seal(a); link(b, a) }, func() { link(a, b) }
		switch turn++; turn % 3 {
		case 0:
			left, right = func() { Seal(a) }, func() { link(b, a); link(a, b) }
		case 1:
			right = func() { Seal(b); link(a, b) }
		}
		return left, right, func() {
			a.Release()
			b.Release()
			assert.EqualValues(t, 2, drops.Load())
		}
	})
}

// The search must not miss the one link as it moves from member to member.
func TestSealedLinkMovesRoundARingThatIsBeingSearched(t *testing.T) {
	var drops atomic.Int32
	const n = 5
	first := newItem(&drops)
	first.Get().next.Set(first, first)
	for range n - 1 {
		a := newItem(&drops)
		a.Get().next.Set(a, &first.Get().next)
		first.Get().next.Set(first, a)
		a.Release()
	}
	Seal(first)
	cursor, w := newItem(new(atomic.Int32)), first.Downgrade()
	defer w.Release()
	at := &cursor.Get().next
	at.Set(cursor, first)
	first.Release()
	during(func() {
		for range rounds(8000) {
			at.Set(cursor, &at.Get().next)
		}
	}, func() {
		h, ok := w.Upgrade()
		assert.True(t, ok)
		h.Release()
	})
	require.Zero(t, drops.Load())
	cursor.Release()
	require.EqualValues(t, n, drops.Load())
}

func TestLinkToASealedViewAgainstItsLastRelease(t *testing.T) {
	race(t, 8000, func() (left, right, check func()) {
		var drops atomic.Int32
		viewed, owner := newSealed(&drops), New(0)
		view := View(viewed, 0)
		ref := view.Ref()
		viewed.Release()
		return view.Release, func() {
				if err := errorOfPanic(func() { Adopt(owner, ref) }); err != nil {
					assert.ErrorIs(t, err, cactus.ErrDropped)
				}
			}, func() {
				assert.Equal(t, ref.Alive(), drops.Load() == 0)
				owner.Release()
				assert.EqualValues(t, 1, drops.Load())
			}
	})
}

func TestGetMutAgainstAHandleThatBecomesASealedLink(t *testing.T) {
	race(t, 8000, func() (left, right, check func()) {
		mine, owner := newSealed(new(atomic.Int32)), New(0)
		theirs := mine.Clone()
		return func() { assert.False(t, scribble(mine)) }, func() { Adopt(owner, theirs); theirs.Release() }, func() {
			owner.Release()
			assert.True(t, scribble(mine))
			mine.Release()
		}
	})
}

func TestNoDestructorOfASealedViewRuns(t *testing.T) {
	viewed := New(0)
	defer viewed.Release()
	Seal(viewed)
	for _, use := range []func(*Arc[prober]){
		func(*Arc[prober]) {},
		func(h *Arc[prober]) { h.GetMut() },
		func(h *Arc[prober]) { h.MakeMut(shallow) },
		func(h *Arc[prober]) { h.IntoInner() },
	} {
		view := View(viewed, prober{func() { t.Error("a view is closed") }})
		use(&view)
		require.NoError(t, view.Close())
		require.Equal(t, 1, viewed.StrongCount())
	}
}

func TestSealedViewIsNotUniqueWhileItsCloneIsReleased(t *testing.T) {
	race(t, 8000, func() (left, right, check func()) {
		var drops atomic.Int32
		viewed := newSealed(&drops)
		view := View(viewed, 0)
		clone := view.Clone()
		return clone.Release, func() {
				_, mutable := view.GetMut()
				assert.False(t, mutable)
			}, func() {
				view.Release()
				viewed.Release()
				assert.EqualValues(t, 1, drops.Load())
			}
	})
}
