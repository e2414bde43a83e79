package shapes

import "slices"

// lives returns the shapes whose operation builds a graph and drops it.
func (b builder[H, N]) lives() []Shape {
	chain := b.life("life/chain", b.chain)
	chain.Acyclic = true

	complete := b.life("life/complete_graph", func(nodes []N, i int) {
		for j := range i {
			b.Set(nodes[j], i, nodes[i])
			b.Set(nodes[i], j, nodes[j])
		}
	})
	complete.Dense = true
	complete.Units = func(n int) int { return n * (n - 1) }

	// Each death in the chain takes an owner from node 1, which all share.
	shared := b.life("life/chain_sharing_one_node", func(nodes []N, i int) {
		if i <= 2 {
			b.Set(nodes[0], i, nodes[i])
		} else {
			b.chain(nodes, i)
			b.Set(nodes[i], prev, nodes[1])
		}
	})

	rng := newRand()
	random := b.life("life/random_graph", func(nodes []N, i int) {
		b.chain(nodes, i)
		b.Set(nodes[i], 1, nodes[rng.IntN(i)])
		b.Set(nodes[rng.IntN(i)], 2, nodes[i])
	})

	// As the chain dies, the ring loses the owner that proves it alive, again and again.
	intoRing := b.life("life/chain_into_ring", func(nodes []N, i int) {
		half := len(nodes) / 2
		b.chain(nodes, i)
		if i == len(nodes)-1 {
			b.Set(nodes[i], next, nodes[half])
			for _, owner := range nodes[:half] {
				b.Set(owner, 1, nodes[half+rng.IntN(half)])
			}
			var none N
			b.Set(nodes[half-1], next, none)
		}
	})

	return []Shape{
		chain,
		b.life("life/ring", b.ring),
		b.life("life/double_ring", b.doubleRing),
		b.life("life/tree_with_parents", b.tree),
		b.life("life/hub", b.hub),
		complete, shared, random, intoRing,
		b.releases("life/pairs_from_the_head", b.pairs, func([]int) {}),
		b.releases("life/pairs_from_the_tail", b.pairs, slices.Reverse),
		b.releases("life/ring_released_at_random", b.ring, func(order []int) { copy(order, rng.Perm(len(order))) }),
	}
}

func perNode(n int) int { return n }

func (b builder[H, N]) life(name string, wire wiring[N]) Shape {
	return Shape{Name: name, Units: perNode, Start: func(n int) (op, end func()) {
		nodes := make([]N, n)
		return func() {
			first := b.build(nodes, wire)
			clear(nodes)
			b.Release(first)
		}, func() {}
	}}
}

// releases is like life, but keeps a handle to every node until the graph is
// whole. Then it releases them, in the order that arrange makes of 0 to n-1.
func (b builder[H, N]) releases(name string, wire wiring[N], arrange func([]int)) Shape {
	return Shape{Name: name, Units: perNode, Start: func(n int) (op, end func()) {
		nodes, handles, order := make([]N, n), make([]H, n), make([]int, n)
		for i := range order {
			order[i] = i
		}
		arrange(order)
		return func() {
			for i := range nodes {
				handles[i] = b.New()
				nodes[i] = b.Ref(handles[i])
				if i > 0 {
					wire(nodes, i)
				}
			}
			for _, i := range order {
				b.Release(handles[i])
			}
			clear(nodes)
			clear(handles)
		}, func() {}
	}}
}
