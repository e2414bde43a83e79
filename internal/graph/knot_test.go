package graph

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/testing/effort"
)

// automaton returns n boxes that are one cycle, and whose only handle is to the first.
func automaton(n int) []*testBox {
	boxes := newBoxes(n)
	for i := range 2 * n {
		boxes[i/2].adopt(boxes[i%n])
	}
	for _, b := range boxes[1:] {
		b.hold(false)
	}
	return boxes
}

// jump moves the only handle from the first of boxes to each of the others.
func jump(boxes ...*testBox) {
	for i, b := range boxes[1:] {
		b.hold(true)
		boxes[i].hold(false)
	}
}

// Several cycles, joined one way at first, so that knots hang from knots and later merge.
func TestKnotsStayExactBetweenCalmRunsAndEdits(t *testing.T) {
	for name, threshold := range map[string]func() func(){"usual": TieAsUsual, "lowest": TieAtOnce} {
		t.Run(name, func(t *testing.T) {
			defer threshold()()
			largest := 0
			for seed := range uint64(effort.Pick(6, 60)) {
				largest = max(largest, wander(t, rand.New(rand.NewPCG(seed, 0))))
			}
			require.Greater(t, largest, 200, "no knot has taken in a second cycle")
		})
	}
}

// wander returns the size of the largest knot.
func wander(t *testing.T, rng *rand.Rand) (largest int) {
	holder := newBoxes(1)[0]
	boxes := []*testBox{holder}
	for range 3 {
		cycle := automaton(20 + rng.IntN(180))
		holder.adopt(cycle[0])
		boxes[len(boxes)-1].adopt(cycle[0])
		cycle[0].hold(false)
		boxes = append(boxes, cycle...)
	}
	var held []*testBox
	for range 400 {
		live := requireExact(t, boxes)
		a, b := live[rng.IntN(len(live))], live[rng.IntN(len(live))]
		largest = max(largest, a.v.KnotSize())
		switch op := rng.IntN(40); {
		case b == holder:
		case op == 0 && len(a.children) > 0:
			a.unadopt(t, a.children[rng.IntN(len(a.children))])
		case op < 3:
			a.adopt(b)
		case op < 20:
			holder.adopt(b)
			if len(held) > 0 || len(holder.children) > 1 {
				holder.unadopt(t, holder.children[0])
			}
		case !b.handle:
			b.hold(true)
			if held = append(held, b); len(held) > rng.IntN(3) {
				held[0].hold(false)
				held = held[1:]
			}
		}
	}
	for _, b := range append(held, holder) {
		b.hold(false)
	}
	require.Empty(t, requireExact(t, boxes))
	return largest
}

func TestDyingVertexJoinsNoKnot(t *testing.T) {
	defer TieAtOnce()()
	ring, doomed := automaton(40), newBoxes(3)
	jump(ring[0], ring[20], ring[7], ring[33])
	require.Positive(t, ring[33].v.KnotSize())
	for i, b := range doomed {
		b.adopt(doomed[(i+1)%3])
	}
	doomed[0].onDrop = func() {
		// The live ring comes to be the parent of a dying vertex that owns it.
		ring[5].adopt(doomed[0])
		ring[5].replace(t, doomed[0], doomed[1])
		require.Same(t, ring[5].v, doomed[1].v.parent)
		doomed[1].adopt(ring[9])
		ring[33].hold(false)
		require.NoError(t, check(slices.Concat(ring, doomed)))
		require.Zero(t, ring[0].drops)
	}
	for _, b := range slices.Backward(doomed) {
		b.hold(false)
	}
	require.Empty(t, requireExact(t, slices.Concat(ring, doomed)))
}

func TestKnotThatEarnsNothingRaisesItsPrice(t *testing.T) {
	defer TieAsUsual()()
	const n = 4000
	boxes, rng := automaton(n), rand.New(rand.NewPCG(1, 0))
	at := boxes[0]
	rounds := func(k int) func() {
		return func() {
			for range k {
				for range 3 {
					if next := boxes[rng.IntN(n)]; next != at {
						jump(at, next)
						at = next
					}
				}
				a, b := boxes[rng.IntN(n)], boxes[rng.IntN(n)]
				a.adopt(b)
				a.unadopt(t, b)
			}
		}
	}
	early := CountKnots(rounds(20))
	rounds(60)()
	require.Less(t, CountKnots(rounds(20)), early/2)
}

func TestCheckNoticesDamageToAKnot(t *testing.T) {
	defer TieAtOnce()()
	for want, damage := range map[string]func(k *knot, other *Vertex){
		"disagrees with its knot": func(_ *knot, other *Vertex) { other.state |= gate },
		"cannot be in a knot":     func(_ *knot, other *Vertex) { other.state |= dying },
		"is not entered":          func(k *knot, _ *Vertex) { k.gate.state &^= entered },
		"no cycle":                func(k *knot, _ *Vertex) { k.size++ },
		"wrong entry":             func(k *knot, _ *Vertex) { k.entries = append(k.entries, k.gate) },
		"lacks an entry":          func(k *knot, _ *Vertex) { k.entries = nil },
		"gate has no proof":       func(k *knot, _ *Vertex) { k.vertex.link(New(nil)) },
		"cannot be loose":         func(k *knot, _ *Vertex) { k.gate.state |= loose },
	} {
		boxes := automaton(40)
		jump(boxes[0], boxes[20], boxes[7], boxes[33])
		require.NoError(t, check(boxes))
		other := boxes[slices.IndexFunc(boxes, func(b *testBox) bool { return b.v.is(knotted) && !b.handle })]
		damage(boxes[33].v.knot(), other.v)
		require.ErrorContains(t, check(boxes), want)
	}
}
