package arc

import (
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A containerEdit is one change to a container and to its owner's links. Its caller defers finish,
// and then calls beginAdding, or lockIfAny and beginRemoving. Under the two locks that
// those take, it unlinks the old elements, links the new ones, and changes the contents.
type containerEdit struct {
	call  string
	like  track.Box
	at    *anyContainer
	owner end

	storage *storage // locked, unless nil
	root    *domain  // the same

	one   [1]addition // spares most edits an allocation
	many  []addition
	ended graph.Batch
}

// An addition is a new element, with its link if that is a sealed one.
type addition struct {
	element *header
	link    ownerlessLink
}

func (e *containerEdit) additions() []addition {
	if e.one[0].element != nil {
		return e.one[:]
	}
	return e.many
}

func (e *containerEdit) endOf(element *header) end { return end{element, boxAt(element, e.like)} }

// name panics if owner can have no edits at all.
func (e *containerEdit) name(owner Node) {
	if e.owner = endOf(owner); e.owner.header == nil {
		panic(refusal(e.call, "owner", e.owner, e.endOf(nil)))
	}
	e.owner.mustNotBeSealed(e.call, e.endOf(nil))
}

// beginAdding locks all that it takes to add e.many. blank is a nil pointer of the contents' type.
func (e *containerEdit) beginAdding(owner Node, role string, blank contents) {
	for e.name(owner); !e.tryBegin(role, blank, nil); {
		e.finish()
	}
}

// beginAddingOne is beginAdding for the element e.like, or for the target that source has by
// then, if that is the Link which has given it. It returns the element.
func (e *containerEdit) beginAddingOne(owner Node, role string, blank contents, source *place) *header {
	e.name(owner)
	for next := headerOf(e.like); ; next = source.loadOr(next) {
		if next == nil {
			panic(refusal(e.call, role, e.endOf(nil), e.owner))
		}
		if e.one[0].element = next; e.tryBegin(role, blank, source) {
			return next
		}
		e.finish()
	}
}

// tryBegin reports false if another goroutine has got in its way.
func (e *containerEdit) tryBegin(role string, blank contents, source *place) bool {
	added := e.additions()
	for i := range added {
		a, c := &added[i], e.endOf(added[i].element)
		if c.header == nil {
			panic(refusal(e.call, role, c, e.owner))
		}
		if a.link = c.sealedLink(); i > 0 {
			a.link.join(e.owner, c).Unlock() // graphs never split
		}
	}
	if !e.owner.HasValue() { // and so the container must not be read
		panic(refusal(e.call, "owner", e.owner, e.endOf(nil)))
	}
	e.storage = e.at.lock()
	e.root = added[0].link.join(e.owner, e.endOf(added[0].element))
	if source.loadOr(added[0].element) != added[0].element || !e.claimLocked(blank) {
		return false
	}
	for i := range added {
		if a, c := &added[i], e.endOf(added[i].element); a.link.isLate(c) {
			return false
		} else if !a.link.fitsLocked(c, len(added)) {
			panic(refusal(e.call, role, c, e.owner))
		}
	}
	return true
}

// lockIfAny locks the storage, and reports whether it has elements.
func (e *containerEdit) lockIfAny(owner Node) bool {
	e.name(owner)
	e.storage = e.at.lock()
	return e.storage != nil && e.storage.contents.len() > 0
}

// beginRemoving follows lockIfAny.
func (e *containerEdit) beginRemoving() {
	e.root = join(e.owner, e.owner)
	e.claimLocked(nil)
}

// claimLocked panics unless the owner may edit the container, and leaves that with a storage which
// is the owner's alone. It reports false if another goroutine has given it its first storage.
func (e *containerEdit) claimLocked(blank contents) bool {
	if !e.owner.HasValue() {
		panic(refusal(e.call, "owner", e.owner, e.endOf(nil)))
	}
	e.owner.mustNotBeSealed(e.call, e.endOf(nil))
	old, x := e.storage, e.owner.ownBlock().needExtraLocked()
	if old != nil && old.owner == x && old.copies == x.copies.Load() {
		return true
	}
	s := &storage{owner: x, copies: x.copies.Load()}
	if old == nil {
		s.contents = blank.clone()
	} else {
		mayBeCopy := old.copies != old.owner.copies.Load()
		for _, h := range old.contents.appendTo(nil) {
			if !mayBeCopy || !e.ownsLocked(h) {
				panic(e.notAdopted(h))
			}
		}
		s.contents = old.contents.clone()
	}
	s.mu.Lock()
	if !e.at.storage.CompareAndSwap(old, s) {
		return false
	}
	if e.storage = s; old != nil {
		old.mu.Unlock()
	}
	return true
}

func (e *containerEdit) ownsLocked(h *header) bool {
	owner, v := e.owner.ownBlock(), e.root.vertexLocked(h)
	return v != nil && owner.Owns(v) || owner.OwnsSealed(h.Seal())
}

func (e *containerEdit) notAdopted(h *header) error {
	return core.NotAdopted(e.like, e.call, erase.Address(e.at), e.owner.box, h.book())
}

// mustUnlinkLocked is unlinkLocked for an edit that has changed nothing yet, and so may panic.
func (e *containerEdit) mustUnlinkLocked(h *header) {
	if !e.ownsLocked(h) {
		panic(e.notAdopted(h))
	}
	e.unlinkLocked(h)
}

// unlinkLocked ends one of the owner's links to h, if there is one.
func (e *containerEdit) unlinkLocked(h *header) {
	if track.Debug {
		track.Leaving(erase.Address(e.at), e.owner.box, h.book())
	}
	if owner := e.owner.Vertex(); owner.OwnsSealed(h.Seal()) {
		e.ended.UnadoptSealed(owner, h.Seal())
		e.owner.book().Unlinked(h.book())
	} else if v := e.root.vertexLocked(h); v != nil {
		e.ended.Unadopt(owner, v)
	}
	if track.Debug {
		track.Placed(erase.Address(e.at), e.owner.box, h.book(), nil)
	}
}

// linkLocked gives the owner a link to each addition.
func (e *containerEdit) linkLocked() {
	added := e.additions()
	for i := range added {
		added[i].link.giveLocked(e.owner, e.endOf(added[i].element))
		if track.Debug {
			track.Placed(erase.Address(e.at), e.owner.box, nil, added[i].element.book())
		}
	}
}

// replaceLocked puts contents, whose elements are the additions, in the place of the old ones.
func (e *containerEdit) replaceLocked(next contents) {
	for _, h := range e.storage.contents.appendTo(nil) {
		e.unlinkLocked(h)
	}
	e.linkLocked()
	e.storage.contents = next
}

// replace is Replace of either container. blank is as for beginAdding.
func (c *anyContainer) replace(call, role string, like track.Box, owner Node, next, blank contents) {
	e := containerEdit{call: call, like: like, at: c}
	defer e.finish()
	for _, h := range next.appendTo(nil) {
		e.many = append(e.many, addition{element: h})
	}
	switch {
	case len(e.many) > 0:
		e.beginAdding(owner, role, blank)
	case e.lockIfAny(owner):
		e.beginRemoving()
	default:
		return
	}
	e.replaceLocked(next)
}

// finish unlocks, and drops what the edit has left unreachable. That may be the container.
func (e *containerEdit) finish() {
	s, d := e.storage, e.root
	e.storage, e.root = nil, nil
	if s != nil {
		s.mu.Unlock()
	}
	defer e.endUnusedLinks()
	if d != nil {
		defer d.Unlock()
		e.ended.Collect(&graph.Call{Lock: d})
	}
}

func (e *containerEdit) endUnusedLinks() {
	added := e.additions()
	for i := range added {
		if s := added[i].link.to; s != nil {
			added[i].link.to = nil
			defer s.End(1, &graph.Call{}) // so that one destructor's panic stops no other
		}
	}
}
