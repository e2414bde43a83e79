package tests

import (
	"context"
	"fmt"
	"slices"

	"github.com/cactus-rc/cactus/internal/asan"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A model mirrors a graph in plain slices, and judges cactus by brute force.
// Each operation changes the mirror first, since Drops run inside the real call.
type model struct {
	objects []*object
	calls   []*call // the operations under way, innermost last
	scope   Scope
	made    int
	ends    int    // of handles and of the scope
	order   []int  // the ids, as they were dropped
	onDrop  func() // what a Drop or DropOrder does besides being judged
	fault   error  // the first disagreement

	knotted, loose int  // the times that a value has been seen in a knot with others, and loose
	tightens       bool // it asks even loose values for their counts
}

type stage int

const (
	alive stage = iota
	dying
	dead
)

type object struct {
	id      int
	stage   stage
	dropped bool
	ref     Ref[member]
	handles []Rc[member]
	scoped  int // the handles to it in the model's scope
	weaks   []Weak[member]
	adopted []*object
	links   [2]*object
	traits
	asked  bool // for its DropOrder
	isPart bool // of what it owns: a view, and not a copy of one
	sealed bool
}

// traits are what a copy from MakeMut inherits.
type traits struct {
	isView  bool // so its Drop must not run
	ordered bool
	order   int // 0 unless ordered
}

// A member is a *value or an *orderedValue.
type member interface{ fields() *value }

type orderedValue struct{ value }

func (v *value) fields() *value { return v }

// asMember returns a copy of v, of the type that its traits call for.
func (v *value) asMember() member {
	copied := &orderedValue{copyOf(v)}
	if v.object.ordered {
		return copied
	}
	return &copied.value
}

type value struct {
	model  *model
	object *object
	links  [2]Link[member]
}

// A call is one operation that may drop values.
type call struct {
	ctx     context.Context
	cycle   []*object // tombstoned by this call, and not yet dead
	waiting []*object // unreachable at some point while its Drops ran
	last    *object   // the member of cycle whose Drop began last
}

func (m *model) expect(ok bool, format string, args ...any) {
	if !ok && m.fault == nil {
		m.fault = fmt.Errorf(format, args...)
	}
}

func (o *object) held() int { return len(o.handles) + o.scoped }

func (o *object) children() []*object {
	all := slices.Clone(o.adopted)
	for _, c := range o.links {
		if c != nil {
			all = append(all, c)
		}
	}
	return all
}

func (o *object) die() { o.stage, o.adopted, o.links = dead, nil, [2]*object{} }

// owners lists each object's owners, once for every link.
func (m *model) owners() map[*object][]*object {
	owners := map[*object][]*object{}
	for _, o := range m.objects {
		for _, c := range o.children() {
			owners[c] = append(owners[c], o)
		}
	}
	return owners
}

func closure(start []*object, next func(*object) []*object) map[*object]bool {
	found := map[*object]bool{}
	for todo := slices.Clone(start); len(todo) > 0; {
		o := todo[len(todo)-1]
		if todo = todo[:len(todo)-1]; !found[o] {
			found[o] = true
			todo = append(todo, next(o)...)
		}
	}
	return found
}

// unreachable returns the live objects that nothing held, dying or waiting reaches.
func (m *model) unreachable() (lost []*object) {
	var roots []*object
	for _, c := range m.calls {
		roots = append(roots, c.waiting...)
	}
	for _, o := range m.objects {
		if o.held() > 0 || o.stage == dying {
			roots = append(roots, o)
		}
	}
	reached := closure(roots, (*object).children)
	for _, o := range m.objects {
		if o.stage == alive && !reached[o] {
			lost = append(lost, o)
		}
	}
	return lost
}

// enter returns the call that is dropping o, or nil after a fault.
func (m *model) enter(o *object) *call {
	if m.expect(len(m.calls) > 0, "%d is dropped by a call that cannot drop", o.id); m.fault != nil {
		return nil
	}
	c := m.calls[len(m.calls)-1]
	if !slices.Contains(c.cycle, o) {
		m.endCycle(c)
		m.beginCycle(c, o)
	}
	return c
}

// Drop judges the dropped set and the order.
func (v *value) Drop() {
	m, o := v.model, v.object
	c := m.enter(o)
	if c == nil {
		return
	}
	m.expect(!o.dropped, "%d is dropped twice", o.id)
	m.expect(!o.isView, "the Drop of view %d runs", o.id)
	if c.last != nil {
		m.expect(c.last.order <= o.order, "%d is dropped after %d, against their orders", o.id, c.last.id)
	}
	o.dropped, c.last = true, o
	m.order = append(m.order, o.id)
	m.runOnDrop()
}

// Close is Drop, and judges the context too.
func (v *value) Close(ctx context.Context) error {
	if c := v.model.enter(v.object); c != nil {
		v.model.expect(ctx == c.ctx, "%d is closed with %v, want %v", v.object.id, ctx, c.ctx)
	}
	v.Drop()
	return nil
}

// DropOrder judges when it is asked.
func (v *orderedValue) DropOrder() int {
	m, o := v.model, v.object
	c := m.enter(o)
	if c == nil {
		return 0
	}
	m.expect(!o.asked && c.last == nil && len(c.cycle) > 1, "%d is asked for its order out of turn", o.id)
	order := o.order
	o.asked, o.order = true, 0 // which stays, if this panics
	m.runOnDrop()
	o.order = order
	return order
}

func (m *model) runOnDrop() {
	if m.onDrop != nil && m.fault == nil {
		m.onDrop()
	}
}

// beginCycle requires that all that reaches o is in o's cycle, and not held.
func (m *model) beginCycle(c *call, o *object) {
	owners := m.owners()
	above := closure([]*object{o}, func(o *object) []*object { return owners[o] })
	below := closure([]*object{o}, (*object).children)
	for _, u := range m.objects {
		if above[u] {
			m.expect(u.held() == 0, "%d is dropped while held %d reaches it", o.id, u.id)
			m.expect(below[u] && u.stage == alive, "%d is dropped before its owner %d", o.id, u.id)
			u.stage = dying
			c.cycle = append(c.cycle, u)
		}
	}
	c.waiting = append(c.waiting, m.unreachable()...)
	m.compare()
}

func (m *model) endCycle(c *call) {
	for _, o := range c.cycle {
		m.expect(o.dropped || o.isView, "%d is left out of its cycle", o.id)
		m.expect(o.asked || !o.ordered || len(c.cycle) == 1, "%d is not asked for its order", o.id)
		o.die()
	}
	c.cycle, c.last = nil, nil
	m.endViews()
}

// endViews catches up with the views that have died with no Drop to tell of it,
// and requires that nothing else held or owned them.
func (m *model) endViews() {
	var gone []*object
	for _, o := range m.objects {
		if o.isView && o.stage == alive && !o.ref.Alive() && panicOf(func() { o.ref.Get() }) != nil {
			gone = append(gone, o)
		}
	}
	for _, o := range gone {
		o.die()
	}
	for _, o := range gone {
		m.expect(o.held() == 0 && len(m.owners()[o]) == 0, "view %d dies while it is held or owned", o.id)
	}
}

// mayDrop runs a real call that can drop values.
func (m *model) mayDrop(f func()) { m.mayDropWith(context.Background(), f) }

func (m *model) mayDropWith(ctx context.Context, f func()) {
	c := &call{ctx: ctx}
	m.calls = append(m.calls, c)
	defer func() {
		m.endCycle(c)
		m.calls = m.calls[:len(m.calls)-1]
	}()
	f()
}

// judge is run after every step, inside Drop too.
func (m *model) judge() {
	for _, o := range m.unreachable() {
		m.expect(false, "%d is unreachable, but not dropped", o.id)
	}
	m.compare()
}

// compare checks every count, every value, and the structure behind them.
func (m *model) compare() {
	owners := m.owners()
	var vertices []*graph.Vertex
	for _, o := range m.objects {
		strong := 0
		if o.stage == alive {
			strong = o.held() + len(owners[o])
		}
		got := [3]any{o.ref.Alive(), m.strongCount(o), o.ref.WeakCount()}
		want := [3]any{o.stage == alive, strong, len(o.weaks)}
		if got != want {
			m.expect(false, "%d: alive, strong and weak are %v, want %v", o.id, got, want)
			return
		}
		box := core.BoxOf(o.ref)
		vertices = append(vertices, box.Header().Vertex())
		p := box.Value().(*member)
		if o.stage == dead {
			m.expect(asan.Peek(p) == nil, "%d is dead, but not zeroed", o.id)
			continue
		}
		v := (*p).fields()
		m.expect(v.object == o, "%d has lost its data", o.id)
		for i, target := range o.links {
			m.expect(v.links[i].Ref() == refOf(target), "%d: link %d is wrong", o.id, i)
		}
	}
	err := graph.Check(vertices, func(b graph.Box) bool { return b.(track.Box).Header().Handles() > 0 })
	m.expect(err == nil, "structure: %v", err)
}

// strongCount mostly leaves a loose value so, or else none would last from step to step.
func (m *model) strongCount(o *object) int {
	h := core.BoxOf(o.ref).Header()
	v := h.Vertex()
	if v.KnotSize() > 1 {
		m.knotted++
	}
	if !v.IsLoose() || m.tightens || o.id%8 == m.ends%64 {
		return o.ref.StrongCount()
	}
	m.loose++
	return h.Handles() - 1 + v.Adoptions() + h.(track.ArcHeader).Seal().Links()
}

func refOf(o *object) Ref[member] {
	if o == nil {
		return Ref[member]{}
	}
	return o.ref
}
