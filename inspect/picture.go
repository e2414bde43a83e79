package inspect

import (
	"slices"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A value is a copy of one value's state and links, to be used under no lock.
type value struct {
	track.State
	root   cactus.Node // the argument that points at it, if any
	links  []link
	sealed []graph.SealedLink // not yet among links, since their targets have other locks

	queued bool
	index  int // in the picture's queue
	hidden int // links to values that are not shown
}

type link struct {
	child *value
	count int
}

// An identity is a box, or the vertex of a dead value, as links to it have no box.
type identity struct {
	box    track.Box
	vertex *graph.Vertex
}

func identify(b track.Box, v *graph.Vertex) identity {
	if v != nil && v.Box() == nil {
		return identity{vertex: v}
	}
	return identity{box: b}
}

// copies are the values that have been copied so far.
type copies map[identity]*value

// add copies a root and what it owns, except what an earlier root owns. The
// caller is inside [track.Read].
func (c copies) add(s track.State, v *graph.Vertex) *value {
	var todo []*graph.Vertex
	visit := func(s track.State, v *graph.Vertex) *value {
		id := identify(s.Box, v)
		if c[id] == nil {
			c[id] = &value{State: s}
			if v != nil {
				todo = append(todo, v)
			}
		}
		return c[id]
	}
	root := visit(s, v)
	root.Box = s.Box // a link to a dead value does not know it
	for ; len(todo) > 0; todo = todo[1:] {
		owner := c[identify(track.BoxAt(todo[0]), todo[0])]
		for child, count := range todo[0].Children() {
			owner.links = append(owner.links, link{visit(track.StateAt(child), child), count})
		}
		owner.sealed = todo[0].SealedLinks()
	}
	return root
}

// followSealed copies the targets of owner's sealed links, and what they own.
func (c copies) followSealed(owner *value) {
	if len(owner.sealed) == 0 {
		return
	}
	index := map[*value]int{}
	for i, l := range owner.links {
		index[l.child] = i
	}
	for _, l := range owner.sealed {
		child := new(value) // stands for a dead one
		if b := track.SealedChild(l); b != nil {
			track.Read(b, func(s track.State, v *graph.Vertex) { child = c.add(s, v) })
		}
		if i, ok := index[child]; ok {
			owner.links[i].count += l.Count
		} else {
			owner.links = append(owner.links, link{child, l.Count})
		}
	}
}

// A picture is the shape of a graph, in breadth-first order.
type picture struct {
	queue   []*value // shown or not
	edges   []edge
	thinned int // edges that are not shown
}

type edge struct {
	from, to, links int
	first           bool // it is how the search came to its target
}

func newPicture(roots []cactus.Node) *picture {
	p, all := new(picture), copies{}
	for _, node := range roots {
		core.Read(node, func(s track.State, v *graph.Vertex) {
			root := all.add(s, v)
			root.root = node
			p.enqueue(root)
		})
	}
	p.explore(all)
	p.thin()
	return p
}

func (p *picture) shown() []*value { return p.queue[:min(len(p.queue), MaxNodes)] }

func (p *picture) enqueue(v *value) (isNew bool) {
	if isNew = !v.queued; isNew {
		v.queued, v.index = true, len(p.queue)
		p.queue = append(p.queue, v)
	}
	return isNew
}

func (p *picture) explore(all copies) {
	for from := 0; from < len(p.queue); from++ {
		owner := p.queue[from]
		all.followSealed(owner)
		for _, l := range owner.links {
			switch first := p.enqueue(l.child); {
			case from >= MaxNodes:
			case l.child.index >= MaxNodes:
				owner.hidden += l.count
			default:
				p.edges = append(p.edges, edge{from, l.child.index, l.count, first})
			}
		}
	}
}

// thin removes the last edges, except first ones, until maxArrows are left.
func (p *picture) thin() {
	var kept []edge
	for _, e := range slices.Backward(p.edges) {
		if !e.first && len(p.edges)-p.thinned > maxArrows {
			p.thinned++
		} else {
			kept = append(kept, e)
		}
	}
	slices.Reverse(kept)
	p.edges = kept
}
