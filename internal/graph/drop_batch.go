package graph

import "slices"

// A Batch ends many links in one step, as the death of their owner would: no
// destructor runs before all are gone, and one that panics stops no other.
// The caller runs no user code between the first Unadopt and Collect.
type Batch struct{ c collection }

// Unadopt removes one link from owner to child, if there is one.
func (b *Batch) Unadopt(owner, child *Vertex) {
	if lost, _ := owner.unlink(child); lost {
		child.state |= unlinked
		b.c.pin(child)
	}
}

// UnadoptSealed ends one link that [Vertex.OwnsSealed] has found.
func (b *Batch) UnadoptSealed(owner *Vertex, s *Seal) {
	owner.UnadoptSealed(s)
	b.c.endSealed(SealedLink{s, 1})
}

// Collect drops what has become unreachable, where it can in the order of the
// calls to Unadopt.
func (b *Batch) Collect(call *Call) {
	b.c.waiting.reverse()
	if b.c.agenda != nil {
		slices.Reverse(b.c.agenda.unanchored)
	}
	if b.c.nextCycle(0, call) {
		b.c.run(call)
	}
}
