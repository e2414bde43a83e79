package shapes

import "math/rand/v2"

// A scene is a graph that lasts, with its one handle.
type scene[H, N comparable] struct {
	builder[H, N]
	*rand.Rand
	nodes   []N
	handle  H
	turn    int // the operations so far
	cursors []H // more handles, for the shapes that use them
}

// changes returns the shapes whose operation changes a graph of constant size.
func (b builder[H, N]) changes() []Shape {
	type S = scene[H, N]
	return []Shape{
		b.change("step/ring", b.ring, func(s *S) { s.step(next) }),
		b.change("step/double_ring", b.doubleRing, func(s *S) { s.step(next) }),
		b.change("step/double_ring_backwards", b.doubleRing, func(s *S) { s.step(prev) }),
		b.change("step/cursor_with_head_held", b.doubleRing, (*S).stepCursor),
		b.change("step/link_along_ring", b.ring, (*S).stepLink),
		b.change("step/holder_along_ring", b.ring, (*S).stepHolder),
		b.change("list/circular_queue", b.ring, (*S).pushPopCircular),
		b.change("list/queue", b.doubleRing, (*S).pushPop),
		b.change("list/insert_and_remove", b.doubleRing, (*S).insertRemove),
		b.change("list/lru", b.doubleRing, (*S).moveToFront),
		b.change("tree/replace_subtree", b.tree, (*S).replaceSubtree),
		b.change("hub/replace_child", b.hub, (*S).replaceChild),
		b.change("hub/replace_owner", b.hub, (*S).replaceOwner),
		b.change("graph/rewire", b.permutations, (*S).rewire),
		b.change("jump/ring", b.ring, (*S).jump),
		b.change("jump/double_ring", b.doubleRing, (*S).jump),
		b.change("jump/tree", b.tree, (*S).jump),
		b.change("jump/hub", b.hub, (*S).jump),
		b.change("jump/ring_after_a_look", b.ring, (*S).lookAndJump),
		b.change("jump/link_in_tree", b.tree, (*S).jumpLink),
		b.change("jump/double_list", b.list, (*S).jump),
	}
}

func (b builder[H, N]) change(name string, wire wiring[N], change func(*scene[H, N])) Shape {
	return Shape{Name: name, Start: func(n int) (op, end func()) {
		s := &scene[H, N]{builder: b, Rand: newRand(), nodes: make([]N, n)}
		s.handle = b.build(s.nodes, wire)
		op = func() {
			change(s)
			s.turn++
		}
		end = func() {
			for _, h := range s.cursors {
				b.Release(h)
			}
			b.Release(s.handle)
			*s = scene[H, N]{}
		}
		return op, end
	}}
}

func (s *scene[H, N]) anyNode() N { return s.nodes[s.IntN(len(s.nodes))] }

// other returns the index of a random node other than the first.
func (s *scene[H, N]) other() int { return 1 + s.IntN(len(s.nodes)-1) }

func (s *scene[H, N]) move(h *H, to N) { s.replace(h, s.Clone(to)) }

func (s *scene[H, N]) replace(h *H, with H) {
	old := *h
	*h = with
	s.Release(old)
}

func (s *scene[H, N]) step(slot int) { s.move(&s.handle, s.Get(s.Ref(s.handle), slot)) }
func (s *scene[H, N]) jump()         { s.move(&s.handle, s.anyNode()) }

func (s *scene[H, N]) lookAndJump() {
	to := s.anyNode()
	s.Release(s.Clone(to))
	s.move(&s.handle, to)
}

// newHolder moves the handle to a new owner of n, and returns the old
// handle for the caller to release.
func (s *scene[H, N]) newHolder(n N) (old H) {
	old, s.handle = s.handle, s.New()
	s.Set(s.Ref(s.handle), 0, n)
	return old
}

// holder returns a held node whose link 0 is the only way into the graph.
func (s *scene[H, N]) holder() N {
	if s.turn == 0 {
		s.Release(s.newHolder(s.nodes[0]))
	}
	return s.Ref(s.handle)
}

// stepLink goes two nodes at a time, past the shortcut for a list that skips one.
func (s *scene[H, N]) stepLink() {
	holder := s.holder()
	s.Set(holder, 0, s.Get(s.Get(s.Get(holder, 0), next), next))
}

// stepHolder is stepLink with a new holder each time, as an immutable iterator has.
func (s *scene[H, N]) stepHolder() {
	s.Release(s.newHolder(s.Get(s.Get(s.Get(s.holder(), 0), next), next)))
}

func (s *scene[H, N]) jumpLink() { s.Set(s.holder(), 0, s.anyNode()) }

// pushPopCircular works on a singly linked ring that is known by its tail. It
// moves the tail before it closes the ring, which is the harder order.
func (s *scene[H, N]) pushPopCircular() {
	holder, h := s.holder(), s.New()
	old, tail := s.Get(holder, 0), s.Ref(h)
	s.nodes[(s.turn+1)%len(s.nodes)] = tail
	s.Set(tail, next, s.Get(old, next))
	s.Set(holder, 0, tail)
	s.Set(old, next, tail)
	s.Release(h)
	s.Set(tail, next, s.Get(s.Get(tail, next), next))
}

func (s *scene[H, N]) stepCursor() {
	if s.turn == 0 {
		s.cursors = []H{s.Clone(s.nodes[0])}
	}
	s.move(&s.cursors[0], s.Get(s.Ref(s.cursors[0]), next))
}

func (s *scene[H, N]) insertAfter(at, x N) {
	s.join(x, s.Get(at, next))
	s.join(at, x)
}

func (s *scene[H, N]) newAfter(at N) N {
	h := s.New()
	x := s.Ref(h)
	s.insertAfter(at, x)
	s.Release(h)
	return x
}

func (s *scene[H, N]) remove(x N) { s.join(s.Get(x, prev), s.Get(x, next)) }

func (s *scene[H, N]) pushPop() {
	sentinel := s.nodes[0]
	s.remove(s.Get(sentinel, next))
	s.nodes[1+s.turn%(len(s.nodes)-1)] = s.newAfter(s.Get(sentinel, prev))
}

func (s *scene[H, N]) insertRemove() {
	i := s.other()
	x := s.newAfter(s.nodes[s.other()])
	s.remove(s.nodes[i])
	s.nodes[i] = x
}

func (s *scene[H, N]) moveToFront() {
	x := s.nodes[s.other()]
	h := s.Clone(x)
	s.remove(x)
	s.insertAfter(s.nodes[0], x)
	s.Release(h)
}

// replaceSubtree builds a subtree of two to seven nodes from the leaves up, and
// puts it in the place of an old one.
func (s *scene[H, N]) replaceSubtree() {
	n := len(s.nodes)
	i := n/8 + s.IntN(n/4)
	h := s.subtree(i)
	s.tree(s.nodes, i)
	s.Release(h)
}

func (s *scene[H, N]) subtree(i int) H {
	h := s.New()
	s.nodes[i] = s.Ref(h)
	for c := 2*i + 1; c <= 2*i+2 && c < len(s.nodes); c++ {
		child := s.subtree(c)
		s.tree(s.nodes, c)
		s.Release(child)
	}
	return h
}

func (s *scene[H, N]) replaceChild() {
	i, h := s.other(), s.New()
	s.nodes[i] = s.Ref(h)
	s.hub(s.nodes, i)
	s.Release(h)
}

// replaceOwner hands the hub from one held owner to the next, while children
// come and go and so stir its table.
func (s *scene[H, N]) replaceOwner() {
	old := s.newHolder(s.nodes[0])
	s.replaceChild()
	s.Release(old)
}

// permutations is a ring in which each node has two more random links out, and
// two more in. Swapping targets keeps that so, and so the graph stays connected.
func (b builder[H, N]) permutations(nodes []N, i int) {
	b.ring(nodes, i)
	if i == len(nodes)-1 {
		rng := newRand()
		for slot := 1; slot < 3; slot++ {
			for from, to := range rng.Perm(len(nodes)) {
				b.Set(nodes[from], slot, nodes[to])
			}
		}
	}
}

// rewire swaps the targets of two links.
func (s *scene[H, N]) rewire() {
	x, y, slot := s.nodes[s.other()], s.nodes[s.other()], s.IntN(3)
	h := s.Clone(s.Get(x, slot))
	s.Set(x, slot, s.Get(y, slot))
	s.Set(y, slot, s.Ref(h))
	s.Release(h)
}
