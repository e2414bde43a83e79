package vmheap

import (
	"iter"
	"slices"
)

// A mixin is one place of a module among the ancestors of a class, which adopts the
// module for it. A module may have several places in one class.
type mixin struct {
	module, class Class
	older, newer  *mixin // in the ring of the module's uses
}

// Include makes c own module, and puts module and its ancestors after c among c's
// ancestors. It fails with [ErrAncestor] if c is among module's ancestors.
//
// The order is Ruby's, which is settled at each Include. An ancestor that c has at
// that moment keeps its place, and is not added again. The classes that have already
// included c gain the new ancestors too. If Sub is a subclass of Base:
//
//	calls, in order                  ancestors of Sub
//	Base.Include(M); Sub.Include(M)  Sub, Base, M
//	Sub.Include(M); Base.Include(M)  Sub, M, Base
//	Sub.Include(M); M.Include(N)     Sub, M, N, Base
//
// In the last row every class that has included M gains N, as in Ruby 4.0. Ruby 3.1
// misses some of those classes if another of them has N already.
func (c Class) Include(module Class) error {
	if c.info() == nil {
		return deadError(c.Object)
	}
	if module.info() == nil {
		return deadError(module.Object)
	}
	if err := c.accept(module.Value()); err != nil {
		return err
	}
	added := slices.Collect(module.Ancestors())
	if slices.Contains(added, c) {
		return ErrAncestor
	}
	c.shape.heap.methods.invalidate()
	c.mixIn(0, added)
	if head := c.info().uses; head != nil {
		for use := head.older; use != head; use = use.older { // newest first, as in Ruby
			if info := use.class.info(); info != nil {
				start := slices.Index(info.mixins, use) + 1
				if _, has := use.class.positions(start)[module]; !has {
					use.class.mixIn(start, added)
				}
			}
		}
	}
	return nil
}

// mixIn merges modules, in their order, into c's mixins from start on. A module that
// is there already, or that c inherits, is left where it is.
func (c Class) mixIn(start int, modules []Class) {
	info, positions := c.info(), c.positions(start)
	if info.mixins == nil {
		info.mixins = []*mixin{}
		c.afterFinalizers(info.leaveModules)
	}
	old := info.mixins
	merged := slices.Clone(old[:start]) // a loop over Ancestors may be reading old
	for _, module := range modules {
		if i, has := positions[module]; !has {
			merged = append(merged, c.newMixin(module))
		} else if start <= i && i < len(old) { // the next modules go after this one
			merged, start = append(merged, old[start:i+1]...), i+1
		}
	}
	info.mixins = append(merged, old[start:]...)
}

// positions maps each ancestor that has a place at c's mixin start, or later, to the
// index of the first such mixin. An inherited ancestor comes after the last index.
func (c Class) positions(start int) map[Class]int {
	info, positions := c.info(), make(map[Class]int)
	for a := range info.super.places() {
		positions[a] = len(info.mixins)
	}
	for i, m := range slices.Backward(info.mixins[start:]) {
		positions[m.module] = start + i
	}
	return positions
}

func (c Class) newMixin(module Class) *mixin {
	head := module.info().uses
	if head == nil {
		head = new(mixin)
		head.older, head.newer, module.info().uses = head, head, head
	}
	m := &mixin{module: module, class: c, older: head.older, newer: head}
	m.older.newer, m.newer.older = m, m
	c.adopt(module.Value())
	return m
}

// leaveModules makes the modules of a dying class forget it.
func (info *classData) leaveModules() {
	for _, m := range info.mixins {
		m.older.newer, m.newer.older = m.newer, m.older
	}
}

// Inherits reports whether ancestor is among c's ancestors, of which c is one.
func (c Class) Inherits(ancestor Class) bool {
	for a := range c.places() {
		if a == ancestor {
			return true
		}
	}
	return false
}

// Ancestors yields, borrowed, the classes in which methods are looked for: c, the
// modules that [Class.Include] has put after it, and the ancestors of its superclass.
// A class with several places comes once, at the first. Dead classes are left out.
func (c Class) Ancestors() iter.Seq[Class] {
	return func(yield func(Class) bool) {
		seen := make(map[Class]bool)
		for a := range c.places() {
			if !seen[a] && !yield(a) {
				return
			}
			if info := a.info(); info != nil && info.uses != nil { // only a module can come again
				seen[a] = true
			}
		}
	}
}

// places is Ancestors, with each class as often as it has a place.
func (c Class) places() iter.Seq[Class] {
	return func(yield func(Class) bool) {
		for next, info := c, c.info(); info != nil; next, info = info.super, info.super.info() {
			if !yield(next) {
				return
			}
			for _, m := range info.mixins {
				if m.module.info() != nil && !yield(m.module) {
					return
				}
			}
		}
	}
}
