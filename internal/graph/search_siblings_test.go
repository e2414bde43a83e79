package graph

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/testing/effort"
)

// addChildren gives parent a row of n new children that own it, and returns them.
func addChildren(parent *testBox, n int) []*testBox {
	row := addRow(parent, n)
	for _, b := range row {
		b.adopt(parent)
	}
	return row
}

// newTree returns a root, which is held, then its n children, and then theirs.
func newTree(n, grandchildren int) []*testBox {
	boxes := newBoxes(1)
	boxes = append(boxes, addChildren(boxes[0], n)...)
	for _, b := range boxes[1 : 1+n] {
		boxes = append(boxes, addChildren(b, grandchildren)...)
	}
	return boxes
}

func TestSiblingsStayExactAndSound(t *testing.T) {
	for _, shortest := range []int{2, minLane} {
		t.Run(fmt.Sprint(shortest), func(t *testing.T) {
			defer SetMinLane(shortest)()
			for seed := range uint64(effort.Pick(20, 600)) {
				rng := rand.New(rand.NewPCG(seed, uint64(shortest)))
				n := 5 + rng.IntN(35)
				boxes := newTree(n, 1+rng.IntN(8))
				var broken [][2]*testBox
				for range 150 {
					live := requireExact(t, boxes)
					if len(live) < 3 {
						break
					}
					if rng.IntN(4) > 0 { // mostly the root and its row
						live = live[:min(len(live), 1+n)]
					}
					boxes, broken = meddle(t, rng, boxes, live, broken)
				}
				requireAllDrop(t, boxes)
			}
		})
	}
}

func TestSiblingsAreFollowedWhateverElseTheyOwn(t *testing.T) {
	const n, grandchildren = 20, 200
	for name, owners := range map[string]int{"nothing": 0, "what a few share": 4, "what all share": n * (1 + grandchildren)} {
		boxes := newTree(n, grandchildren)
		shared := newBoxes(1)[0]
		for _, b := range boxes[1 : 1+owners] {
			b.adopt(shared)
		}
		boxes = append(boxes, shared)
		steps := CountSteps(func() { boxes[1].unadopt(t, boxes[2]) })
		require.Len(t, requireExact(t, boxes), len(boxes))
		require.Less(t, steps, inlineLen*len(boxes), "%s: the search must not read every table", name)
	}
}

// A cycle is dropped breadth-first, so a near sibling's children go before a far sibling.
func TestSiblingsDoNotChangeTheOrderOfDrops(t *testing.T) {
	const n = 40
	boxes := newTree(n, 3)
	var order []*testBox
	for _, b := range boxes {
		b.onDrop = func() { order = append(order, b) }
	}
	middle, near, far := boxes[n/2], boxes[n/2+10], boxes[n]
	childOfNear := near.children[len(near.children)-1]
	middle.hold(true)
	boxes[0].hold(false)
	middle.hold(false)
	require.Len(t, order, len(boxes))
	require.Less(t, slices.Index(order, childOfNear), slices.Index(order, far))
}
