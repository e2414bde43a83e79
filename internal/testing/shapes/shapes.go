// Package shapes holds the workloads that the benchmarks time and the growth
// tests count. Each is written once, for any [Heap].
package shapes

import "math/rand/v2"

// A Heap makes and links nodes. H is a handle, and N a borrowed pointer whose
// zero value is nil. A node has as many links as are set, numbered from 0.
type Heap[H, N comparable] interface {
	New() H
	Ref(H) N
	Clone(N) H
	Release(H)
	Get(owner N, slot int) N
	Set(owner N, slot int, target N)
}

// The names of the slots in lists, and in trees.
const (
	next, prev = 0, 1
	parent     = 2 // after the two children, or the two siblings
	head, tail = 3, 4
)

// A Shape is a workload on about n nodes.
type Shape struct {
	Name string
	// Start builds what lasts, and returns one operation and the way to end it all.
	Start func(n int) (op, end func())
	// Units, if not nil, says that an operation is a graph's whole life, and
	// returns the number of nodes or links by which to divide its cost.
	Units func(n int) int
	// Acyclic says that a plain count can free it.
	Acyclic bool
	// Dense says that it has n² links.
	Dense bool
}

// All returns every shape, on h.
func All[H, N comparable](h Heap[H, N]) []Shape {
	b := builder[H, N]{h}
	return append(b.lives(), b.changes()...)
}

type builder[H, N comparable] struct{ Heap[H, N] }

func newRand() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// A wiring links nodes[i], which is new, to earlier nodes, of which one must own it.
type wiring[N any] func(nodes []N, i int)

// build returns the only handle, to nodes[0], of a graph that fills nodes.
func (b builder[H, N]) build(nodes []N, wire wiring[N]) H {
	first := b.New()
	nodes[0] = b.Ref(first)
	for i := 1; i < len(nodes); i++ {
		h := b.New()
		nodes[i] = b.Ref(h)
		wire(nodes, i)
		b.Release(h)
	}
	return first
}

func (b builder[H, N]) join(x, y N) {
	b.Set(x, next, y)
	b.Set(y, prev, x)
}

func (b builder[H, N]) chain(nodes []N, i int) { b.Set(nodes[i-1], next, nodes[i]) }
func (b builder[H, N]) list(nodes []N, i int)  { b.join(nodes[i-1], nodes[i]) }

func (b builder[H, N]) ring(nodes []N, i int) {
	b.chain(nodes, i)
	if i == len(nodes)-1 {
		b.Set(nodes[i], next, nodes[0])
	}
}

func (b builder[H, N]) doubleRing(nodes []N, i int) {
	b.list(nodes, i)
	if i == len(nodes)-1 {
		b.join(nodes[i], nodes[0])
	}
}

// tree is a binary tree with parent links, in heap order.
func (b builder[H, N]) tree(nodes []N, i int) {
	b.Set(nodes[(i-1)/2], (i-1)%2, nodes[i])
	b.Set(nodes[i], parent, nodes[(i-1)/2])
}

// hub puts node i in slot i of node 0, and points it back.
func (b builder[H, N]) hub(nodes []N, i int) {
	b.Set(nodes[0], i, nodes[i])
	b.Set(nodes[i], 0, nodes[0])
}

// pairs is a chain of two-node cycles.
func (b builder[H, N]) pairs(nodes []N, i int) {
	b.chain(nodes, i)
	if i%2 == 1 {
		b.Set(nodes[i], prev, nodes[i-1])
	}
}
