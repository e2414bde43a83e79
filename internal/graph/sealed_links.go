package graph

import "slices"

// A SealedLink is all the sealed links from one value to one other.
type SealedLink struct {
	To    *Seal
	Count int
}

// SealedLinks is an owner's table of sealed links, guarded by the owner's lock.
type SealedLinks struct {
	all   []SealedLink
	index map[*Seal]int // nil while all is short
	room  [1]SealedLink
	onEnd map[*Seal][]func() // one for each link, in builds that record them
}

// shortTable is the number of sealed links up to which a scan beats an index.
const shortTable = 16

func (t *SealedLinks) find(s *Seal) int {
	if t.index == nil {
		countSteps(len(t.all))
		return slices.IndexFunc(t.all, func(l SealedLink) bool { return l.To == s })
	}
	if i, ok := t.index[s]; ok {
		return i
	}
	return -1
}

// rebuild gives the table a size, and an index, that suit its length.
func (t *SealedLinks) rebuild() {
	t.all, t.index = slices.Clone(t.all), nil
	if len(t.all) > shortTable {
		t.index = make(map[*Seal]int, len(t.all))
		for i, l := range t.all {
			t.index[l.To] = i
		}
	}
}

// SealedLinks returns v's sealed links, which are good until they next change.
func (v *Vertex) SealedLinks() []SealedLink {
	if !v.is(linksSealed) {
		return nil
	}
	return v.box.(SealBox).SealedLinks().all
}

// OwnsSealed reports whether v has a sealed link to s, which may be nil.
func (v *Vertex) OwnsSealed(s *Seal) bool {
	return s != nil && v.is(linksSealed) && v.box.(SealBox).SealedLinks().find(s) >= 0
}

// AdoptSealed records in t, which is v's table, n links that s has counted.
func (v *Vertex) AdoptSealed(t *SealedLinks, s *Seal, n int) {
	v.state |= linksSealed
	if len(t.all) == 0 {
		t.room[0] = SealedLink{s, n}
		t.all, t.index = t.room[:], nil
	} else if i := t.find(s); i >= 0 {
		t.all[i].Count += n
	} else {
		t.all = append(t.all, SealedLink{s, n})
		t.room[0] = SealedLink{}
		if t.index != nil {
			t.index[s] = len(t.all) - 1
		} else if len(t.all) > shortTable {
			t.rebuild()
		}
	}
}

// UnadoptSealed forgets one link that OwnsSealed has found. The caller ends it
// with [Seal.End], once it has unlocked v's graph.
func (v *Vertex) UnadoptSealed(s *Seal) {
	t := v.box.(SealBox).SealedLinks()
	t.ended(SealedLink{s, 1})
	i, last := t.find(s), len(t.all)-1
	if t.all[i].Count--; t.all[i].Count > 0 {
		return
	}
	if t.index != nil {
		t.index[t.all[last].To] = i
		delete(t.index, s)
	}
	t.all[i] = t.all[last]
	t.all[last] = SealedLink{}
	if t.all = t.all[:last]; last < cap(t.all)/4 {
		t.rebuild()
	}
}

// OnEnd has f called at the end of one of the links to s.
func (t *SealedLinks) OnEnd(s *Seal, f func()) {
	if t.onEnd == nil {
		t.onEnd = map[*Seal][]func(){}
	}
	t.onEnd[s] = append(t.onEnd[s], f)
}

// ended tells of the end of the oldest links to a seal.
func (t *SealedLinks) ended(l SealedLink) {
	if t.onEnd == nil {
		return
	}
	all := t.onEnd[l.To]
	n := min(l.Count, len(all))
	for _, f := range all[:n] {
		f()
	}
	if t.onEnd[l.To] = all[n:]; n == len(all) {
		delete(t.onEnd, l.To)
	}
}

// endSealedLinks ends those of the dead v, backwards like endLinks.
func (c *collection) endSealedLinks(v *Vertex) {
	t := v.box.(SealBox).SealedLinks()
	for _, l := range slices.Backward(t.all) {
		t.ended(l)
		if l.To.subtract(l.Count) {
			a := c.needAgenda()
			a.unanchored = append(a.unanchored, l.To)
		}
	}
	*t = SealedLinks{}
}
