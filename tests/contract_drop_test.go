package tests

// Rules 1 to 7 of docs/hacking.md: what is dropped, when, and what a Drop sees.

import (
	"runtime"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/asan"
)

func TestReleaseDropsWhatItMakesUnreachable(t *testing.T) {
	var log dropLog
	a := log.ring(nil, "a", "b", "c")
	b := a.Get().next.Clone()
	a.Release()
	require.Empty(t, log)
	b.Release()
	require.ElementsMatch(t, []string{"a", "b", "c"}, log)
}

func TestUnadoptDropsWhatItMakesUnreachable(t *testing.T) {
	var log dropLog
	owner, a := log.node("owner"), log.ring(nil, "a", "b")
	defer owner.Release()
	Adopt(owner, a)
	ref := a.Ref()
	a.Release()
	require.Empty(t, log)
	require.True(t, Unadopt(owner, ref))
	require.ElementsMatch(t, []string{"a", "b"}, log)
}

func TestSetDropsWhatItMakesUnreachable(t *testing.T) {
	var log dropLog
	a := log.ring(nil, "a", "b", "c")
	defer a.Release()
	a.Get().next.Set(a, nil)
	require.Equal(t, dropLog{"b", "c"}, log)
	require.True(t, a.Get().next.IsNil())
}

func TestDeadCycleThatPointsAtLiveValueDies(t *testing.T) {
	var log dropLog
	a, x := log.ring(nil, "a", "b"), log.node("x")
	defer x.Release()
	Adopt(&a.Get().next, x)
	require.Equal(t, 2, x.StrongCount())
	a.Release()
	require.ElementsMatch(t, []string{"a", "b"}, log)
	require.Equal(t, 1, x.StrongCount())
}

func TestOldTargetsDropSeesNewTarget(t *testing.T) {
	var log dropLog
	owner, old, next := log.node("owner"), log.node("old"), log.node("new")
	defer owner.Release()
	defer next.Release()
	seen := ""
	old.Get().onDrop = func(*node) { seen = owner.Get().next.Get().name }
	owner.Get().next.Set(owner, old)
	old.Release()
	owner.Get().next.Set(owner, next)
	require.Equal(t, "new", seen)
}

func TestSetToOwnTargetDropsNothing(t *testing.T) {
	var log dropLog
	a := log.ring(nil, "a", "b")
	defer a.Release()
	a.Get().next.Set(a, &a.Get().next)
	require.Empty(t, log)
	require.Equal(t, 1, a.Get().next.StrongCount())
}

func TestCallInsideDropIsImmediateToo(t *testing.T) {
	var log dropLog
	owner, first, shared, other := log.node("owner"), log.node("first"), log.node("shared"), log.node("other")
	defer other.Release()
	Adopt(owner, first)
	Adopt(owner, shared)
	other.Get().next.Set(other, shared)
	var after dropLog
	first.Get().onDrop = func(*node) {
		other.Get().next.Set(other, nil)
		after = log
	}
	first.Release()
	shared.Release()
	owner.Release()
	require.Equal(t, dropLog{"owner", "first", "shared"}, after)
}

func TestStrongCountIsHandlesPlusAdoptions(t *testing.T) {
	var log dropLog
	a := log.ring(nil, "a", "b")
	defer a.Release()
	again := a.Clone()
	require.Equal(t, 3, a.StrongCount())
	again.Release()
	require.Equal(t, 2, a.Ref().StrongCount())
	require.Equal(t, 1, a.Get().next.StrongCount())
}

func TestStrongCountIsZeroFromTheTombstoneOn(t *testing.T) {
	var log dropLog
	a := log.ring(func(n *node) {
		peer := n.next.Clone()
		defer peer.Release()
		assert.Zero(t, peer.StrongCount())
	}, "a", "b")
	ref := a.Ref()
	a.Release()
	require.Len(t, log, 2)
	require.Zero(t, ref.StrongCount())
}

func TestWeakCountIsTheUsersWeakHandles(t *testing.T) {
	var kept Weak[int]
	r := NewCyclic(func(self Weak[int]) int {
		assert.Equal(t, [2]int{0, 0}, counts(self))
		kept = self.Clone()
		return 1
	})
	w := r.Downgrade()
	require.Equal(t, [2]int{1, 2}, counts(r))
	r.Release()
	require.Equal(t, [2]int{0, 2}, counts(w))
	w.Release()
	require.Equal(t, [2]int{0, 1}, counts(kept))
	kept.Release()
}

func TestAdoptionIsAMultisetOverAnyTypes(t *testing.T) {
	var log dropLog
	owner, child := New(3.5), log.node("child")
	defer owner.Release()
	ref := child.Ref()
	for range 3 {
		Adopt(owner, child)
	}
	child.Release()
	for left := 3; left > 0; left-- {
		require.Equal(t, left, ref.StrongCount())
		require.False(t, Unadopt(ref, owner))
		require.True(t, Unadopt(owner, ref))
	}
	require.Equal(t, dropLog{"child"}, log)
	require.False(t, Unadopt(owner, ref))
}

func TestValueMayAdoptItself(t *testing.T) {
	var log dropLog
	a := log.ring(nil, "a")
	Adopt(a, a)
	require.Equal(t, 3, a.StrongCount())
	a.Release()
	require.Equal(t, dropLog{"a"}, log)
}

func TestArrayAndHashThatHoldEachOtherDie(t *testing.T) {
	dropped := 0
	array := NewWithDrop([]Node{}, func([]Node) { dropped++ })
	hash := NewWithDrop(map[Node]Node{}, func(map[Node]Node) { dropped++ })
	for _, n := range []Node{array.Ref(), hash.Ref()} {
		(*hash.Get())[n] = n
		*array.Get() = append(*array.Get(), n, n)
		for range 2 {
			Adopt(hash, n)
			Adopt(array, n)
		}
	}
	hash.Release()
	require.Zero(t, dropped)
	require.Equal(t, 5, array.StrongCount())
	array.Release()
	require.Equal(t, 2, dropped)
}

func TestAdoptionsEndWhenTheOwnerDies(t *testing.T) {
	var log dropLog
	owner, child := log.node("owner"), log.node("child")
	defer child.Release()
	Adopt(owner, child)
	owner.Get().next.Set(owner, child)
	owner.Release()
	require.Equal(t, 1, child.StrongCount())
}

func TestOwnerIsDroppedBeforeWhatItOwns(t *testing.T) {
	var log dropLog
	file, buffer, owner := log.node("file"), log.node("buffer"), log.ring(nil, "owner")
	Adopt(owner, file)
	Adopt(owner, buffer)
	Adopt(buffer, file)
	file.Release()
	buffer.Release()
	owner.Release()
	require.Equal(t, dropLog{"owner", "buffer", "file"}, log)
}

func TestWholeCycleIsTombstonedInsideDrop(t *testing.T) {
	var log dropLog
	a := log.ring(func(n *node) {
		w := n.next.Downgrade()
		defer w.Release()
		_, ok := w.Upgrade()
		assert.False(t, ok || n.next.Alive() || n.next.Get().next.Alive())
	}, "a", "b", "c")
	a.Release()
	require.Len(t, log, 3)
}

func TestDropReadsItsPeersRealData(t *testing.T) {
	var log dropLog
	read := map[string]string{}
	a := log.ring(func(n *node) { read[n.name] = n.next.Get().name }, "a", "b")
	a.Release()
	require.Equal(t, map[string]string{"a": "b", "b": "a"}, read)
}

func TestWhatDiesFurtherDownIsAliveUntilItsTurn(t *testing.T) {
	var log dropLog
	below := log.ring(nil, "below")
	w := below.Downgrade()
	defer w.Release()
	var saved Rc[node]
	a := log.ring(func(*node) {
		saved.Release()
		saved, _ = w.Upgrade()
	}, "a", "b")
	Adopt(a, below)
	below.Release()
	a.Release()
	require.Len(t, log, 2)
	require.Equal(t, 2, saved.StrongCount())
	saved.Release()
	require.Equal(t, "below", log[2])
}

func TestDropMayTakeAValueThatWaitsForItsTurn(t *testing.T) {
	for want, take := range map[string]func(*Rc[node]){
		"owner first":        func(r *Rc[node]) { r.TryUnwrap() },
		"owner first second": func(r *Rc[node]) { r.MakeMut(nil) },
	} {
		var log dropLog
		owner, first, second := log.node("owner"), log.node("first"), log.node("second")
		Adopt(owner, first)
		Adopt(owner, second)
		w := second.Downgrade()
		first.Get().onDrop = func(*node) {
			r, _ := w.Upgrade()
			take(&r)
			r.Release()
			assert.Equal(t, want, strings.Join(log, " "))
		}
		first.Release()
		second.Release()
		owner.Release()
		w.Release()
		require.Equal(t, want, strings.Join(log, " "))
	}
}

func TestDropOfPlainValueMayAdopt(t *testing.T) {
	var log dropLog
	a := log.node("a")
	self := a.Ref()
	a.Get().onDrop = func(n *node) {
		late := log.node("late")
		defer late.Release()
		late.Get().onDrop = func(*node) { panic("second") }
		n.next.Set(self, late)
		Adopt(late, self)
		panic("first")
	}
	require.Equal(t, "first", panicOf(a.Release))
	require.Equal(t, dropLog{"a", "late"}, log)
}

func TestCloneKeptByDropIsDead(t *testing.T) {
	var log dropLog
	var kept []Rc[node]
	a := log.ring(func(n *node) { kept = append(kept, n.next.Clone()) }, "a", "b")
	live := log.node("live")
	defer live.Release()
	a.Release()
	for _, r := range kept {
		require.False(t, r.Alive())
		requireMisuse(t, cactus.ErrDropped, "Get", func() { r.Get() })
		requireMisuse(t, cactus.ErrDropped, "Clone", func() { r.Clone() })
		requireMisuse(t, cactus.ErrDropped, "Adopt", func() { Adopt(live, r) })
		requireMisuse(t, cactus.ErrDropped, "Adopt", func() { Adopt(r, live) })
		requireMisuse(t, cactus.ErrDropped, "Set", func() { live.Get().next.Set(live, r) })
		requireMisuse(t, cactus.ErrDropped, "Set", func() { new(node).next.Set(r, live) })
		requireMisuse(t, cactus.ErrDropped, "MakeMut", func() { r.MakeMut(copyOf[node]) })
		r.Release()
	}
	require.Len(t, kept, 2)
	require.Len(t, log, 2)
	require.Equal(t, 1, live.StrongCount())
}

func TestLinkThatEscapedIsDeadAndCanBeEnded(t *testing.T) {
	var log dropLog
	live := log.node("live")
	defer live.Release()
	a := log.ring(func(n *node) {
		live.Get().next.Set(live, &n.next)
		Adopt(live, &n.next)
	}, "a")
	a.Release()
	link := &live.Get().next
	requireMisuse(t, cactus.ErrDropped, "Get", func() { link.Get() })
	ref, stranger := link.Ref(), log.node("stranger")
	defer stranger.Release()
	requireMisuse(t, cactus.ErrNotAdopted, "Set", func() { link.Set(stranger, nil) })
	link.Set(live, nil)
	require.True(t, Unadopt(live, ref))
	require.False(t, Unadopt(live, ref))
	require.Equal(t, dropLog{"a"}, log)
}

func TestValuesAreZeroedAfterTheirCyclesDrops(t *testing.T) {
	var log dropLog
	for _, r := range []Rc[node]{log.node("plain"), log.ring(nil, "a", "b")} {
		p := r.Get()
		r.Release()
		require.Zero(t, asan.Peek(p))
	}
}

func TestPanicStopsNoOtherDrop(t *testing.T) {
	for _, culprit := range []string{"a", "b", "c"} {
		var log dropLog
		a := log.ring(func(n *node) {
			if n.name == culprit {
				panic(culprit)
			}
		}, "a", "b", "c")
		below, live := log.node("below"), log.node("live")
		Adopt(a, below)
		Adopt(a, live)
		below.Release()
		require.Equal(t, culprit, panicOf(a.Release))
		require.ElementsMatch(t, []string{"a", "b", "c", "below"}, log)
		require.True(t, a.IsNil())
		require.Equal(t, 1, live.StrongCount())
		live.Release()
	}
}

func explode(n *node) { panic(n.name) }

func TestFirstPanicReachesTheCallerWithItsOwnStack(t *testing.T) {
	var log dropLog
	plain := log.node("plain")
	plain.Get().onDrop = explode
	for _, r := range []Rc[node]{plain, log.ring(explode, "a", "b", "c")} {
		log = nil
		func() {
			defer func() {
				require.Contains(t, string(debug.Stack()), "tests.explode")
				require.Equal(t, log[0], recover())
			}()
			r.Release()
		}()
	}
	require.Len(t, log, 3)
}

func TestGoexitStopsNoOtherDrop(t *testing.T) {
	// What the Drops do in turn, and which of them panics first.
	for script, first := range map[string]any{"x..": nil, "xxx": nil, "xpp": 1, "pxp": 0, "ppx": 0, "xpx": 1} {
		var log dropLog
		a := log.ring(func(*node) {
			switch turn := len(log) - 1; script[turn] {
			case 'x':
				runtime.Goexit()
			case 'p':
				panic(turn)
			}
		}, "a", "b", "c")
		ref := a.Ref()
		panicked, returned := endOf(a.Release)
		require.False(t, returned, script)
		require.Equal(t, first, panicked, script)
		require.Len(t, log, 3, script)
		requireMisuse(t, cactus.ErrDropped, "Get", func() { ref.Get() })
	}
}

func TestReleaseDuringAnotherPanicLeavesItAlone(t *testing.T) {
	var log dropLog
	a := log.ring(nil, "a", "b")
	require.Equal(t, "outer", panicOf(func() {
		defer a.Release()
		panic("outer")
	}))
	require.Len(t, log, 2)
}

func TestPanicInNewCyclicDropsNothing(t *testing.T) {
	var kept Weak[node]
	defer kept.Release()
	// A Drop of the zero node would panic in turn, on its nil log.
	require.Equal(t, "no", panicOf(func() {
		NewCyclic(func(self Weak[node]) node {
			kept = self.Clone()
			_, ok := self.Upgrade()
			assert.False(t, ok)
			panic("no")
		})
	}))
	_, ok := kept.Upgrade()
	require.False(t, ok)
}
