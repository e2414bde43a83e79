package graph

// An owner keeps its sealed links in its ordinary table, as links to the seal's
// stand-in. That is a vertex which is dead from the start, so the entry has no twin
// and the forest ignores it. Nothing writes to a stand-in, so any graph may read it.

// A SealedLink is all the sealed links from one value to one other.
type SealedLink struct {
	To    *Seal
	Count int
}

// A standInBox leads from a stand-in to its seal. Its Box is nil.
type standInBox struct {
	Box
	seal *Seal
}

func (v *Vertex) isStandIn() bool { return v.state == standsIn }

// sealedLink returns what e records, if its peer is a stand-in.
func (e entry) sealedLink() (SealedLink, bool) {
	if e.peer == nil || !e.peer.isStandIn() {
		return SealedLink{}, false
	}
	return SealedLink{e.peer.box.(*standInBox).seal, e.count()}, true
}

// SealedLinks returns v's sealed links.
func (v *Vertex) SealedLinks() []SealedLink { return v.AppendSealedLinks(nil) }

// AppendSealedLinks appends SealedLinks to links.
func (v *Vertex) AppendSealedLinks(links []SealedLink) []SealedLink {
	if !v.is(linksSealed) {
		return links
	}
	n := v.tableLen()
	if v.is(spilled) {
		n = v.annex.spill.firstOwner
	}
	for i := range n {
		if l, ok := v.entry(i).sealedLink(); ok {
			links = append(links, l)
		}
	}
	return links
}

// EverOwnedSealed reports whether v has or has had a sealed link.
func (v *Vertex) EverOwnedSealed() bool { return v.is(linksSealed) }

// OwnsSealed reports whether v has a sealed link to s, which may be nil.
func (v *Vertex) OwnsSealed(s *Seal) bool { return s != nil && v.find(&s.standIn) >= 0 }

// AdoptSealed gives v n links that s has counted.
func (v *Vertex) AdoptSealed(s *Seal, n int) {
	v.state |= linksSealed
	v.addLinks(&s.standIn, n)
}

// UnadoptSealed forgets one link that OwnsSealed has found. The caller ends it
// with [Seal.End], once it has unlocked v's graph.
func (v *Vertex) UnadoptSealed(s *Seal) {
	i := v.find(&s.standIn)
	if e := v.entry(i); e.count() > 1 {
		v.setLinks(i, e.links-oneLink)
	} else {
		v.remove(i)
	}
}

// endSealedLinks ends those of the dead v, backwards like endLinks.
func (c *collection) endSealedLinks(v *Vertex) {
	for i := v.tableLen() - 1; i >= 0; i-- {
		if l, ok := v.entry(i).sealedLink(); ok {
			c.endSealed(l)
		}
	}
}

func (c *collection) endSealed(l SealedLink) {
	if l.To.subtract(l.Count) {
		a := c.needAgenda()
		a.unanchored = append(a.unanchored, l.To)
	}
}
