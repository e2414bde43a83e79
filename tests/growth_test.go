package tests

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/testing/effort"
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
	steps := stepsOf(op, ops)
	if shape.Units == nil {
		require.InDelta(t, n, heap.Live, 1, "the graph must keep its size")
	}
	steps += graph.CountSteps(end)
	require.Zero(t, heap.Live)
	return float64(steps) / float64(units)
}

// stepsOf runs op so many times, and returns the search steps of them all.
func stepsOf(op func(), times int) int {
	return graph.CountSteps(func() {
		for range times {
			op()
		}
	})
}

// A linear cost for each operation would grow 8 or 32 times, and a square root 2.8 or 5.7.
func TestNoShapeTurnsQuadratic(t *testing.T) {
	defer graph.TieAsUsual()()
	onlyOnce(t)
	skipIfDebug(t)
	heap := new(shapes.Cactus)
	for _, shape := range shapes.All(heap) {
		t.Run(shape.Name, func(t *testing.T) {
			small, large := 1000, effort.Pick(8000, 32_000)
			if shape.Dense {
				small, large = 300, 900
			}
			few, many := stepsPerUnit(t, heap, shape, small), stepsPerUnit(t, heap, shape, large)
			t.Logf("%.1f steps at %d nodes, %.1f at %d", few, small, many, large)
			require.LessOrEqual(t, many, 2.5*few+1)
		})
	}
}

// Each of the 24 orders is tried, and so is a mix of them.
func TestEditsStayQuickInEveryOrder(t *testing.T) {
	defer graph.TieAsUsual()()
	onlyOnce(t)
	skipIfDebug(t)
	small, large := 500, effort.Pick(4000, 16_000)
	stepsPerEdit := func(shape shapes.Shape, n int) float64 {
		const edits = 200
		op, end := shape.Start(n)
		defer end()
		stepsOf(op, edits) // the first searches walk the row
		return float64(stepsOf(op, edits)) / edits
	}
	rc, arc := new(shapes.Cactus), new(shapes.Arc)
	for i := range 25 {
		order := shapes.Random
		if i < 24 {
			order = shapes.Fixed(i)
		}
		all := shapes.Edits(rc, order)
		if effort.Full() || i == 24 {
			all = append(all, shapes.Edits(arc, order)...)
		} else {
			all = all[i%4*4:][:4] // the four edits of one kind of row
		}
		for _, shape := range all {
			few, many := stepsPerEdit(shape, small), stepsPerEdit(shape, large)
			require.Less(t, many, min(2.5*few+50, 800), "%s in order %d", shape.Name, i)
		}
	}
	require.Zero(t, rc.Live+arc.Live)
}

func TestAnchorsOfAListComeAndGoWithoutWalkingIt(t *testing.T) {
	const n, turns = 10_000, 100
	first, last := list(n, true, nil)
	ends := [2]Ref[cell]{first.Ref(), last}
	owner := New(0)
	defer owner.Release()
	Adopt(owner, ends[0])
	Adopt(owner, ends[1])
	first.Release()
	linkInTurn := func() {
		for i := range turns {
			Unadopt(owner, ends[i%2])
			Adopt(owner, ends[i%2])
		}
	}
	linkInTurn()
	require.Less(t, graph.CountSteps(linkInTurn), 200*turns)
}

func TestMoveInADocumentIsQuickInTheAwkwardOrder(t *testing.T) {
	defer graph.TieAsUsual()()
	onlyOnce(t)
	skipIfDebug(t)
	heap := new(shapes.Cactus)
	shape := shapes.DocumentMove(heap, false)
	require.Less(t, stepsPerUnit(t, heap, shape, 32_000), 200.0)
}

func TestMoveAmongLargeSiblingsDoesNotSearchTheirSubtrees(t *testing.T) {
	defer graph.TieAsUsual()()
	onlyOnce(t)
	skipIfDebug(t)
	stepsPerMove := func(sections, n int) int {
		const moves = 300
		op, end := shapes.SectionMove(new(shapes.Cactus), false, sections).Start(n)
		defer end()
		return stepsOf(op, moves) / moves
	}
	for _, sections := range []int{5, 20, 100} {
		few, many := stepsPerMove(sections, 3000), stepsPerMove(sections, 48_000)
		t.Logf("%d sections: %d steps, and %d at 16 times the size", sections, few, many)
		require.Less(t, many, 3*few)
	}
}

func TestLinkWalksASealedRingInConstantSteps(t *testing.T) {
	defer graph.TieAsUsual()()
	if Seal == nil {
		t.Skip("only package arc has Seal")
	}
	stepsPerMove := func(n int) int {
		first, last := list(n, false, nil)
		last.Get().next.Set(last, first)
		Seal(first)
		holder, _ := list(1, false, nil)
		defer holder.Release()
		link, rng := &holder.Get().next, rand.New(rand.NewPCG(1, 2))
		link.Set(holder, first)
		first.Release()
		move := func() {
			to := link.Get().next.Ref()
			if rng.IntN(2) == 0 {
				to = to.Get().next.Ref()
			}
			link.Set(holder, to)
		}
		return stepsOf(move, n) / n
	}
	require.Less(t, stepsPerMove(8000), 2*stepsPerMove(500))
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
	want := 8.0
	if onArc {
		want++ // the lock, which other values may come to share, must keep no block in memory
	}
	require.LessOrEqual(t, testing.AllocsPerRun(100, func() {
		first, _ := list(4, true, nil)
		first.Release()
	}), want)
}

func TestHubWhoseOwnersLeaveOneByOneIsNotRescanned(t *testing.T) {
	defer graph.TieAsUsual()()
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
