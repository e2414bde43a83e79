package shapes

// MovesAmongEdits returns the shapes in which the only way into a cycle moves, and a link
// inside the cycle then ends. So no knot lasts.
func MovesAmongEdits[H, N comparable](h Heap[H, N]) []Shape {
	type S = scene[H, N]
	b := builder[H, N]{h}
	return []Shape{
		b.change("jump/list", b.list, func(s *S) { s.jumps(); s.swapInList() }),
		b.change("jump/tree", b.tree, func(s *S) { s.jumps(); s.swapLeaves() }),
		b.change("jump/link_in_tree", b.tree, func(s *S) { s.jumpLink(); s.swapLeaves() }),
		b.change("step/ring", b.ring, func(s *S) { s.move(&s.handle, s.renew(s.Ref(s.handle), 3)) }),
		b.change("step/link_along_ring", b.ring, func(s *S) {
			holder := s.holder()
			s.Set(holder, 0, s.renew(s.Get(holder, 0), 5))
		}),
		b.change("step/holder_along_ring", b.ring, func(s *S) { s.Release(s.newHolder(s.renew(s.Get(s.holder(), 0), 3))) }),
	}
}

func (s *scene[H, N]) jumps() {
	for range 4 {
		s.jump()
	}
}

// renew replaces the n nodes after at, in a ring, and returns the last of the new ones.
func (s *scene[H, N]) renew(at N, n int) N {
	for range n {
		h := s.New()
		s.Set(s.Ref(h), next, s.Get(s.Get(at, next), next))
		s.Set(at, next, s.Ref(h))
		at = s.Ref(h)
		s.Release(h)
	}
	return at
}

// swap exchanges two neighbours in the second half of nodes, and has rewire follow suit. Meanwhile
// it holds the two, and the nodes that around names.
func (s *scene[H, N]) swap(around func(i int) []int, rewire func(i int)) {
	i := len(s.nodes)/2 + s.IntN(len(s.nodes)/2-2)
	for _, k := range append(around(i), i, i+1) {
		defer s.Release(s.Clone(s.nodes[k]))
	}
	s.nodes[i], s.nodes[i+1] = s.nodes[i+1], s.nodes[i]
	rewire(i)
}

func (s *scene[H, N]) swapInList() {
	s.swap(func(i int) []int { return []int{i - 1, i + 2} }, func(i int) {
		for k := range 3 {
			s.list(s.nodes, i+k)
		}
	})
}

func (s *scene[H, N]) swapLeaves() {
	s.swap(func(i int) []int { return []int{i / 2} }, func(i int) {
		s.tree(s.nodes, i)
		s.tree(s.nodes, i+1)
	})
}
