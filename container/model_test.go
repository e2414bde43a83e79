package container_test

import (
	"iter"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/testing/effort"
)

func TestModel(t *testing.T) {
	for seed := range effort.Pick[uint64](30, 150) {
		order := runModel(t, seed)
		require.NotEmpty(t, order)
		if seed%10 == 0 {
			require.Equal(t, order, runModel(t, seed), "seed %d drops in another order", seed)
		}
	}
}

func runModel(t *testing.T, seed uint64) (order []int) {
	t.Helper()
	m := &model{random: rand.New(rand.NewPCG(seed, 0))}
	for range 300 {
		m.step()
		m.checkExact()
		require.NoError(t, m.fault, "seed %d", seed)
	}
	m.depth = 3 // Drops make nothing more
	for _, o := range slices.Clone(m.objects) {
		for len(o.handles) > 0 {
			o.release()
		}
	}
	m.checkExact()
	require.NoError(t, m.fault, "seed %d", seed)
	require.Empty(t, m.objects)
	return m.order
}

func (m *model) newValue() value {
	o := &object{id: m.nextID(), rank: m.random.IntN(3) - 1}
	m.objects = append(m.objects, o)
	return value{model: m, object: o}
}

func (o *object) keep(r cactus.Rc[value]) { o.ref, o.handles = r.Ref(), append(o.handles, r) }

func (o *object) takeHandle() cactus.Rc[value] {
	r := o.handles[len(o.handles)-1]
	o.handles = o.handles[:len(o.handles)-1]
	return r
}

func (o *object) release() {
	r := o.takeHandle()
	r.Release()
}

// step makes one random call, with objects that may be tombstoned.
func (m *model) step() {
	m.observe()
	if len(m.objects) < 2 || len(m.objects) < 12 && m.random.IntN(5) == 0 {
		v := m.newValue()
		v.object.keep(cactus.New(v))
		return
	}
	m.change(m.objects[m.random.IntN(len(m.objects))], m.objects[m.random.IntN(len(m.objects))])
}

func (m *model) change(a, b *object) {
	switch n := m.random.IntN(20); {
	case n < 6:
		m.changeSlice(a, b)
	case n < 10:
		m.changeMap(a, b)
	case n < 14:
		m.changeWeakMaps(a, b)
	case n < 19:
		m.changeHandles(a)
	case m.depth == 0:
		m.loop(a)
	}
}

func (m *model) changeSlice(a, b *object) {
	s, n := &a.ref.Get().slice, len(a.slice)
	i, fresh := m.random.IntN(n+1), pair[int]{object: b, serial: m.nextID()}
	switch op := m.random.IntN(12); {
	case op < 1 && m.depth == 0:
		slices.SortStableFunc(a.slice, func(x, y pair[int]) int { return x.object.rank - y.object.rank })
		ranks := map[cactus.Ref[value]]int{} // an element may be dead
		for _, e := range a.slice {
			ranks[e.object.ref] = e.object.rank
		}
		s.SortFunc(func(x, y cactus.Ref[value]) int { return ranks[x] - ranks[y] })
	case op < 4:
		a.slice = append(a.slice, fresh)
		s.Append(a.ref, b.ref)
	case op < 6 || i == n:
		a.slice = slices.Insert(a.slice, i, fresh)
		s.Insert(a.ref, i, b.ref)
	case op < 8:
		a.slice[i].object = b
		s.Set(a.ref, i, b.ref)
	case op < 10:
		a.slice = slices.Delete(a.slice, i, i+1)
		s.Delete(a.ref, i)
	case op < 11:
		doomed := []cactus.Ref[value]{b.ref, a.slice[i].object.ref}
		a.slice.deleteFunc(func(e pair[int]) bool { return slices.Contains(doomed, e.object.ref) })
		s.DeleteFunc(a.ref, func(r cactus.Ref[value]) bool { return slices.Contains(doomed, r) })
	default:
		a.slice = nil
		s.Clear(a.ref)
	}
}

func (m *model) changeMap(a, b *object) {
	byKey, k := &a.ref.Get().byKey, m.random.IntN(6)
	switch op := m.random.IntN(10); {
	case op < 6:
		a.byKey.set(m, k, b)
		byKey.Set(a.ref, k, b.ref)
	case op < 9:
		m.expect(a.byKey.delete(k) == byKey.Delete(a.ref, k), "Map.Delete")
	default:
		a.byKey = nil
		byKey.Clear(a.ref)
	}
}

func (m *model) changeWeakMaps(a, b *object) {
	switch k, op := m.random.IntN(20), m.random.IntN(40); {
	case op < 14:
		if m.sideMirror.set(m, a, b); a.tombstoned || b.tombstoned {
			m.sideMirror.delete(a)
		}
		m.side.Set(a.ref, b.ref)
	case op < 28:
		if m.cacheMirror.set(m, k, b); b.tombstoned {
			m.cacheMirror.delete(k)
		}
		m.cache.Set(k, b.ref)
	case op < 32:
		m.expect(m.sideMirror.delete(a) == m.side.Delete(a.ref), "WeakKeyMap.Delete")
	case op < 35:
		m.expect(m.cacheMirror.delete(k) == m.cache.Delete(k), "WeakValueMap.Delete")
	case op < 38:
		r, ok := m.cache.Get(k)
		i := m.cacheMirror.index(k)
		if m.expect(ok == (i >= 0) && (!ok || r.Ref() == m.cacheMirror[i].object.ref), "WeakValueMap.Get"); ok {
			r.Get().object.keep(r)
		}
	case op < 39:
		m.sideMirror = nil
		m.side.Clear()
	default:
		m.cacheMirror = nil
		m.cache.Clear()
	}
}

func (m *model) changeHandles(a *object) {
	switch op := m.random.IntN(10); {
	case a.tombstoned:
	case op < 1:
		a.keep(a.ref.Clone())
	case op < 2:
		// A view has no Drop to judge, so a value that has one owns it.
		v := m.newValue()
		r, view := cactus.New(v), cactus.View(a.ref, a.id)
		v.object.keep(r)
		v.object.extra, a.viewed = []*object{a}, true
		cactus.Adopt(r, view)
		view.Release()
	case len(a.handles) == 0:
	case op < 4 && m.depth == 0 && len(a.extra) == 0:
		m.makeMut(a)
	default:
		a.release()
	}
}

func (m *model) makeMut(a *object) {
	r, holder := a.takeHandle(), a
	if r.StrongCount() == 1 {
		m.forget(a)
	}
	m.pending = func() { holder.keep(r) }
	r.MakeMut(func(old *value) value {
		v := m.newValue()
		v.slice, v.byKey = old.slice.Copy(), old.byKey.Copy()
		holder = v.object
		holder.slice, holder.byKey = slices.Clone(a.slice), slices.Clone(a.byKey)
		return v
	})
}

// loop makes random calls inside a range over one of the containers.
func (m *model) loop(a *object) {
	m.depth++
	switch v := a.ref.Get(); m.random.IntN(4) {
	case 0:
		checkLoop(m, a, v.slice.All(), &a.slice, func(i int) int { return i })
	case 1:
		checkLoop(m, a, v.byKey.All(), &a.byKey, func(k int) int { return a.byKey.index(k) })
	case 2:
		checkLoop(m, a, m.cache.All(), &m.cacheMirror, func(k int) int { return m.cacheMirror.index(k) })
	default:
		checkLoop(m, a, m.side.All(), &m.sideMirror, func(k cactus.Ref[value]) int { return m.sideMirror.index(k.Get().object) })
	}
	m.depth--
}

func checkLoop[K, M comparable](m *model, a *object, all iter.Seq2[K, cactus.Ref[value]], mirror *pairs[M], index func(K) int) {
	start, produced := m.nextID(), map[int]bool{}
	for k, r := range all {
		e := (*mirror)[index(k)]
		m.expect(r == e.object.ref && !produced[e.serial], "a loop has produced %d wrongly", e.object.id)
		produced[e.serial] = true
		for range m.random.IntN(4) {
			if m.observe(); !a.tombstoned && m.random.IntN(2) == 0 {
				m.change(a, a)
			} else {
				m.step()
			}
		}
		m.observe()
	}
	for _, e := range *mirror {
		m.expect(produced[e.serial] || e.serial > start || a.tombstoned, "a loop has skipped %d", e.object.id)
	}
}
