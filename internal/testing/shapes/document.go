package shapes

// A document is a scene like a web page: a tree in which each node links to its
// parent, its first and last child, and its two siblings.
type document[H, N comparable] struct {
	scene[H, N]
	kind bool
}

// DocumentMove returns the shape that moves a random subtree of a document. The kind
// order gives a node its own links before its neighbours', and the other after.
func DocumentMove[H, N comparable](h Heap[H, N], kind bool) Shape {
	return documentShape("document/move", h, kind, (*document[H, N]).grow)
}

// SectionMove is DocumentMove among a few siblings, whose subtrees make up the document.
func SectionMove[H, N comparable](h Heap[H, N], kind bool, sections int) Shape {
	return documentShape("document/move_section", h, kind, func(d *document[H, N]) { d.growSections(sections) })
}

func documentShape[H, N comparable](name string, h Heap[H, N], kind bool, grow func(*document[H, N])) Shape {
	return Shape{Name: name, Start: func(n int) (op, end func()) {
		d := &document[H, N]{scene: scene[H, N]{builder: builder[H, N]{h}, Rand: newRand(), nodes: make([]N, n)}, kind: kind}
		d.handle = d.New()
		d.nodes[0] = d.Ref(d.handle)
		grow(d)
		return d.moveSubtree, func() { d.Release(d.handle); *d = document[H, N]{} }
	}}
}

// appendChild makes node i, as the last child of owner.
func (d *document[H, N]) appendChild(owner N, i int) {
	var none N
	h := d.New()
	d.nodes[i] = d.Ref(h)
	d.insertBefore(owner, d.nodes[i], none)
	d.Release(h)
}

// growSections gives the root a body, the body its sections, and each node below
// about eight children. It leaves only the sections to be moved.
func (d *document[H, N]) growSections(sections int) {
	d.appendChild(d.nodes[0], 1)
	body := d.nodes[1] // whose place in nodes the first section takes
	for i := 1; i < len(d.nodes)-1; i++ {
		if i <= sections {
			d.appendChild(body, i)
		} else {
			d.appendChild(d.nodes[1+d.IntN(max(sections, i/8))], i)
		}
	}
	d.nodes = d.nodes[:1+sections]
}

// grow adds nodes as a parser does. Most rows are short, and a few have thousands.
func (d *document[H, N]) grow() {
	type open struct {
		node     N
		children int // yet to come
	}
	stack := []open{{d.nodes[0], len(d.nodes)}}
	for i := 1; i < len(d.nodes); i++ {
		for stack[len(stack)-1].children == 0 {
			stack = stack[:len(stack)-1]
		}
		top := &stack[len(stack)-1]
		d.appendChild(top.node, i)
		top.children--
		if d.IntN(len(stack)+2) == 0 {
			stack = append(stack, open{d.nodes[i], int(min(1/(d.Float64()+1e-9), 2000/float64(len(stack)*len(stack))+1))})
		}
	}
}

func (d *document[H, N]) moveSubtree() {
	var none N
	x, before := d.nodes[d.other()], d.nodes[d.other()]
	for above := before; above != none; above = d.Get(above, parent) {
		if above == x {
			return
		}
	}
	h := d.Clone(x)
	d.removeChild(x)
	d.insertBefore(d.Get(before, parent), x, before)
	d.Release(h)
}

// setNeighbours points p's next at x, and q's prev at y, or else the ends of the row.
func (d *document[H, N]) setNeighbours(owner, p, x, y, q N) {
	var none N
	if p != none {
		d.Set(p, next, x)
	} else {
		d.Set(owner, head, x)
	}
	if q != none {
		d.Set(q, prev, y)
	} else {
		d.Set(owner, tail, y)
	}
}

func (d *document[H, N]) setOwn(x, owner, p, q N) {
	d.Set(x, parent, owner)
	d.Set(x, prev, p)
	d.Set(x, next, q)
}

func (d *document[H, N]) insertBefore(owner, x, q N) {
	var none N
	p := d.Get(owner, tail)
	if q != none {
		p = d.Get(q, prev)
	}
	if d.kind {
		d.setOwn(x, owner, p, q)
		d.setNeighbours(owner, p, x, x, q)
	} else {
		d.setNeighbours(owner, p, x, x, q)
		d.setOwn(x, owner, p, q)
	}
}

func (d *document[H, N]) removeChild(x N) {
	var none N
	p, q := d.Get(x, prev), d.Get(x, next)
	d.setNeighbours(d.Get(x, parent), p, q, p, q)
	d.setOwn(x, none, none, none)
}
