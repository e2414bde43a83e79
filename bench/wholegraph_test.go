package bench

import (
	"slices"
	"testing"

	"github.com/cactus-rc/cactus/internal/testing/shapes"
)

// wholeGraph collects cycles by CactusRef's method. Every release walks all that
// is connected to the node, over forward and back links, and drops it all if no
// strong count exceeds the links from inside. It marks nodes in place and reuses
// its queue, so that the method is what is timed and not a hash table.
type wholeGraph struct {
	live  int
	walk  int
	queue []*walkedNode
}

type walkedNode struct {
	strong, inside int
	walk           int // the last walk that saw it
	links          shapes.Slots[*walkedNode]
	owners         []*walkedNode
}

func (g *wholeGraph) New() *walkedNode                      { g.live++; return &walkedNode{strong: 1} }
func (*wholeGraph) Ref(n *walkedNode) *walkedNode           { return n }
func (*wholeGraph) Clone(n *walkedNode) *walkedNode         { n.strong++; return n }
func (*wholeGraph) Get(n *walkedNode, slot int) *walkedNode { return *n.links.At(slot) }

func (g *wholeGraph) Set(n *walkedNode, slot int, to *walkedNode) {
	if to != nil {
		to.strong++
		to.owners = append(to.owners, n)
	}
	old := g.Get(n, slot)
	*n.links.At(slot) = to
	if old != nil {
		i := slices.Index(old.owners, n)
		old.owners = slices.Delete(old.owners, i, i+1)
		g.Release(old)
	}
}

func (g *wholeGraph) Release(n *walkedNode) {
	if n.strong--; n.strong == 0 {
		g.live--
		for i := range n.links.Len() {
			g.Set(n, i, nil)
		}
		return
	}
	g.walk++
	g.queue = g.queue[:0]
	g.see(n)
	for i := 0; i < len(g.queue); i++ {
		n := g.queue[i]
		for j := range n.links.Len() {
			if child := g.Get(n, j); child != nil {
				g.see(child)
				child.inside++
			}
		}
		for _, owner := range n.owners {
			g.see(owner)
		}
	}
	if !slices.ContainsFunc(g.queue, func(n *walkedNode) bool { return n.strong > n.inside }) {
		g.live -= len(g.queue)
	}
}

func (g *wholeGraph) see(n *walkedNode) {
	if n.walk != g.walk {
		n.walk, n.inside = g.walk, 0
		g.queue = append(g.queue, n)
	}
}

func TestWholeGraphDropsARingWithItsLastHandle(t *testing.T) {
	var g wholeGraph
	a, b := g.New(), g.New()
	g.Set(a, 0, b)
	g.Set(b, 0, a)
	g.Release(a)
	if g.live != 2 {
		t.Fatalf("%d alive while one is held, want 2", g.live)
	}
	g.Release(b)
	if g.live != 0 {
		t.Fatalf("%d alive after the last release", g.live)
	}
}
