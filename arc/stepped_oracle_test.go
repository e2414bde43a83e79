package arc

// The oracle of the stepped model. It mirrors the graph in plain slices, and says by brute
// force what each step must bring about. Of the library it learns only the order of the
// drops, where the contract leaves that open.

import (
	"cmp"
	"maps"
	"slices"
)

type lifeStage int

const (
	stageAlive lifeStage = iota
	stageTombstoned
	stageClosed // but not zeroed
	stageDead
)

// A twin is what the oracle knows of a value.
type twin struct {
	id, rank       int
	counted, keyed bool
	lingers        bool // its destructor starts a goroutine

	stage            lifeStage
	sealed           bool
	handles, running int
	link             *twin
	list             []*twin
	named            map[int]*twin
	inGroup          [2]bool
	cycle            *doomedCycle // nil while alive, and if unwrapped
	turn             int          // its destructor's place among all, from 1, as observed
}

func (v *twin) children() []*twin {
	all := slices.AppendSeq(slices.Clone(v.list), maps.Values(v.named))
	if v.link != nil {
		all = append(all, v.link)
	}
	return all
}

func (v *twin) seal() {
	if !v.sealed && v.stage != stageDead {
		v.sealed = true
		for _, child := range v.children() {
			child.seal()
		}
	}
}

// isAwaited reports whether v, or anything that dies through it, has yet to go.
func (v *twin) isAwaited() bool {
	return v.stage == stageAlive || v.cycle != nil && v.cycle.unburied > 0
}

// A doomedCycle is the values that were tombstoned together.
type doomedCycle struct {
	members  []*twin
	through  *doomedCycle // the last of its owners, if the end of that has doomed it
	unburied int          // itself, and those that die through it
}

func (c *doomedCycle) any(f func(*twin) bool) bool { return slices.ContainsFunc(c.members, f) }

// outermost returns the last cycle, from c on through its owners, that has such a member.
func (c *doomedCycle) outermost(f func(*twin) bool) (found *doomedCycle) {
	for ; c != nil; c = c.through {
		if c.any(f) {
			found = c
		}
	}
	return found
}

type oracle struct {
	twins  []*twin // those that are not dead
	doomed []*doomedCycle
}

// aliveFrom returns the given values, and the live ones that they reach.
func aliveFrom(from ...*twin) map[*twin]bool {
	found := map[*twin]bool{}
	for todo := slices.Clone(from); len(todo) > 0; todo = todo[1:] {
		if v := todo[0]; !found[v] {
			found[v] = true
			todo = append(todo, slices.DeleteFunc(v.children(), func(c *twin) bool { return c.stage != stageAlive })...)
		}
	}
	return found
}

func (o *oracle) where(f func(*twin) bool) []*twin {
	return slices.DeleteFunc(slices.Clone(o.twins), func(v *twin) bool { return !f(v) })
}

func (o *oracle) strongCount(v *twin) int {
	if v.stage != stageAlive {
		return 0
	}
	n := v.handles
	for _, owner := range o.twins {
		for _, child := range owner.children() {
			if child == v {
				n++
			}
		}
	}
	return n
}

// tombstone dooms each cycle that has no handle, and no owner outside itself.
func (o *oracle) tombstone(through *doomedCycle) {
	kept := aliveFrom(o.where(func(v *twin) bool { return v.handles > 0 || v.stage != stageAlive })...)
	lost := o.where(func(v *twin) bool { return !kept[v] })
	reaches := map[*twin]map[*twin]bool{}
	for _, v := range lost {
		reaches[v] = aliveFrom(v)
	}
	for _, v := range lost {
		above := o.where(func(u *twin) bool { return reaches[u][v] })
		if v.cycle != nil || slices.ContainsFunc(above, func(u *twin) bool { return !reaches[v][u] }) {
			continue
		}
		c := &doomedCycle{members: above, through: through}
		for _, member := range above {
			member.stage, member.cycle = stageTombstoned, c
		}
		o.doomed = append(o.doomed, c)
		for ; c != nil; c = c.through {
			c.unburied++
		}
	}
}

// settle carries out all that follows from a step, and returns the values whose destructors run, in order.
func (o *oracle) settle() (closed []*twin) {
	for o.tombstone(nil); ; {
		ready := slices.DeleteFunc(slices.Clone(o.doomed), func(c *doomedCycle) bool {
			return c.any(func(v *twin) bool { return v.running > 0 })
		})
		if len(ready) == 0 {
			return closed
		}
		c := slices.MinFunc(ready, func(a, b *doomedCycle) int { return a.members[0].turn - b.members[0].turn })
		if c.members[0].stage == stageClosed {
			o.bury(c)
			continue
		}
		slices.SortFunc(c.members, func(a, b *twin) int { return cmp.Or(a.rank-b.rank, a.turn-b.turn) })
		closed = append(closed, c.members...)
		for _, v := range c.members {
			if v.stage = stageClosed; v.lingers {
				v.running++
			}
		}
	}
}

func (o *oracle) bury(c *doomedCycle) {
	o.doomed = slices.DeleteFunc(o.doomed, func(other *doomedCycle) bool { return other == c })
	for _, v := range c.members {
		o.forget(v)
	}
	for above := c; above != nil; above = above.through {
		above.unburied--
	}
	o.tombstone(c)
}

func (o *oracle) forget(v *twin) {
	v.stage = stageDead
	o.twins = o.where(func(u *twin) bool { return u != v })
}
