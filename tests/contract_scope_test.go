package tests

// Scope and Hold.

import (
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/internal/track"
)

// nodesOf returns r as every kind of Node. link must point at r's value.
func nodesOf(r Rc[node], link *Link[node]) map[string]Node {
	ref := r.Ref()
	return map[string]Node{
		"handle": r, "pointer to a handle": &r, "link": link, "ref": ref, "pointer to a ref": &ref,
		"embedded ref": struct {
			name string
			Ref[node]
		}{"", ref},
		"embedded interface": struct{ Node }{ref},
	}
}

func TestScopeHoldsEveryKindOfNode(t *testing.T) {
	for kind := range nodesOf(Rc[node]{}, nil) {
		for call, hold := range map[string]func(*Scope, Node){
			"Hold":    func(s *Scope, n Node) { s.Hold(n) },
			"TryHold": func(s *Scope, n Node) { require.True(t, s.TryHold(n)) },
		} {
			var log dropLog
			var s Scope
			a := log.ring(nil, "a")
			hold(&s, nodesOf(a, &a.Get().next)[kind])
			require.Equal(t, [2]int{3, 0}, counts(a), "%s of a %s", call, kind)
			a.Release()
			require.Empty(t, log)
			s.Release()
			require.Equal(t, dropLog{"a"}, log, "%s of a %s", call, kind)
		}
	}
}

func TestScopeSkipsNilNodes(t *testing.T) {
	nodes := nodesOf(Rc[node]{}, new(Link[node]))
	nodes["nil"], nodes["nil *Rc"], nodes["nil *Link"], nodes["nil *Ref"] = nil, (*Rc[node])(nil), (*Link[node])(nil), (*Ref[node])(nil)
	nodes["embedded nil *Link"] = struct{ *Link[node] }{}
	for kind, n := range nodes {
		var log dropLog
		a := log.node("a")
		s := Hold(n, a, n)
		require.False(t, s.TryHold(n), kind)
		a.Release()
		require.Empty(t, log, kind)
		require.NoError(t, s.Close(), kind)
		require.Equal(t, dropLog{"a"}, log, kind)
	}
	Hold().Release()
}

// holdNew gives s the only handles to n new nodes, and returns their names, newest first.
func holdNew(s *Scope, log *dropLog, n int, onDrop func(*node)) (names dropLog) {
	for i := range n {
		r := log.node(strconv.Itoa(i))
		r.Get().onDrop = onDrop
		s.Hold(r)
		names = slices.Insert(names, 0, r.Get().name)
		r.Release()
	}
	return names
}

func TestScopeEndsNewestFirstAndCanBeUsedAgain(t *testing.T) {
	var s Scope
	for _, n := range []int{0, 1, 4, 5, 100, 3, 9} {
		var log dropLog
		want := holdNew(&s, &log, n, nil)
		require.Empty(t, log)
		s.Release()
		s.Release()
		require.NoError(t, s.Close())
		require.Equal(t, want, log)
	}
}

func TestHoldOfADeadValueHoldsNothing(t *testing.T) {
	var log dropLog
	gone := log.node("dead")
	dead := gone.Ref()
	gone.Release()
	for earlier := range 7 {
		for before := range 7 {
			a, b := log.node("a"), log.node("b")
			s := Hold(slices.Repeat([]Node{a}, earlier)...)
			nodes := append(slices.Repeat([]Node{b}, before), dead, b)
			requireMisuse(t, cactus.ErrDropped, "Hold", func() { s.Hold(nodes...) })
			requireMisuse(t, cactus.ErrDropped, "Hold", func() { Hold(nodes...) })
			require.False(t, s.TryHold(dead))
			require.Equal(t, [2]int{1 + earlier, 1}, [2]int{a.StrongCount(), b.StrongCount()})
			s.Release()
			require.Equal(t, 1, a.StrongCount())
			a.Release()
			b.Release()
		}
	}
}

func TestTryHoldAcceptsACopyOfAReleasedHandle(t *testing.T) {
	var log dropLog
	var s Scope
	a := log.node("a")
	b, copied := a.Clone(), a
	a.Release()
	require.True(t, s.TryHold(copied))
	b.Release()
	s.Release()
	require.False(t, s.TryHold(copied))
	require.Equal(t, dropLog{"a"}, log)
}

func TestScopeDoesNotSaveADyingValue(t *testing.T) {
	var log dropLog
	var s Scope
	a := log.ring(func(n *node) {
		require.False(t, s.TryHold(&n.next))
		s.Hold(&n.next)
	}, "a", "b")
	ref := a.Ref()
	a.Release()
	require.False(t, ref.Alive())
	s.Release()
	require.ElementsMatch(t, dropLog{"a", "b"}, log)
}

func TestTryHoldSavesAValueThatWaitsForItsTurn(t *testing.T) {
	var log dropLog
	var s Scope
	owner, child := log.node("owner"), log.node("child")
	owner.Get().next.Set(owner, child)
	child.Release()
	owner.Get().onDrop = func(n *node) { require.True(t, s.TryHold(&n.next)) }
	owner.Release()
	require.Equal(t, dropLog{"owner"}, log)
	s.Release()
	require.Equal(t, dropLog{"owner", "child"}, log)
}

func TestDropMayUseTheScopeThatIsEnding(t *testing.T) {
	var log dropLog
	var s Scope
	holdNew(&s, &log, 6, func(n *node) {
		switch n.name {
		case "4":
			late := log.node("late")
			s.Hold(late)
			late.Release()
		case "2":
			s.Release()
		}
	})
	s.Release()
	require.Equal(t, dropLog{"5", "4", "late", "3", "2", "1", "0"}, log)
}

// Each of three destructors returns, panics or calls Goexit.
func TestScopeCarriesOnAndRaisesTheFirstPanic(t *testing.T) {
	const returns, panics, exits = 0, 1, 2
	for plan := range 27 {
		for _, closing := range []bool{false, true} {
			reported := reports(t)
			var s Scope
			var wantPanic any
			var ran, wantErrors []string
			ends := []int{plan % 3, plan / 3 % 3, plan / 9}
			for i, end := range slices.Backward(ends) {
				name := strconv.Itoa(i)
				c := NewCloser(closer{name: name, onClose: func() {
					ran = append(ran, name)
					switch end {
					case panics:
						panic(name)
					case exits:
						runtime.Goexit()
					}
				}})
				s.Hold(c)
				c.Release()
				switch end {
				case panics:
					wantPanic = name
				case returns:
					wantErrors = slices.Insert(wantErrors, 0, name)
				}
			}
			var err error
			panicked, returned := endOf(func() {
				if closing {
					err = s.Close()
				} else {
					s.Release()
				}
			})
			label := fmt.Sprint(ends, closing)
			require.Equal(t, []string{"0", "1", "2"}, ran, label)
			require.Equal(t, wantPanic, panicked, label)
			require.Equal(t, plan == 0, returned, label)
			require.Equal(t, wantErrors, append(failures(err), *reported...), label)
			require.Equal(t, closing && returned, err != nil, label)
		}
	}
}

func TestHoldLetsAnEditComeInAnyOrder(t *testing.T) {
	var log dropLog
	a := log.ring(nil, "a", "b", "c")
	defer a.Release()
	b := a.Get().next.Ref()
	c := b.Get().next.Ref()
	func() {
		defer Hold(b, c).Release()
		a.Get().next.Set(a, nil)
		b.Get().next.Set(b, nil)
		a.Get().next.Set(a, c)
		require.Empty(t, log)
	}()
	require.Equal(t, dropLog{"b"}, log)
}

func TestFourHandlesInAScopeAllocateNothing(t *testing.T) {
	skipIfDebug(t)
	var log dropLog
	a, b := log.ring(nil, "a", "b"), New(1)
	defer a.Release()
	defer b.Release()
	require.Zero(t, testing.AllocsPerRun(10, func() {
		defer Hold(a, b, &a.Get().next, a.Ref()).Release()
		var s Scope
		s.Hold(a, nil, b)
		s.TryHold(&a.Get().next)
		s.TryHold(b)
		_ = s.Close()
	}))
}

func TestScopeOfPackageCactusRefusesAnArc(t *testing.T) {
	onlyOnce(t)
	a, local := arc.New(node{log: new(dropLog)}), cactus.New(1)
	defer a.Release()
	defer local.Release()
	var s cactus.Scope
	const text = "Hold of tests.node: a value of package arc needs an arc.Scope"
	require.PanicsWithError(t, "cactus: "+text, func() { s.Hold(local, a) })
	require.PanicsWithError(t, "cactus: Try"+text, func() { s.TryHold(a) })
	require.Equal(t, [2]int{1, 1}, [2]int{a.StrongCount(), local.StrongCount()})
}

func TestDebugBuildRefusesAHoldOfAReleasedHandle(t *testing.T) {
	if !track.Debug {
		t.Skip("only cactusdebug knows which handles have been released")
	}
	a := new(dropLog).node("a")
	b, copied := a.Clone(), a
	defer b.Release()
	a.Release()
	requireMisuse(t, cactus.ErrOverRelease, "Hold", func() { Hold(b, copied) })
	require.Equal(t, 1, b.StrongCount())
}
