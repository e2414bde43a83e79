package graph

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/testing/effort"
)

func (b *testBox) unadopt(t *testing.T, c *testBox) {
	if i := slices.Index(b.children, c); i >= 0 {
		b.children = slices.Delete(b.children, i, i+1)
		b.replace(t, c, nil)
	}
}

// addRow returns a new two-way row, whose ends owner owns.
func addRow(owner *testBox, n int) []*testBox {
	row := newBoxes(n)
	owner.adopt(row[0])
	for i := 1; i < n; i++ {
		row[i-1].adopt(row[i])
		row[i].adopt(row[i-1])
	}
	owner.adopt(row[n-1])
	for _, b := range row {
		b.hold(false)
	}
	return row
}

// newRow returns an owner, which is held, and then its row.
func newRow(n int) []*testBox {
	boxes := newBoxes(1)
	return append(boxes, addRow(boxes[0], n)...)
}

// requireAllDrop releases every handle, which must leave no box alive.
func requireAllDrop(t *testing.T, boxes []*testBox) {
	for _, b := range boxes {
		if b.handle {
			b.hold(false)
		}
	}
	require.Empty(t, requireExact(t, boxes))
}

func members(boxes []*testBox) (n int) {
	for _, b := range boxes {
		if b.v.InLane() {
			n++
		}
	}
	return n
}

// Links break and are mended in any order, several at a time, among chords,
// branches, doubled links and handles, so that searches meet lanes from every side.
func TestLanesStayExactAndSound(t *testing.T) {
	for _, shortest := range []int{2, 5, minLane} {
		t.Run(fmt.Sprint(shortest), func(t *testing.T) {
			defer SetMinLane(shortest)()
			withLanes, steps := 0, 0
			for seed := range uint64(effort.Pick(60, 1500)) {
				rng := rand.New(rand.NewPCG(seed, uint64(shortest)))
				boxes := newRow(10 + rng.IntN(8*shortest+30))
				var broken [][2]*testBox
				for range 200 {
					live := requireExact(t, boxes)
					steps++
					withLanes += min(1, members(boxes))
					if len(live) < 3 {
						break
					}
					boxes, broken = meddle(t, rng, boxes, live, broken)
				}
				requireAllDrop(t, boxes)
			}
			require.Greater(t, withLanes, steps/4)
		})
	}
}

func meddle(t *testing.T, rng *rand.Rand, boxes, live []*testBox, broken [][2]*testBox) ([]*testBox, [][2]*testBox) {
	a, b := live[rng.IntN(len(live))], live[rng.IntN(len(live))]
	switch op := rng.IntN(40); {
	case op < 6 && len(broken) > 0, op < 30 && len(broken) > rng.IntN(3):
		i := rng.IntN(len(broken))
		if from, to := broken[i][0], broken[i][1]; from.drops+to.drops == 0 {
			from.adopt(to)
		}
		broken = slices.Delete(broken, i, i+1)
	case op < 30 && len(a.children) > 0:
		c := a.children[rng.IntN(len(a.children))]
		a.unadopt(t, c)
		broken = append(broken, [2]*testBox{a, c})
	case op == 30:
		a.adopt(b)
	case op == 31 && len(a.children) > 0:
		a.adopt(a.children[0])
	case op == 32: // a branch, which may join the row again
		for _, c := range newBoxes(1 + rng.IntN(2*minLane)) {
			a.adopt(c)
			c.adopt(a)
			c.hold(false)
			a, boxes = c, append(boxes, c)
		}
		if rng.IntN(2) == 0 {
			b.adopt(a)
		}
	case op < 36: // a handle comes, or jumps here
		old := slices.IndexFunc(live, func(c *testBox) bool { return c.handle })
		if !a.handle {
			a.hold(true)
			if op > 33 {
				live[old].hold(false)
			}
		}
	case op < 38:
		if i := slices.IndexFunc(live[1:], func(c *testBox) bool { return c.handle }); i >= 0 {
			live[1+i].hold(false)
		}
	case len(a.children) > 0:
		old := a.children[0]
		a.children[0] = b
		a.replace(t, old, b)
		broken = append(broken, [2]*testBox{a, old})
	}
	return boxes, broken
}

// pavedRow is newRow after one edit near its start, which has turned the rest round.
func pavedRow(t *testing.T, n int) []*testBox {
	boxes := newRow(n)
	boxes[1].unadopt(t, boxes[2])
	boxes[1].adopt(boxes[2])
	require.Greater(t, members(boxes), n/2)
	return boxes
}

func TestLanesDoNotChangeTheOrderOfDrops(t *testing.T) {
	orderOf := func(boxes []*testBox) (order []int) {
		for i, b := range boxes {
			b.onDrop = func() { order = append(order, i) }
		}
		boxes[50].hold(true)
		boxes[0].hold(false)
		boxes[50].hold(false)
		require.Len(t, order, len(boxes))
		return order
	}
	with := orderOf(pavedRow(t, 100))
	defer SetMinLane(MaxCount)()
	without := newRow(100)
	without[1].unadopt(t, without[2])
	without[1].adopt(without[2])
	require.Equal(t, orderOf(without), with)
}

func TestHubStaysOutOfLanes(t *testing.T) {
	boxes := newRow(100)
	hub := boxes[50]
	for _, b := range newBoxes(scanLimit + 1) {
		hub.adopt(b)
		b.hold(false)
	}
	boxes[1].unadopt(t, boxes[2])
	require.NoError(t, check(boxes))
	require.False(t, hub.v.is(inLane))
	require.True(t, boxes[40].v.is(inLane) && boxes[60].v.is(inLane))
}

func TestCheckNoticesDamageToALane(t *testing.T) {
	for want, damage := range map[string]func(row []*testBox){
		"lane and forest disagree": func(row []*testBox) { row[50].v.parent = row[51].v },
		"cannot be in a lane":      func(row []*testBox) { row[50].v.state |= pinned },
		"parent is no owner":       func(row []*testBox) { row[50].v.lane().flipped = true },
		"one-way": func(row []*testBox) {
			row[50].v.state &^= inLane
			row[50].v.unlink(row[51].v)
			row[50].v.state |= inLane
		},
	} {
		row := pavedRow(t, 100)
		require.NoError(t, check(row))
		damage(row)
		require.ErrorContains(t, check(row), want)
	}
}
