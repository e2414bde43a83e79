package tests

import (
	"context"
	"errors"
	"slices"

	"github.com/cactus-rc/cactus"
)

func pop[T any](s *[]T) T {
	last := (*s)[len(*s)-1]
	*s = (*s)[:len(*s)-1]
	return last
}

func (m *model) newObject(t traits) *object {
	m.made++
	o := &object{id: m.made, traits: t}
	m.objects = append(m.objects, o)
	return o
}

func (o *object) hold(r Rc[member]) { o.ref, o.handles = r.Ref(), append(o.handles, r) }

// create makes a value, which has a DropOrder from -2 to 2 if kind is 1 to 5.
func (m *model) create(kind int) {
	o := m.newObject(traitsOf(kind))
	box := New[member]
	if o.id%2 == 0 {
		box = NewCloser[member]
	}
	o.hold(box((&value{model: m, object: o}).asMember()))
}

func traitsOf(kind int) traits {
	if kind < 1 || kind > 5 {
		return traits{}
	}
	return traits{ordered: true, order: kind - 3}
}

func (m *model) view(of *object, kind int) {
	if m.refused(func() { View[member](of.ref, nil) }, of) {
		return
	}
	o := m.newObject(traitsOf(kind))
	o.isView, o.isPart, o.sealed, o.adopted = true, true, of.sealed, []*object{of}
	o.hold(View(of.ref, (&value{model: m, object: o}).asMember()))
}

// refused reports whether any of the objects is dead, and if so requires that f
// panics with ErrDropped.
func (m *model) refused(f func(), objects ...*object) bool {
	if !slices.ContainsFunc(objects, func(o *object) bool { return o != nil && o.stage == dead }) {
		return false
	}
	err, _ := panicOf(f).(error)
	m.expect(errors.Is(err, cactus.ErrDropped), "use of a dead value gives %v", err)
	return true
}

// refusedAsSealed reports whether owner's links must not change, and if so requires
// that f panics with ErrSealed.
func (m *model) refusedAsSealed(f func(), owner *object) bool {
	if !owner.sealed || owner.stage != alive {
		return false
	}
	err, _ := panicOf(f).(error)
	m.expect(errors.Is(err, cactus.ErrSealed), "a change to sealed %d gives %v", owner.id, err)
	return true
}

func (m *model) seal(o *object) {
	if do := func() { Seal(o.ref) }; Seal != nil && !m.refused(do, o) {
		do()
		for u := range closure([]*object{o}, func(u *object) []*object {
			if u.sealed {
				return nil
			}
			return u.children()
		}) {
			u.sealed = true
		}
	}
}

func (m *model) clone(o *object) {
	if do := func() { o.hold(o.ref.Clone()) }; !m.refused(do, o) {
		do()
	}
}

func (m *model) release(o *object) {
	r := pop(&o.handles)
	m.end(r.Release, r.CloseContext)
}

// end uses the two in turn, and a new context each time.
func (m *model) end(release func(), closeContext func(context.Context) error) {
	if m.ends++; m.ends%2 == 0 {
		m.mayDrop(release)
		return
	}
	ctx := cancelled()
	m.mayDropWith(ctx, func() { m.expect(closeContext(ctx) == nil, "CloseContext fails") })
}

// marker returns a value for the scope to hold right after o. Its Drop tells the
// model that the scope has done with the newer handles, and comes to o's.
func (m *model) marker(o *object) Rc[*object] {
	return NewWithDrop(o, func(o *object) {
		c := m.calls[len(m.calls)-1]
		m.endCycle(c)
		c.waiting = nil
		m.judge()
		o.scoped--
	})
}

func (m *model) holdInScope(first, second *object) {
	if m.refused(func() { m.scope.Hold(first.ref, second.ref) }, first, second) {
		return
	}
	a, b := m.marker(first), m.marker(second)
	defer a.Release()
	defer b.Release()
	m.scope.Hold(first.ref, a, second.ref, b)
	first.scoped++
	second.scoped++
}

func (m *model) tryHold(o *object) {
	ok := m.scope.TryHold(o.ref)
	m.expect(ok == (o.stage == alive), "TryHold of %d is wrong", o.id)
	if ok {
		marker := m.marker(o)
		defer marker.Release()
		m.scope.Hold(marker)
		o.scoped++
	}
}

func (m *model) releaseScope() { m.end(m.scope.Release, m.scope.CloseContext) }

func (m *model) adopt(owner, child *object) {
	if do := func() { Adopt(owner.ref, child.ref) }; !m.refusedAsSealed(do, owner) && !m.refused(do, owner, child) {
		owner.adopted = append(owner.adopted, child)
		do()
	}
}

func (m *model) unadopt(owner, child *object) {
	if m.refusedAsSealed(func() { Unadopt(owner.ref, child.ref) }, owner) {
		return
	}
	i := slices.Index(owner.adopted, child)
	if i >= 0 {
		owner.adopted = slices.Delete(owner.adopted, i, i+1)
	} else if slices.Contains(owner.links[:], child) {
		return // that would take a Link's adoption from under it
	}
	m.mayDrop(func() {
		m.expect(Unadopt(owner.ref, child.ref) == (i >= 0), "Unadopt(%d, %d) is wrong", owner.id, child.id)
	})
}

func (m *model) set(owner *object, slot int, target *object) {
	if do := func() { (*owner.ref.Get()).fields().links[slot].Set(owner.ref, refOf(target)) }; !m.refusedAsSealed(do, owner) && !m.refused(do, owner, target) {
		owner.links[slot] = target
		m.mayDrop(do)
	}
}

func (m *model) upgrade(o *object) {
	if len(o.weaks) == 0 {
		o.weaks = append(o.weaks, o.ref.Downgrade())
	}
	r, ok := o.weaks[0].Upgrade()
	m.expect(ok == (o.stage == alive) && r.IsNil() != ok, "Upgrade of %d is wrong", o.id)
	if ok {
		o.hold(r)
	}
}

func (m *model) isUnique(o *object) bool {
	return o.stage == alive && o.held() == 1 && len(m.owners()[o]) == 0
}

// seesAlone reports whether o is no view, or all that can see what it views.
func (m *model) seesAlone(o *object) bool {
	return !o.isPart || !slices.ContainsFunc(o.children(), func(c *object) bool {
		shared := slices.ContainsFunc(m.owners()[c], func(owner *object) bool { return owner != o })
		return shared || c.stage != alive || c.held()+len(c.weaks) > 0 || !m.seesAlone(c)
	})
}

func (m *model) makeMut(o *object) {
	unique := m.isUnique(o) && m.seesAlone(o)
	r := pop(&o.handles)
	_, exclusive := r.GetMut()
	m.expect(exclusive == (unique && len(o.weaks) == 0), "GetMut of %d is wrong", o.id)

	var v *member
	cloned := false
	do := func() { v = r.MakeMut(func(v *member) member { cloned = true; return (*v).fields().asMember() }) }
	if m.refused(do, o) {
		o.hold(r)
		return
	}
	do()
	m.expect(cloned != unique && (r.Ref() == o.ref) == exclusive && v == r.Get(), "MakeMut of %d is wrong", o.id)
	if !exclusive {
		old := o
		o = m.newObject(old.traits)
		o.adopted, o.links, (*v).fields().object = slices.Clone(old.adopted), old.links, o
		if unique {
			o.isPart, o.sealed = old.isPart, old.sealed
			old.die()
		}
	}
	o.hold(r)
	m.endViews()
}

func (m *model) tryUnwrap(o *object) {
	want := m.isUnique(o) && len(o.children()) == 0
	r := pop(&o.handles)
	v, ok := r.TryUnwrap()
	m.expect(ok == want && r.IsNil() == ok && (v != nil && v.fields().object == o) == ok, "TryUnwrap of %d is wrong", o.id)
	if ok {
		o.die()
	} else {
		o.hold(r)
	}
}

func (m *model) intoInner(o *object) {
	want := m.isUnique(o) && len(o.children()) == 0
	r := pop(&o.handles)
	if want {
		o.die()
	}
	m.mayDrop(func() {
		v, ok := r.IntoInner()
		m.expect(ok == want && r.IsNil() && (v != nil && v.fields().object == o) == ok, "IntoInner of %d is wrong", o.id)
	})
}

// releaseAll ends every handle, after which everything must be dead.
func (m *model) releaseAll() {
	m.onDrop = nil
	m.releaseScope()
	for _, o := range m.objects {
		for len(o.handles) > 0 {
			m.release(o)
		}
	}
	m.judge()
}
