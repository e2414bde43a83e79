package shapes

import "github.com/cactus-rc/cactus/arc"

// Arc is the [Heap] of package arc, for one goroutine.
type Arc struct {
	Live int // the nodes made and not yet dropped
}

// An ArcNode is a node of [Arc].
type ArcNode struct {
	links Slots[arc.Link[ArcNode]]
	heap  *Arc
}

// Drop counts the node as gone.
func (n *ArcNode) Drop() { n.heap.Live-- }

func (a *Arc) New() arc.Arc[ArcNode] {
	a.Live++
	return arc.New(ArcNode{heap: a})
}

func (*Arc) Ref(h arc.Arc[ArcNode]) arc.Ref[ArcNode]   { return h.Ref() }
func (*Arc) Clone(n arc.Ref[ArcNode]) arc.Arc[ArcNode] { return n.Clone() }
func (*Arc) Release(h arc.Arc[ArcNode])                { h.Release() }

func (*Arc) Get(owner arc.Ref[ArcNode], slot int) arc.Ref[ArcNode] {
	return owner.Get().links.At(slot).Ref()
}

func (*Arc) Set(owner arc.Ref[ArcNode], slot int, target arc.Ref[ArcNode]) {
	owner.Get().links.At(slot).Set(owner, target)
}

func (*Arc) View(of arc.Ref[ArcNode]) arc.Arc[ArcNode] { return arc.View(of, ArcNode{}) }
func (*Arc) Seal(n arc.Ref[ArcNode])                   { arc.Seal(n) }
