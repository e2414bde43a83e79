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
			for seed := range uint64(effort.Pick(4, 16)) {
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

func TestKnotThatEarnsNothingRaisesItsPrice(t *testing.T) {
	defer TieAsUsual()()
	const n = 2000
	boxes, at := automaton(n), 0
	priceAfter := func(jumps int) int64 {
		a, b := boxes[5], boxes[9]
		for a.adopt(b); jumps > 0 || !inOneKnot(a.v, b.v); jumps-- {
			jump(boxes[at], boxes[(at+777)%n])
			at = (at + 777) % n
		}
		a.unadopt(t, b)
		require.Zero(t, a.v.KnotSize())
		return a.v.price()
	}
	require.EqualValues(t, waryFactor, priceAfter(0))
	require.EqualValues(t, waryFactor*waryFactor, priceAfter(0))
	require.EqualValues(t, waryFactor, priceAfter(n))
}

func TestCheckNoticesDamageToAKnot(t *testing.T) {
	defer TieAtOnce()()
	for want, damage := range map[string]func(k *knot, other *Vertex){
		"disagrees with its knot": func(_ *knot, other *Vertex) { other.state |= gate },
		"cannot be in a knot":     func(_ *knot, other *Vertex) { other.state |= dying },
		"is not entered": func(k *knot, _ *Vertex) {
			k.entries = slices.DeleteFunc(k.entries, func(v *Vertex) bool { return v == k.gate })
			k.gate.state &^= entered
		},
		"no cycle":          func(k *knot, _ *Vertex) { k.size++ },
		"wrong entry":       func(k *knot, _ *Vertex) { k.entries = append(k.entries, k.gate) },
		"lacks an entry":    func(k *knot, _ *Vertex) { k.entries = nil },
		"gate has no proof": func(k *knot, _ *Vertex) { k.vertex.link(New(nil)) },
		"cannot be loose":   func(k *knot, _ *Vertex) { k.gate.state |= loose },
	} {
		boxes := automaton(40)
		jump(boxes[0], boxes[20], boxes[7], boxes[33])
		require.NoError(t, check(boxes))
		other := boxes[slices.IndexFunc(boxes, func(b *testBox) bool { return b.v.is(knotted) && !b.handle })]
		damage(boxes[33].v.knot(), other.v)
		require.ErrorContains(t, check(boxes), want)
	}
}

func TestOneOwnerMergesEverLargerKnots(t *testing.T) {
	var cycles [][]*testBox
	for _, n := range []int{6, 12, 24} {
		cycle := automaton(n)
		cycle[0].v.tie().credit = 1000
		jump(append(cycle, cycle[0])...)
		require.Equal(t, n, cycle[0].v.KnotSize())
		if len(cycles) > 0 {
			cycles[len(cycles)-1][0].adopt(cycle[0])
			cycle[0].hold(false)
		}
		cycles = append(cycles, cycle)
	}
	cycles[2][0].adopt(cycles[0][0])
	jump(cycles[0][0], cycles[1][3])
	all := slices.Concat(cycles...)
	require.Len(t, requireExact(t, all), len(all))
	require.True(t, inOneKnot(cycles[0][0].v, cycles[2][0].v))
}
