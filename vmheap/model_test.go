package vmheap

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// The model keeps the same graph in plain Go, and finds what is alive by tracing.
// Finalizers make random changes too, in the middle of whatever set them off.
type model struct {
	t       *testing.T
	random  *rand.Rand
	stack   *Stack // of rootCount roots
	objects []*modelObject
	byValue map[*Object]*modelObject

	// busy is the container of the outermost change. Finalizers favour it.
	busy *modelObject
	// clearing is a container in the middle of Clear, which loses one entry at a time.
	clearing *modelObject
	meddled  int
}

type modelObject struct {
	*Object
	entries   []pair // an array's have no keys
	fields    []pair
	finalized bool
}

type pair struct{ key, value Value }

const rootCount = 4

func (m *model) reachable() []*modelObject {
	var found []*modelObject
	visit := func(v Value) {
		if o, ok := v.AsObject(); ok && !slices.Contains(found, m.byValue[o]) {
			found = append(found, m.byValue[o])
		}
	}
	for i := range rootCount {
		visit(m.stack.Get(i))
	}
	for i := 0; i < len(found); i++ {
		for _, p := range slices.Concat(found[i].entries, found[i].fields) {
			visit(p.key)
			visit(p.value)
		}
	}
	return found
}

func (m *model) anyValue(live []*modelObject) Value {
	if len(live) > 0 && m.random.IntN(4) > 0 {
		return live[m.random.IntN(len(live))].Value()
	}
	return []Value{{}, Int(-1), Float(1), String("a"), String("b")}[m.random.IntN(5)]
}

// allocate pushes a new array or hash.
func (m *model) allocate() Value {
	o := new(modelObject)
	if m.random.IntN(2) == 0 {
		o.Object = must(m.stack.NewArray(Class{})).Object
	} else {
		o.Object = must(m.stack.NewHash(Class{})).Object
	}
	m.objects, m.byValue[o.Object] = append(m.objects, o), o
	require.NoError(m.t, o.SetFinalizer(func(*Object) { m.finalize(o) }))
	return o.Value()
}

func (m *model) finalize(o *modelObject) {
	require.False(m.t, o.finalized, "finalized twice")
	o.finalized = true
	if c := m.clearing; c != nil && !c.Value().Dead() {
		c.entries = c.entries[:len(entriesOf(c.Object))]
	}
	require.False(m.t, slices.Contains(m.reachable(), o), "finalized while reachable")
	m.compare(o)
	m.meddled++
	if m.random.IntN(2) == 0 {
		m.change(false)
	}
}

func indexOf(pairs []pair, key Value) int {
	return slices.IndexFunc(pairs, func(p pair) bool { return p.key.Equal(key) })
}

func set(pairs *[]pair, key, v Value) {
	if i := indexOf(*pairs, key); i >= 0 {
		(*pairs)[i].value = v
	} else {
		*pairs = append(*pairs, pair{key, v})
	}
}

func unset(pairs *[]pair, key Value) bool {
	i := indexOf(*pairs, key)
	if i >= 0 {
		*pairs = slices.Delete(*pairs, i, i+1)
	}
	return i >= 0
}

// change makes one change: to the model first, since finalizers look at it.
func (m *model) change(outermost bool) {
	live := m.reachable()
	v := m.anyValue(live)
	if outermost && m.random.IntN(2) == 0 {
		v = m.allocate()
		defer m.stack.Pop()
	}
	if len(live) == 0 || m.random.IntN(6) == 0 {
		m.stack.Set(m.random.IntN(rootCount), v)
		return
	}
	o := live[m.random.IntN(len(live))]
	if outermost {
		m.busy = o
	} else if slices.Contains(live, m.busy) && m.random.IntN(2) == 0 {
		o = m.busy
	}

	name := Symbol(m.random.IntN(3))
	switch op := m.random.IntN(12); {
	case op == 0:
		set(&o.fields, Int(int64(name)), v)
		require.NoError(m.t, o.SetField(name, v))
	case op == 1:
		had := unset(&o.fields, Int(int64(name)))
		require.Equal(m.t, had, o.DeleteField(name))
	case op == 2 && outermost:
		m.clear(o)
	case o.Kind() == KindArray:
		m.changeArray(o, v)
	default:
		m.changeHash(o, m.anyValue(live), v)
	}
}

func (m *model) clear(o *modelObject) {
	m.clearing = o
	if o.Kind() == KindArray {
		Array{o.Object}.Clear()
	} else {
		Hash{o.Object}.Clear()
	}
	m.clearing, o.entries = nil, nil
}

func (m *model) changeArray(o *modelObject, v Value) {
	array, i := Array{o.Object}, m.random.IntN(len(o.entries)+1)
	switch op := m.random.IntN(4); {
	case op == 0 && i < len(o.entries):
		o.entries = slices.Delete(o.entries, i, i+1)
		require.NoError(m.t, array.Remove(i))
	case op == 1 && i < len(o.entries):
		o.entries[i].value = v
		require.NoError(m.t, array.Set(i, v))
	default:
		o.entries = slices.Insert(o.entries, i, pair{value: v})
		require.NoError(m.t, array.Insert(i, v))
	}
}

func (m *model) changeHash(o *modelObject, key, v Value) {
	if n := len(o.entries); n > 0 && m.random.IntN(2) == 0 {
		key = o.entries[m.random.IntN(n)].key
	}
	if m.random.IntN(3) == 0 {
		had := unset(&o.entries, key)
		require.Equal(m.t, had, Hash{o.Object}.Delete(key))
	} else {
		set(&o.entries, key, v)
		require.NoError(m.t, Hash{o.Object}.Set(key, v))
	}
}

func entriesOf(o *Object) (entries []pair) {
	if array, ok := o.Value().AsArray(); ok {
		for _, v := range array.All() {
			entries = append(entries, pair{value: v})
		}
		return entries
	}
	for key := range (Hash{o}).All() {
		v, _ := Hash{o}.Get(key)
		entries = append(entries, pair{key, v})
	}
	return entries
}

func (m *model) compare(o *modelObject) {
	var fields []pair
	for name, v := range o.Fields() {
		fields = append(fields, pair{Int(int64(name)), v})
	}
	same := func(a, b pair) bool { return a.key.Equal(b.key) && a.value.Equal(b.value) }
	require.True(m.t, slices.EqualFunc(o.entries, entriesOf(o.Object), same), "entries differ")
	require.True(m.t, slices.EqualFunc(o.fields, fields, same), "fields differ")
}

func (m *model) check() {
	live := m.reachable()
	require.Equal(m.t, len(live), m.stack.heap.Live())
	for _, o := range live {
		m.compare(o)
	}
	m.objects = slices.DeleteFunc(m.objects, func(o *modelObject) bool {
		dead := !slices.Contains(live, o)
		require.Equal(m.t, [2]bool{dead, dead}, [2]bool{o.finalized, o.Value().Dead()})
		return dead
	})
}

func TestContainersAgainstModel(t *testing.T) {
	meddled := 0
	for seed := range uint64(80) {
		m := &model{t: t, random: rand.New(rand.NewPCG(seed, 0)), stack: New().NewStack(), byValue: map[*Object]*modelObject{}}
		for range rootCount {
			m.allocate()
		}
		for range 200 {
			m.change(true)
			m.check()
		}
		for len(m.reachable()) > 0 {
			m.stack.Set(m.random.IntN(rootCount), Value{})
			m.check()
		}
		meddled += m.meddled
	}
	require.Greater(t, meddled, 4000, "too few finalizers ran to prove much")
}
