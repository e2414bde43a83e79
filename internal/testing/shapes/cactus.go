package shapes

import "github.com/cactus-rc/cactus"

// Slots are a node's links: three inline, and any more in a slice.
type Slots[L any] struct {
	first [3]L
	more  []L
}

// At returns link i, which it makes if need be.
func (s *Slots[L]) At(i int) *L {
	if i < len(s.first) {
		return &s.first[i]
	}
	if i -= len(s.first); i >= len(s.more) {
		s.more = append(s.more, make([]L, i+1-len(s.more))...)
	}
	return &s.more[i]
}

// Len returns the number of links that At has room for.
func (s *Slots[L]) Len() int { return len(s.first) + len(s.more) }

// Cactus is the [Heap] of package cactus.
type Cactus struct {
	Live int // the nodes made and not yet dropped
}

// A Node is a node of [Cactus].
type Node struct {
	links Slots[cactus.Link[Node]]
	heap  *Cactus
}

// Drop counts the node as gone.
func (n *Node) Drop() { n.heap.Live-- }

func (c *Cactus) New() cactus.Rc[Node] {
	c.Live++
	return cactus.New(Node{heap: c})
}

func (*Cactus) Ref(h cactus.Rc[Node]) cactus.Ref[Node]   { return h.Ref() }
func (*Cactus) Clone(n cactus.Ref[Node]) cactus.Rc[Node] { return n.Clone() }
func (*Cactus) Release(h cactus.Rc[Node])                { h.Release() }

func (*Cactus) Get(owner cactus.Ref[Node], slot int) cactus.Ref[Node] {
	return owner.Get().links.At(slot).Ref()
}

func (*Cactus) Set(owner cactus.Ref[Node], slot int, target cactus.Ref[Node]) {
	owner.Get().links.At(slot).Set(owner, target)
}

func (*Cactus) View(of cactus.Ref[Node]) cactus.Rc[Node] { return cactus.View(of, Node{}) }
