package container_test

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/container"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// A model mirrors containers in plain slices, and judges them by brute force.
// Each operation changes the mirror first, since Drops run inside the real call.
type model struct {
	random  *rand.Rand
	objects []*object // all that are not dead
	made    int
	depth   int    // of the Drops under way
	order   []int  // the ids, as they were dropped
	fault   error  // the first disagreement
	pending func() // brings the mirror up to date with a MakeMut

	side        container.WeakKeyMap[value, value]
	cache       container.WeakValueMap[int, value]
	sideMirror  pairs[*object]
	cacheMirror pairs[int]
}

type object struct {
	id, rank   int
	ref        cactus.Ref[value]
	handles    []cactus.Rc[value]
	tombstoned bool
	dropped    bool
	viewed     bool
	cycle      []*object

	slice pairs[int] // by a number for each insertion
	byKey pairs[int]
	extra []*object // what it views, and the value that it owns as a dying key
}

type value struct {
	model  *model
	object *object
	slice  container.Slice[value]
	byKey  container.Map[int, value]
}

type pair[K comparable] struct {
	key    K
	object *object
	serial int // tells one entry from a later one with the same key
}

type pairs[K comparable] []pair[K]

func (p pairs[K]) index(k K) int {
	return slices.IndexFunc(p, func(e pair[K]) bool { return e.key == k })
}

func (p *pairs[K]) set(m *model, k K, o *object) {
	if i := p.index(k); i >= 0 {
		(*p)[i].object = o
	} else {
		*p = append(*p, pair[K]{k, o, m.nextID()})
	}
}

func (p *pairs[K]) deleteFunc(del func(pair[K]) bool) (deleted bool) {
	n := len(*p)
	*p = slices.DeleteFunc(*p, del)
	return len(*p) < n
}

func (p *pairs[K]) delete(k K) bool {
	return p.deleteFunc(func(e pair[K]) bool { return e.key == k })
}

func (m *model) nextID() int { m.made++; return m.made }

func (m *model) expect(ok bool, format string, args ...any) {
	if !ok && m.fault == nil {
		m.fault = fmt.Errorf(format, args...)
	}
}

func (m *model) children(o *object) []*object {
	all := slices.Clone(o.extra)
	for _, e := range slices.Concat(o.slice, o.byKey) {
		all = append(all, e.object)
	}
	if i := m.sideMirror.index(o); i >= 0 {
		all = append(all, m.sideMirror[i].object)
	}
	return all
}

// reach returns the live objects that these reach.
func (m *model) reach(start ...*object) map[*object]bool {
	found := map[*object]bool{}
	for todo := slices.Clone(start); len(todo) > 0; {
		o := todo[len(todo)-1]
		if todo = todo[:len(todo)-1]; !found[o] && !o.tombstoned {
			found[o] = true
			todo = append(todo, m.children(o)...)
		}
	}
	return found
}

func (o *object) isDead() bool { return panicOf(func() { o.ref.Get() }) != nil }

// observe judges the cycle that has just been tombstoned, if there is one.
func (m *model) observe() {
	if m.pending != nil {
		m.pending()
		m.pending = nil
	}
	m.objects = slices.DeleteFunc(m.objects, func(o *object) bool {
		dead := o.isDead()
		m.expect(!dead || o.dropped, "%d is dead with no Drop", o.id)
		return dead
	})
	cycle := slices.DeleteFunc(slices.Clone(m.objects), func(o *object) bool { return o.tombstoned || o.ref.Alive() })
	for _, o := range cycle {
		m.expect(len(o.handles) == 0, "%d is tombstoned, and has a handle", o.id)
		reached := m.reach(o)
		for _, other := range m.objects {
			if slices.Contains(cycle, other) {
				m.expect(reached[other], "%d and %d die together, and are in no cycle", o.id, other.id)
			} else {
				m.expect(!slices.Contains(m.children(other), o), "%d dies before its owner %d", o.id, other.id)
			}
		}
	}
	for _, o := range cycle {
		o.tombstoned, o.cycle = true, cycle
		if i := m.sideMirror.index(o); i >= 0 {
			o.extra = append(o.extra, m.sideMirror[i].object)
		}
		m.forget(o)
	}
}

// forget takes o out of the weak maps.
func (m *model) forget(o *object) {
	m.sideMirror.delete(o)
	m.cacheMirror.deleteFunc(func(e pair[int]) bool { return e.object == o })
}

func (v *value) DropOrder() int { return v.object.rank }

// Drop judges the order and the containers, and then changes them.
func (v *value) Drop() {
	m, o := v.model, v.object
	m.observe()
	m.expect(o.tombstoned && !o.dropped, "%d is dropped twice, or alive", o.id)
	for _, other := range o.cycle {
		m.expect(other.dropped || other.rank >= o.rank, "%d is dropped before %d", o.id, other.id)
	}
	o.dropped = true
	m.order = append(m.order, o.id)
	m.compare(false)
	if m.depth++; m.depth < 3 {
		for range m.random.IntN(3) {
			m.step()
		}
	}
	m.depth--
}

// compare checks every container and count against the mirror. Until all is settled,
// a view that the mirror has lost may still wait for its turn.
func (m *model) compare(settled bool) {
	same := func(name string, n int, got, want []cactus.Ref[value]) {
		m.expect(n == len(want) && slices.Equal(got, want), "%s differs: Len is %d, not %d, or All is wrong", name, n, len(want))
	}
	same("WeakKeyMap", m.side.Len(), values(m.side.All()), m.sideMirror.refs())
	same("WeakValueMap", m.cache.Len(), values(m.cache.All()), m.cacheMirror.refs())
	strong, weak := map[*object]int{}, map[*object]int{}
	for _, e := range m.sideMirror {
		got, _ := m.side.Get(e.key.ref)
		m.expect(got == e.object.ref, "WeakKeyMap.Get of %d", e.key.id)
		weak[e.key]++
	}
	for _, e := range m.cacheMirror {
		weak[e.object]++
	}
	var vertices []*graph.Vertex
	for _, o := range m.objects {
		v := o.ref.Get()
		same("Slice", v.slice.Len(), values(v.slice.All()), o.slice.refs())
		same("Map", v.byKey.Len(), values(v.byKey.All()), o.byKey.refs())
		for _, e := range o.byKey {
			got, _ := v.byKey.Get(e.key)
			m.expect(got == e.object.ref, "Map.Get of %d", e.key)
		}
		for _, c := range m.children(o) {
			strong[c]++
		}
		if v := core.BoxOf(o.ref).Header().Vertex(); v != nil {
			vertices = append(vertices, v)
		}
	}
	for _, o := range m.objects {
		m.expect(o.tombstoned || o.viewed && !settled || o.ref.StrongCount() == strong[o]+len(o.handles), "StrongCount of %d", o.id)
		m.expect(o.ref.WeakCount() == weak[o], "WeakCount of %d", o.id)
	}
	err := graph.Check(vertices, func(b graph.Box) bool { return b.(track.Box).Header().Handles() > 0 })
	m.expect(err == nil, "%w", err)
}

// checkExact follows a call that no Drop has made.
func (m *model) checkExact() {
	m.observe()
	reached := m.reach(slices.DeleteFunc(slices.Clone(m.objects), func(o *object) bool { return len(o.handles) == 0 })...)
	for _, o := range m.objects {
		m.expect(reached[o], "%d is unreachable, and not dead", o.id)
	}
	m.compare(true)
}

func (p pairs[K]) refs() (refs []cactus.Ref[value]) {
	for _, e := range p {
		refs = append(refs, e.object.ref)
	}
	return refs
}

func values[K any](all func(func(K, cactus.Ref[value]) bool)) (refs []cactus.Ref[value]) {
	for _, r := range all {
		refs = append(refs, r)
	}
	return refs
}
