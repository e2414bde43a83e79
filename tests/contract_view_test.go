package tests

// View and DropOrder.

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
)

func TestViewAsAnInterfaceRunsNoSecondDrop(t *testing.T) {
	for _, viewGoesFirst := range []bool{true, false} {
		var log dropLog
		a := log.node("a")
		view := View[cactus.Dropper](a, a.Get())
		require.Equal(t, [2]int{2, 1}, [2]int{a.StrongCount(), view.StrongCount()})
		first, last := a.Release, view.Release
		if viewGoesFirst {
			first, last = last, first
		}
		first()
		require.Empty(t, log)
		last()
		require.Equal(t, dropLog{"a"}, log)
	}
}

func TestViewOfAViewKeepsTheBuffer(t *testing.T) {
	drops := 0
	buffer := NewWithDrop([]byte("01234567"), func([]byte) { drops++ })
	half := View(buffer, (*buffer.Get())[4:])
	quarter := View(half.Ref(), (*half.Get())[2:])
	buffer.Release()
	half.Release()
	require.Equal(t, "67", string(*quarter.Get()))
	_, unwrapped := quarter.TryUnwrap()
	require.False(t, unwrapped, "the part would outlive the whole")
	require.Zero(t, drops)
	quarter.Release()
	require.Equal(t, 1, drops)
}

func TestCopyOfAViewIsAView(t *testing.T) {
	var log dropLog
	a := log.node("a")
	view := View(a, a.Get())
	other := view.Clone()
	other.MakeMut(copyOf)
	a.Release()
	view.Release()
	require.Empty(t, log)
	other.Release()
	require.Equal(t, dropLog{"a"}, log)
}

func TestViewOfNilOrDeadPanics(t *testing.T) {
	var log dropLog
	a := log.node("a")
	ref := a.Ref()
	a.Release()
	requireMisuse(t, cactus.ErrNil, "View", func() { View(a, 0) })
	requireMisuse(t, cactus.ErrNil, "View", func() { View[*node](nil, nil) })
	requireMisuse(t, cactus.ErrDropped, "View", func() { View(ref, 0) })
}

func TestCycleThroughAViewDies(t *testing.T) {
	var log dropLog
	a, b := log.node("a"), log.node("b")
	a.Get().next.Set(a, b)
	view := View(a, a.Get())
	Adopt(b, view)
	ref := view.Ref()
	b.Get().onDrop = func(*node) {
		assert.False(t, ref.Alive())
		assert.Equal(t, "a", (*ref.Get()).name)
	}
	a.Release()
	b.Release()
	require.Empty(t, log)
	view.Release()
	require.ElementsMatch(t, []string{"a", "b"}, log)
	requireMisuse(t, cactus.ErrDropped, "Get", func() { ref.Get() })
}

// A ranked is a node with a DropOrder.
type ranked struct {
	node
	order func() int
}

func (r *ranked) DropOrder() int { return r.order() }

func (l *dropLog) ranked(name string, order func() int) Rc[ranked] {
	return New(ranked{node{name: name, log: l}, order})
}

func always(order int) func() int { return func() int { return order } }

// ringOf makes each node adopt the next, and the last the first.
func ringOf(nodes ...Node) {
	for i, n := range nodes {
		Adopt(n, nodes[(i+1)%len(nodes)])
	}
}

func TestLowestOrderGoesFirstWhicheverHandleIsLast(t *testing.T) {
	for _, turns := range permutations(4) {
		var log dropLog
		// Each is made another way, and has its method in another place.
		low := log.ranked("low", always(math.MinInt))
		none := log.node("none")
		high := New(&ranked{node{name: "high", log: &log}, always(1)})
		top := NewWithDrop[any](&ranked{order: always(math.MaxInt)}, func(any) { log = append(log, "top") })
		ringOf(top, none, high, low)
		for _, i := range turns {
			[]func(){low.Release, none.Release, high.Release, top.Release}[i]()
		}
		require.Equal(t, dropLog{"low", "none", "high", "top"}, log)
	}
}

func TestOrderNeverOverridesOwnersFirst(t *testing.T) {
	var log dropLog
	a, b := log.ranked("a", always(8)), log.ranked("b", always(9))
	x, y := log.ranked("x", always(-9)), log.ranked("y", always(-8))
	ringOf(a, b)
	ringOf(x, y)
	Adopt(b, y)
	for _, r := range []*Rc[ranked]{&x, &y, &a, &b} {
		r.Release()
	}
	require.Equal(t, dropLog{"a", "b", "x", "y"}, log)
}

func TestOrderIsAskedOnceBetweenTheTombstoneAndTheDrops(t *testing.T) {
	var log dropLog
	var refs []Ref[ranked]
	ask := func(order int) func() int {
		return func() int {
			log = append(log, fmt.Sprint("asked ", refs[0].Alive() || refs[1].Alive()))
			return order
		}
	}
	a, b := log.ranked("a", ask(2)), log.ranked("b", ask(1))
	refs = append(refs, a.Ref(), b.Ref())
	absent := New[*ranked](nil)
	ringOf(a, b, absent)
	absent.Release()
	b.Release()
	a.Release()
	require.Equal(t, dropLog{"asked false", "asked false", "b", "a"}, log)
}

func TestDropOrderThatPanicsOrExitsStopsNoDrop(t *testing.T) {
	for want, fail := range map[any]func(){"order": func() { panic("order") }, "drop": runtime.Goexit} {
		var log dropLog
		low, high := log.ranked("low", always(-1)), log.ranked("high", always(1))
		failing := log.ranked("failing", func() int { fail(); return 9 })
		low.Get().onDrop = func(*node) { panic("drop") }
		ringOf(high, failing, low)
		low.Release()
		failing.Release()
		got, returned := endOf(high.Release)
		require.Equal(t, want, got)
		require.False(t, returned)
		require.Equal(t, dropLog{"low", "failing", "high"}, log)
	}
}

func TestCopyOnWriteThroughAViewLeavesTheBufferAlone(t *testing.T) {
	copies := 0
	clone := func(p *[]byte) []byte { copies++; return slices.Clone(*p) }
	buffer := New([]byte("abcd"))
	defer buffer.Release()
	half := View(buffer, buffer.Value()[2:])
	quarter := View(half, half.Value()[1:])
	half.Release()
	defer quarter.Release()
	_, unique := quarter.GetMut()
	require.False(t, unique)
	(*quarter.MakeMut(clone))[0] = 'X'
	(*quarter.MakeMut(clone))[0] = 'Y'
	require.Equal(t, []any{"abcd", "Y", 1}, []any{string(buffer.Value()), string(quarter.Value()), copies})
}

func TestViewIsUniqueOnceNothingElseSeesTheBuffer(t *testing.T) {
	buffer := New([]byte("abcd"))
	view, w := View(buffer, buffer.Value()[2:]), buffer.Downgrade()
	defer view.Release()
	for _, letGo := range []func(){buffer.Release, w.Release} {
		_, unique := view.GetMut()
		require.False(t, unique)
		letGo()
	}
	require.Same(t, view.Get(), view.MakeMut(nil))
}
