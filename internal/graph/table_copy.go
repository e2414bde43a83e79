package graph

import "slices"

// A Link is all the links from one value to Child.
type Link struct {
	Child *Vertex
	Count int
}

// OwnLinks returns the links of v's value: those in its table that are no part of
// a watch. The caller must not change the result.
func (v *Vertex) OwnLinks() (links []Link) {
	if v.is(spilled) && v.annex.spill.ownLinks != nil {
		return *v.annex.spill.ownLinks
	}
	links = v.AppendOwnLinks(nil)
	if v.is(spilled) {
		kept := links
		v.annex.spill.ownLinks = &kept
	}
	return links
}

// AppendOwnLinks appends OwnLinks to links.
func (v *Vertex) AppendOwnLinks(links []Link) []Link {
	watched := v.watchLinks()
	countSteps(int(v.tableLen()))
	for child, n := range v.Children() {
		if n -= watched[child]; n > 0 {
			links = append(links, Link{child, n})
		}
	}
	return links
}

// linksChanged says that v is about to gain or lose a link.
func (v *Vertex) linksChanged() {
	if v.is(spilled) && v.annex.spill.ownLinks != nil {
		v.annex.spill.ownLinks = nil
	}
}

// AdoptsAny reports whether v's value has a link of any kind.
func (v *Vertex) AdoptsAny() bool {
	if v.is(spilled) && v.annex.spill.firstOwner > 0 && !v.hasWatchLinks() {
		return true // every child is the value's, so they need not be listed
	}
	return len(v.OwnLinks()) > 0 || len(v.SealedLinks()) > 0
}

// MayAdopt is false only if AdoptsAny is, and takes a few steps.
func (v *Vertex) MayAdopt() bool {
	return v.is(spilled) || slices.Max(v.links[:]) >= oneLink
}

// CanCopyLinks reports whether OwnLinks can be doubled with no overflow.
func (v *Vertex) CanCopyLinks() bool {
	for _, l := range v.OwnLinks() {
		if l.Child.Adoptions() > MaxCount-l.Count {
			return false
		}
	}
	return true
}
