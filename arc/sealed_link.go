package arc

import (
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// An ownerlessLink is a sealed link that its target counts and no owner has. One is
// counted before the owner's lock is taken, and ended after that is free again,
// since either step may need the lock of the target.
type ownerlessLink struct {
	to       *graph.Seal // nil for none
	overflow bool
}

// sealedLink counts a link to e's value, if that is sealed.
func (e end) sealedLink() (l ownerlessLink) {
	if e.header != nil && e.block.Load() != nil {
		e.replaceStub()
		if l.to = e.Seal(); l.to != nil {
			l.overflow = l.to.Add(1) != nil
		}
	}
	return l
}

// join is the function join for a link from o to c, for which l has been counted.
func (l *ownerlessLink) join(o, c end) *domain {
	if l.to != nil || c.header == nil {
		return join(o, o)
	}
	return join(o, c)
}

// isLate reports whether c has been sealed since l was to be counted.
func (l *ownerlessLink) isLate(c end) bool { return l.to == nil && c.Seal() != nil }

// fitsLocked reports whether c can take the link, which is one of n that may all go to c.
func (l *ownerlessLink) fitsLocked(c end, n int) bool {
	return !c.load().isDead() && !l.overflow && (l.to != nil || c.block.Load().Adoptions() <= maxCount-n)
}

// giveLocked makes the link from o to c, of whichever kind, which fitsLocked has allowed.
func (l *ownerlessLink) giveLocked(o, c end) {
	if l.to == nil {
		o.block.Load().Adopt(&c.block.Load().Vertex, 1)
		return
	}
	o.adoptSealedLocked(l.to, 1, c.header)
	l.to = nil
}

// takeLocked takes one of owner's sealed links to child, and reports whether there was one.
func (l *ownerlessLink) takeLocked(owner, child *header) bool {
	bl, s := owner.block.Load(), child.Seal()
	if !bl.OwnsSealed(s) {
		return false
	}
	bl.UnadoptSealed(s)
	owner.book().Unlinked(child.book())
	l.to = s
	return true
}

// unlock unlocks d, and then ends the link, which may drop its target.
func (l *ownerlessLink) unlock(d *domain) {
	d.Unlock()
	if l.to != nil {
		l.to.End(1, &graph.Call{})
	}
}

// adoptSealedLocked gives h n links that s, the seal of child, has counted. child
// may be nil if it is dead.
func (h *header) adoptSealedLocked(s *graph.Seal, n int, child *header) {
	h.ownBlock().AdoptSealed(s, n)
	if track.Debug && child != nil {
		h.book().Linked(child.book(), n, true)
	}
}
