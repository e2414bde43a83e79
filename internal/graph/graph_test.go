package graph

import (
	"context"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

func TestVertexAndAnnexFitTheirSizeClasses(t *testing.T) {
	require.LessOrEqual(t, unsafe.Sizeof(annex{}), uintptr(64))
	require.LessOrEqual(t, unsafe.Sizeof(Vertex{}), uintptr(96))
}

type testBox struct {
	v        *Vertex
	handle   bool
	drops    int
	children []*testBox
	onDrop   func()
}

func (b *testBox) Tombstone() {}
func (b *testBox) Value() any { return b }
func (b *testBox) Clear(bool) { b.v, b.children = nil, nil }

func (b *testBox) RunDrop(context.Context) error {
	b.drops++
	if b.onDrop != nil {
		b.onDrop()
	}
	return nil
}

// replace turns a link to old into one to next, which may be nil.
func (b *testBox) replace(t *testing.T, old, next *testBox) {
	var orphan, ok bool
	switch next {
	case old:
		return
	case nil:
		orphan, ok = b.v.Unadopt(old.v)
	default:
		orphan, ok = b.v.Replace(old.v, next.v)
	}
	require.True(t, ok)
	if orphan {
		old.v.Collect(b.v, &Releasing)
	}
}

func (b *testBox) adopt(c *testBox) {
	b.children = append(b.children, c)
	b.v.Adopt(c.v, 1)
}

func (b *testBox) hold(handle bool) {
	b.handle = handle
	if handle {
		b.v.GainHandle()
	} else if b.v.LoseHandle() {
		b.v.Collect(nil, &Releasing)
	}
}

func newBoxes(n int) []*testBox {
	boxes := make([]*testBox, n)
	for i := range boxes {
		boxes[i] = &testBox{handle: true}
		boxes[i].v = New(boxes[i])
	}
	return boxes
}

func check(boxes []*testBox) error {
	var vertices []*Vertex
	for _, b := range boxes {
		vertices = append(vertices, b.v)
	}
	return Check(vertices, func(b Box) bool { return b.(*testBox).handle })
}

// requireExact checks the structure and the dropped set, and returns the live boxes.
func requireExact(t *testing.T, boxes []*testBox) (live []*testBox) {
	require.NoError(t, check(boxes))
	reached := map[*testBox]bool{}
	reach := func(b *testBox) {
		if !reached[b] {
			reached[b], live = true, append(live, b)
		}
	}
	for _, b := range boxes {
		if b.handle {
			reach(b)
		}
	}
	for i := 0; i < len(live); i++ {
		for _, c := range live[i].children {
			reach(c)
		}
	}
	for i, b := range boxes {
		if b.drops > 1 || reached[b] != (b.drops == 0) {
			t.Fatalf("box %d: reachable is %v, with %d drops", i, reached[b], b.drops)
		}
	}
	return live
}

// These graphs are larger than the model's, for what only long searches and
// long tables do: restarts, eager vertices, indexes and shrinking.
func TestLargeGraphsStayExactAndSound(t *testing.T) {
	const n = scanLimit + 100
	both := func(a, b *testBox) { a.adopt(b); b.adopt(a) }
	for name, connect := range map[string]func(all []*testBox, i int){
		"ring":        func(all []*testBox, i int) { all[i].adopt(all[(i+1)%n]) },
		"double ring": func(all []*testBox, i int) { both(all[i], all[(i+1)%n]) },
		"tree":        func(all []*testBox, i int) { both(all[i], all[i/12]) },
		"three hubs":  func(all []*testBox, i int) { both(all[i], all[0]); both(all[i], all[1]); all[2].adopt(all[i]) },
		"petals":      func(all []*testBox, i int) { all[i].adopt(all[(i+1)%n]); all[i].adopt(all[i/70*70]) },
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(4) {
				boxes := newBoxes(n)
				for i := range boxes {
					connect(boxes, i)
				}
				for _, b := range boxes[1:] {
					b.hold(false)
				}
				churn(t, boxes, rand.New(rand.NewPCG(seed, 0)))
			}
		})
	}
}

// churn moves the only handle about and, ever more often, changes a link.
func churn(t *testing.T, boxes []*testBox, rng *rand.Rand) {
	held := boxes[0]
	for step := range 500 {
		live := requireExact(t, boxes)
		a, b := live[rng.IntN(len(live))], live[rng.IntN(len(live))]
		if c := boxes[rng.IntN(3)]; c.drops == 0 && rng.IntN(3) == 0 {
			a = c // a hub, in some shapes
		}
		if rng.IntN(500) > step {
			if b != held {
				b.hold(true)
				held.hold(false)
				held = b
			}
			continue
		}
		require.Equal(t, slices.Contains(a.children, b), a.v.Owns(b.v))
		if len(a.children) == 0 || rng.IntN(4) == 0 {
			a.adopt(b)
			continue
		}
		i := rng.IntN(len(a.children))
		old := a.children[i]
		if rng.IntN(2) == 0 {
			a.children[i] = b
			a.replace(t, old, b)
		} else {
			a.children = slices.Delete(a.children, i, i+1)
			a.replace(t, old, nil)
		}
	}
	held.hold(false)
	require.Empty(t, requireExact(t, boxes))
}

func TestTableGivesMemoryBack(t *testing.T) {
	boxes := newBoxes(scanLimit + 50)
	hub := boxes[0].v
	for _, b := range boxes {
		hub.Adopt(b.v, 1)
	}
	require.True(t, hub.Owns(hub))
	require.NotNil(t, hub.annex.spill.index)
	for i, b := range boxes {
		boxes[0].replace(t, b, nil)
		require.NoError(t, check(boxes))
		if hub.is(spilled) {
			require.LessOrEqual(t, cap(hub.annex.spill.entries), 4*(len(boxes)-i))
		}
	}
	require.Nil(t, hub.annex.spill)
}

func TestOwnersOfAHubComeAndGo(t *testing.T) {
	ownersComeAndGo(t, 0)
	ownersComeAndGo(t, 2*scanLimit) // these keep the table from shrinking
}

func ownersComeAndGo(t *testing.T, children int) {
	rng := rand.New(rand.NewPCG(1, 0))
	boxes := newBoxes(2 * scanLimit)
	hub, others := boxes[0], boxes[1:]
	hub.adopt(hub) // so that its table gets an index
	for _, b := range newBoxes(children) {
		hub.adopt(b)
	}
	hadVacant := false
	for step := range 8000 {
		b := others[rng.IntN(len(others))]
		if rng.IntN(3) == 0 {
			b, hub = hub, b
		}
		if filling := step < 5000; filling && rng.IntN(3) > 0 {
			b.adopt(hub)
		} else {
			for slices.Contains(b.children, hub) {
				b.unadopt(t, hub)
			}
		}
		hub = boxes[0]
		require.True(t, hub.v.Owns(hub.v))
		if step%50 == 0 {
			require.NoError(t, check(boxes))
		}
		hadVacant = hadVacant || hub.v.is(spilled) && hub.v.annex.spill.vacant > 0 && hub.v.annex.spill.index != nil
	}
	require.True(t, hadVacant)
}

func TestCountTooLargeForTheInlineTableSpillsIt(t *testing.T) {
	const inlineMost = maxInlineLinks / oneLink
	for _, first := range []int{inlineMost, inlineMost + 1} {
		boxes := newBoxes(3)
		a, b, c := boxes[0], boxes[1], boxes[2]
		b.adopt(a)
		a.adopt(c)
		a.v.Adopt(b.v, first)
		a.v.Adopt(b.v, 1)
		a.replace(t, c, nil) // a table this short would go back inline
		require.NoError(t, check(boxes))
		require.Equal(t, map[*Vertex]int{b.v: first + 1}, maps.Collect(a.v.Children()))
	}
}

func TestCheckNoticesDamage(t *testing.T) {
	for want, damage := range map[string]func(a, b *Vertex){
		"search mark":      func(a, _ *Vertex) { a.state |= seen },
		"about handles":    func(a, _ *Vertex) { a.state = pinned },
		"adoptions":        func(a, _ *Vertex) { a.adoptions++ },
		"twin disagree":    func(a, _ *Vertex) { a.links[0] |= ownerBit },
		"not clear":        func(a, _ *Vertex) { a.links[3] = 1 },
		"root is not held": func(_, b *Vertex) { b.cut() },
		"loop":             func(a, b *Vertex) { a.link(b) },
		"forest disagree":  func(_, b *Vertex) { b.needAnnex().above = nil },
	} {
		boxes := newBoxes(2)
		boxes[0].adopt(boxes[1])
		boxes[1].hold(false)
		require.NoError(t, check(boxes))
		damage(boxes[0].v, boxes[1].v)
		require.ErrorContains(t, check(boxes), want)
	}
}
