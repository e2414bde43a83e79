package arc

import (
	"fmt"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A place is a Link of any type. A method that may need the target's box is given a box
// of that type, as like.
type place struct {
	target atomic.Pointer[header] // changes only under the lock of the owner's domain
}

// load returns the target of p, which as a Node may be a nil pointer.
func (p *place) load() *header {
	if p == nil {
		return nil
	}
	return p.target.Load()
}

// loadOr is load, except that it returns h if p is nil.
func (p *place) loadOr(h *header) *header {
	if p == nil {
		return h
	}
	return p.target.Load()
}

// trySet points p at next, on behalf of o. source is the Link that has given next, or nil.
// trySet does nothing, and reports false, if another goroutine sets that meanwhile.
func (p *place) trySet(o, next end, source *place) bool {
	if o.header == nil {
		panic(refusal("Set", "owner", o, next))
	}
	if o.mayBeSealed() || next.mayBeSealed() || next.header == nil {
		return p.trySetAny(o, next, source)
	}
	d := join(o, next)
	if source != nil && source.load() != next.header || o.mayBeSealed() || next.mayBeSealed() {
		d.Unlock()
		return false
	}
	var link ownerlessLink
	defer link.unlock(d)
	p.setLocked(d, o, next, &link)
	return true
}

// trySetAny is the slower way of trySet, for a target that is nil and for ends that may be sealed.
func (p *place) trySetAny(o, next end, source *place) bool {
	o.mustNotBeSealed("Set", next)
	if next.header == nil && o.HasValue() && p.target.Load() == nil {
		return true // which must not give the owner a lock
	}
	link := next.sealedLink()
	d := link.join(o, next)
	defer link.unlock(d)
	if source != nil && source.load() != next.header || link.isLate(next) {
		return false
	}
	o.mustNotBeSealed("Set", next)
	p.setLocked(d, o, next, &link)
	return true
}

// setLocked leaves in link any sealed link that is to end.
func (p *place) setLocked(d *domain, o, target end, link *ownerlessLink) {
	old, next := p.target.Load(), target.header
	if !o.HasValue() {
		if next != nil || old.HasValue() {
			panic(refusal("Set", "owner", o, target))
		}
		if old != nil {
			p.target.Store(nil) // a dead link of a dead owner
		}
		return
	}
	if next != nil && !link.fitsLocked(target, 1) && (next != old || !next.HasValue()) {
		panic(refusal("Set", "target", target, o))
	}

	owner := o.block.Load()
	var former *graph.Vertex
	var ended ownerlessLink
	orphan, ownsOld, isMade := false, true, next == nil
	if old != nil {
		former = d.vertexLocked(old)
	}
	if track.Debug {
		track.Leaving(erase.Address(p), o.box, old.book())
	}
	switch {
	case old == nil || old.isForgotten():
	case next == old:
		ownsOld, isMade = owner.OwnsSealed(old.Seal()) || former != nil && owner.Owns(former), true
	case ended.takeLocked(o.header, old):
	case former == nil:
		ownsOld = false
	case next == nil || link.to != nil:
		orphan, ownsOld = owner.Unadopt(former)
	default:
		orphan, ownsOld = owner.Replace(former, &next.block.Load().Vertex)
		isMade = true
	}
	if !ownsOld {
		panic(core.NotAdopted(target.box, "Set", erase.Address(p), o.box, old.book()))
	}
	if !isMade {
		link.giveLocked(o, target)
	}
	if ended.to != nil {
		*link = ended
	}
	if track.Debug {
		track.Placed(erase.Address(p), o.box, old.book(), next.book())
	}
	p.target.Store(next)
	if orphan {
		former.Collect(&owner.Vertex, &graph.Call{Lock: d})
	}
}

// isForgotten reports whether the box is dead, and nothing has a link to it.
func (h *header) isForgotten() bool { return !h.HasValue() && h.block.Load() == nil }

// Each method below looks at p again when it is done, since its answer must not be about
// a target that has just left; see confirm.

// addHandle counts one more handle to the target, and returns it, or nil if there is none.
func (p *place) addHandle(like track.Box, call string) *header {
	for {
		h := p.load()
		if h == nil {
			return nil
		}
		var err error
		if !h.raiseShared() {
			err = h.raise(false)
		}
		if stillThere := p.target.Load() == h; stillThere && err == nil || h.confirm(boxAt(h, like), call, err, stillThere) {
			return h
		}
	}
}

// tryAddHandle is addHandle, except that it returns nil if the target is not alive.
func (p *place) tryAddHandle(like track.Box, call string) *header {
	for {
		h := p.load()
		switch added := h != nil && h.tryAddHandle(boxAt(h, like), call); {
		case added && h.confirm(boxAt(h, like), call, nil, p.target.Load() == h):
			return h
		case !added && p.load() == h:
			return nil
		}
	}
}

// addWeak is addHandle for a weak handle.
func (p *place) addWeak(like track.Box) *header {
	for {
		h := p.target.Load()
		if h == nil {
			return nil
		}
		if addWeak(boxAt(h, like), "Downgrade"); p.target.Load() == h {
			return h
		}
		h.addWeaks(-oneWeak)
	}
}

// format keeps the target alive while it prints.
func (p *place) format(f fmt.State, verb rune, like track.Box) {
	for {
		h := p.target.Load()
		if h != nil && h.raise(false) == nil {
			defer h.release(boxAt(h, like), &graph.Call{})
		}
		if p.target.Load() == h {
			core.Format(f, verb, "Link", boxAt(h, like))
			return
		}
	}
}

func (p *place) alive() bool      { return ask(p, (*header).IsAlive) }
func (p *place) strongCount() int { return ask(p, (*header).strongCount) }
func (p *place) weakCount() int   { return ask(p, (*header).weakCount) }

func ask[A any](p *place, question func(*header) A) A {
	for {
		h := p.target.Load()
		if answer := question(h); p.target.Load() == h {
			return answer
		}
	}
}
