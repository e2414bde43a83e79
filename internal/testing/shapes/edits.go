package shapes

import "math/rand/v2"

// An Order says in which order an edit makes its four Sets. The first two give
// a node or a run its own links, and the last two turn its neighbours' links.
type Order func(*rand.Rand) [4]int

// Fixed returns the i-th of the 24 orders. Order 0 is the kind one for an insert.
func Fixed(i int) Order {
	order := permutation(i)
	return func(*rand.Rand) [4]int { return order }
}

// Random draws one of the 24 orders for each edit.
func Random(rng *rand.Rand) [4]int { return permutation(rng.IntN(24)) }

func permutation(i int) [4]int {
	order := [4]int{0, 1, 2, 3}
	for k := range 3 {
		j := k + i%(4-k)
		order[k], order[j] = order[j], order[k]
		i /= 4 - k
	}
	return order
}

// A row is a scene whose nodes own their neighbours. Its first and last node stay put.
type row[H, N comparable] struct {
	scene[H, N]
	order  Order
	parent N // of each node, if they are siblings
}

// Edits returns each edit of each kind of row, with its Sets in the given order.
func Edits[H, N comparable](h Heap[H, N], order Order) (all []Shape) {
	type R = row[H, N]
	for _, kind := range []named[*R]{
		{"ring", (*R).closeRing},
		{"list", (*R).addOwner},
		{"linked_list", func(r *R) { r.addOwner(); r.addRoot() }},
		{"siblings", func(r *R) { r.addOwner(); r.addParent(); r.addRoot() }},
	} {
		for _, edit := range []named[*R]{
			{"insert_and_remove", (*R).insertAndRemove},
			{"move_node", (*R).moveNode},
			{"move_run", (*R).moveRunAndBack},
			{"cut_and_join", (*R).cutAndJoin},
		} {
			all = append(all, Shape{Name: kind.name + "/" + edit.name, Start: func(n int) (op, end func()) {
				r := &R{scene: scene[H, N]{builder: builder[H, N]{h}, Rand: newRand(), nodes: make([]N, n)}, order: order}
				r.handle = r.build(r.nodes, r.list)
				kind.do(r)
				return func() { edit.do(r) }, func() { r.Release(r.handle); *r = R{} }
			}})
		}
	}
	return all
}

type named[T any] struct {
	name string
	do   func(T)
}

func (r *row[H, N]) closeRing() { r.join(r.nodes[len(r.nodes)-1], r.nodes[0]) }

func (r *row[H, N]) addOwner() {
	old := r.handle
	r.handle = r.New()
	r.Set(r.Ref(r.handle), head, r.nodes[0])
	r.Set(r.Ref(r.handle), tail, r.nodes[len(r.nodes)-1])
	r.Release(old)
}

func (r *row[H, N]) addParent() {
	r.parent = r.Ref(r.handle)
	for _, x := range r.nodes {
		r.Set(x, parent, r.parent)
	}
}

func (r *row[H, N]) addRoot() {
	old := r.handle
	r.handle = r.New()
	r.Set(r.Ref(r.handle), head, r.Ref(old))
	r.Release(old)
}

// inner returns the index of a random node that is at neither end.
func (r *row[H, N]) inner() int { return 1 + r.IntN(len(r.nodes)-2) }

type store[N any] struct {
	owner  N
	slot   int
	target N
}

func (r *row[H, N]) setAll(stores [4]store[N]) {
	for _, i := range r.order(r.Rand) {
		r.Set(stores[i].owner, stores[i].slot, stores[i].target)
	}
}

// attach puts the run from x to y, whose ends are held, after p.
func (r *row[H, N]) attach(p, x, y N) {
	q := r.Get(p, next)
	r.setAll([4]store[N]{{x, prev, p}, {y, next, q}, {p, next, x}, {q, prev, y}})
}

// detach takes out the run from x to y, whose ends are held.
func (r *row[H, N]) detach(x, y N) {
	var none N
	p, q := r.Get(x, prev), r.Get(y, next)
	r.setAll([4]store[N]{{x, prev, none}, {y, next, none}, {p, next, q}, {q, prev, p}})
}

func (r *row[H, N]) moveAfter(p, x, y N) {
	first, last := r.Clone(x), r.Clone(y)
	r.detach(x, y)
	r.attach(p, x, y)
	r.Release(first)
	r.Release(last)
}

func (r *row[H, N]) insertAndRemove() {
	i, added := r.inner(), r.New()
	x, old := r.Ref(added), r.nodes[i]
	r.attach(r.nodes[r.inner()], x, x)
	r.Set(x, parent, r.parent)
	r.Release(added)
	r.nodes[i] = x

	removed := r.Clone(old)
	r.detach(old, old)
	r.Release(removed)
}

func (r *row[H, N]) moveNode() {
	if p, x := r.nodes[r.inner()], r.nodes[r.inner()]; p != x {
		r.moveAfter(p, x, x)
	}
}

// moveRunAndBack keeps the nodes in order, so that it can choose a run of any length.
func (r *row[H, N]) moveRunAndBack() {
	i, j := r.inner(), r.inner()
	i, j = min(i, j), max(i, j)
	to := r.IntN(len(r.nodes) - 1 - (j + 1 - i))
	if to >= i {
		to += j + 1 - i
	}
	r.moveAfter(r.nodes[to], r.nodes[i], r.nodes[j])
	r.moveAfter(r.nodes[i-1], r.nodes[i], r.nodes[j])
}

func (r *row[H, N]) cutAndJoin() {
	var none N
	i := r.inner()
	p, q := r.nodes[i], r.nodes[i+1]
	cut, join := [2]store[N]{{p, next, none}, {q, prev, none}}, [2]store[N]{{p, next, q}, {q, prev, p}}
	order := r.order(r.Rand)
	for _, s := range [4]store[N]{cut[order[0]%2], cut[1-order[0]%2], join[order[1]%2], join[1-order[1]%2]} {
		r.Set(s.owner, s.slot, s.target)
	}
}
