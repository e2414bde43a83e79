package shapes

import "math"

// A ViewHeap is a [Heap] that has views. One that can seal also has the method Seal(N).
type ViewHeap[H, N comparable] interface {
	Heap[H, N]
	View(of N) H
}

// Moves returns the shapes in which no link of a cycle changes, and the way into it moves.
// Each is named for its graph and its way in. Most links go one way only.
func Moves[H, N comparable](h ViewHeap[H, N]) (all []Shape) {
	type S = scene[H, N]
	type way = named[*S]
	b := builder[H, N]{h}
	ways := []way{
		{"step", func(s *S) { s.move(&s.handle, s.anyChild(s.Ref(s.handle))) }},
		{"jump", (*S).jump},
		{"turns", (*S).takeTurns},
		{"link", (*S).jumpLink},
		{"owner", func(s *S) { s.Release(s.newHolder(s.anyNode())) }},
		{"view", func(s *S) { s.replace(&s.handle, h.View(s.anyNode())) }},
	}
	if sealer, ok := h.(interface{ Seal(N) }); ok {
		ways = append(ways, way{"sealed", func(s *S) {
			if s.turn == 0 {
				sealer.Seal(s.nodes[0])
			}
			s.jumpLink()
		}})
	}
	for _, graph := range []struct {
		name string
		wire wiring[N]
	}{
		{"automaton", b.automaton}, {"tree", b.siblingTree}, {"torus", b.torus},
		{"express", b.expressRing}, {"random", b.permutations}, {"ring", b.ring},
	} {
		for _, w := range ways {
			all = append(all, b.change(graph.name+"/"+w.name, graph.wire, w.do))
		}
	}
	return all
}

// anyChild returns the target of one of the links of n.
func (s *scene[H, N]) anyChild(n N) (child N) {
	for none := child; child == none; {
		child = s.Get(n, s.IntN(3))
	}
	return child
}

// takeTurns has three handles, of which one jumps at a time.
func (s *scene[H, N]) takeTurns() {
	if s.turn == 0 {
		s.cursors = []H{s.Clone(s.anyNode()), s.Clone(s.anyNode())}
	}
	if i := s.turn % 3; i < len(s.cursors) {
		s.move(&s.cursors[i], s.anyNode())
	} else {
		s.jump()
	}
}

// automaton links state i to states 2i and 2i+1, modulo their number.
func (b builder[H, N]) automaton(nodes []N, i int) {
	b.Set(nodes[i/2], i%2, nodes[i])
	if n := len(nodes); i == n-1 {
		for to := n; to <= 2*n; to++ {
			b.Set(nodes[to/2%n], to%2, nodes[to%n])
		}
	}
}

// siblingTree gives each node four children, and links to its first child, its next
// sibling and its parent.
func (b builder[H, N]) siblingTree(nodes []N, i int) {
	const firstChild = prev
	up := nodes[(i-1)/4]
	b.Set(nodes[i], parent, up)
	if (i-1)%4 == 0 {
		b.Set(up, firstChild, nodes[i])
	} else {
		b.chain(nodes, i)
	}
}

// torus links each node to the right and down. Its last row may be short.
func (b builder[H, N]) torus(nodes []N, i int) {
	const down = prev
	n := len(nodes)
	width := int(math.Sqrt(float64(n)))
	if i%width > 0 {
		b.chain(nodes, i)
	}
	if i >= width {
		b.Set(nodes[i-width], down, nodes[i])
	}
	if i%width == width-1 || i == n-1 {
		b.Set(nodes[i], next, nodes[i-i%width])
	}
	if i+width >= n {
		b.Set(nodes[i], down, nodes[i%width])
	}
}

// expressRing is a ring in which every tenth node also links to the hundredth after it.
func (b builder[H, N]) expressRing(nodes []N, i int) {
	const express = prev
	b.ring(nodes, i)
	if i%10 == 0 && i >= 100 {
		b.Set(nodes[i-100], express, nodes[i])
	}
}
