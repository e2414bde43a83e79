package tests

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/testing/shapes"
)

// stepsPerUnit returns the search steps for each operation on n nodes or, if an
// operation is a whole life, for each node or link.
func stepsPerUnit(t *testing.T, heap *shapes.Cactus, shape shapes.Shape, n int) float64 {
	op, end := shape.Start(n)
	ops, units := 2*n, 2*n
	if shape.Units != nil {
		ops, units = 1, shape.Units(n)
	}
	steps := graph.CountSteps(func() {
		for range ops {
			op()
		}
		if shape.Units == nil {
			require.InDelta(t, n, heap.Live, 1, "the graph must keep its size")
		}
		end()
	})
	require.Zero(t, heap.Live)
	return float64(steps) / float64(units)
}

// A linear cost for each operation would grow 32 times, and a square root 5.7.
func TestNoShapeTurnsQuadratic(t *testing.T) {
	onlyOnce(t)
	skipIfDebug(t)
	heap := new(shapes.Cactus)
	for _, shape := range shapes.All(heap) {
		if shape.Linear {
			continue
		}
		t.Run(shape.Name, func(t *testing.T) {
			small, large := 1000, 32_000
			if shape.Dense {
				small, large = 300, 900
			}
			few, many := stepsPerUnit(t, heap, shape, small), stepsPerUnit(t, heap, shape, large)
			t.Logf("%.1f steps at %d nodes, %.1f at %d", few, small, many, large)
			require.LessOrEqual(t, many, 2.5*few+1)
		})
	}
}

func TestStepAlongARingAllocatesAndSearchesNothing(t *testing.T) {
	skipIfDebug(t)
	const n = 10_000
	lapOfNewRing := func(doubly bool) (allocs float64) {
		cursor, last := list(n, doubly, nil)
		last.Get().next.Set(last, cursor)
		if doubly {
			cursor.Get().prev.Set(cursor, last)
		}
		lap := func() {
			for range n {
				next := cursor.Get().next.Clone()
				cursor.Release()
				cursor = next
			}
		}
		allocs = testing.AllocsPerRun(1, lap)
		require.Zero(t, graph.CountSteps(lap))
		cursor.Release()
		return allocs
	}
	for _, doubly := range []bool{false, true} {
		// Other goroutines' allocations count too, but only a lap's recur in a fresh ring.
		require.Zero(t, min(lapOfNewRing(doubly), lapOfNewRing(doubly), lapOfNewRing(doubly)))
	}
}

func TestSmallCycleAllocatesOnlyBoxesAndLinkBlocks(t *testing.T) {
	skipIfDebug(t)
	require.LessOrEqual(t, testing.AllocsPerRun(100, func() {
		first, _ := list(4, true, nil)
		first.Release()
	}), 8.0)
}

func TestHubWhoseOwnersLeaveOneByOneIsNotRescanned(t *testing.T) {
	const n = 5000
	// The last order always takes the owner that a search would have chosen.
	for _, leaver := range []func(turn int) int{
		func(turn int) int { return turn },
		func(turn int) int { return n - 1 - turn },
		func(turn int) int { return (n - turn) % n },
	} {
		hub, keeper := New(0), New(0)
		var owners []Ref[int]
		for range n {
			child, owner := New(0), New(0)
			Adopt(hub, child)
			Adopt(child, hub)
			Adopt(keeper, owner)
			owners = append(owners, owner.Ref())
			child.Release()
			owner.Release()
		}
		for _, owner := range owners {
			Adopt(owner, hub)
		}
		ref := hub.Ref()
		steps := graph.CountSteps(func() {
			hub.Release()
			for turn := range n {
				Unadopt(owners[leaver(turn)], ref)
			}
		})
		require.False(t, ref.Alive())
		require.Less(t, steps, 100*n)
		keeper.Release()
	}
}

// A hunt for a far handle makes the vertices that it passes dearer to clone.
// That must wear off once the head is held again.
func TestOneHuntDoesNotSlowLaterHandles(t *testing.T) {
	const n = 2000
	first, last := list(n, true, nil)
	head, end := first.Ref(), last.Clone()
	first.Release()
	first = head.Clone()
	defer first.Release()
	end.Release()
	visitAll := func() {
		for c := head; !c.IsNil(); c = c.Get().next.Ref() {
			h := c.Clone()
			h.Release()
		}
	}
	require.Positive(t, graph.CountSteps(visitAll))
	for range 8 {
		visitAll()
	}
	require.Zero(t, graph.CountSteps(visitAll))
}

func TestHandleJustBelowIsFoundWithoutGoingRoundTheRing(t *testing.T) {
	const n = 20_000
	first, last := list(n, false, nil)
	last.Get().next.Set(last, first)
	ahead := first.Get().next.Get().next.Get().next.Clone()
	defer ahead.Release()
	// The first question to the link-cut tree is linear; going round is twice that.
	require.Less(t, graph.CountSteps(first.Release), 3*n)
}

// Every item owns the head of a list whose end owns every item. So each item
// that is released is proved alive by another, a whole list away.
func TestItemsBehindAListAreReleasedWithoutWalkingItEachTime(t *testing.T) {
	const n = 2000
	head, end := list(n, false, nil)
	items := make([]Rc[int], n)
	for i := range items {
		items[i] = New(0)
		Adopt(items[i], head)
		Adopt(end, items[i])
	}
	head.Release()
	steps := graph.CountSteps(func() {
		for i := range items {
			items[i].Release()
		}
	})
	require.False(t, end.Alive())
	require.Less(t, steps, 200*n)
}
