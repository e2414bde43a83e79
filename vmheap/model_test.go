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
	// running is a second stack, which no object owns for now.
	running *modelStack

	meddled, resumed, weakKeysLost int
}

type modelObject struct {
	*Object
	entries   []pair // an array's have no keys
	fields    []pair
	stacks    []*modelStack // suspended
	weak      bool          // a weak-keyed hash, until its finalizer returns
	finalized bool
}

type modelStack struct {
	*Stack
	values []Value
}

type pair struct{ key, value Value }

const rootCount = 4

// reachable traces again whenever that has shown a weak-keyed hash to be dead, since
// the keys then lose their values.
func (m *model) reachable() []*modelObject {
	hashes := slices.DeleteFunc(slices.Clone(m.objects), func(o *modelObject) bool { return !o.weak })
	for {
		found, before := m.trace(hashes), len(hashes)
		hashes = slices.DeleteFunc(hashes, func(o *modelObject) bool { return !slices.Contains(found, o) })
		if len(hashes) == before {
			return found
		}
	}
}

func (m *model) trace(weakHashes []*modelObject) (found []*modelObject) {
	visit := func(values ...Value) {
		for _, v := range values {
			if o, ok := v.AsObject(); ok && !slices.Contains(found, m.byValue[o]) {
				found = append(found, m.byValue[o])
			}
		}
	}
	for i := range rootCount {
		visit(m.stack.Get(i))
	}
	if m.running != nil {
		visit(m.running.values...)
	}
	for i := 0; i < len(found); i++ {
		o := found[i]
		for _, p := range slices.Concat(o.entries, o.fields) { // a field's key is no object
			if !o.weak || !second(p.key.AsObject()) {
				visit(p.key, p.value)
			}
		}
		for _, s := range o.stacks {
			visit(s.values...)
		}
		for _, hash := range weakHashes {
			if j := indexOf(hash.entries, o.Value()); j >= 0 {
				visit(hash.entries[j].value)
			}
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

// allocate pushes a new array, hash or weak-keyed hash.
func (m *model) allocate() Value {
	o := new(modelObject)
	switch m.random.IntN(3) {
	case 0:
		o.Object = must(m.stack.NewArray(Class{})).Object
	case 1:
		o.Object = must(m.stack.NewHash(Class{})).Object
	default:
		o.Object, o.weak = must(m.stack.NewWeakKeyHash(Class{})).Object, true
	}
	m.objects, m.byValue[o.Object] = append(m.objects, o), o
	require.NoError(m.t, o.SetFinalizer(func(*Object) { m.finalize(o) }))
	return o.Value()
}

func (m *model) finalize(o *modelObject) {
	require.False(m.t, o.finalized, "finalized twice")
	o.finalized = true
	m.followClear()
	require.False(m.t, slices.Contains(m.reachable(), o), "finalized while reachable")
	m.compare(o)
	m.meddled++
	if m.random.IntN(2) == 0 {
		m.change(false)
	}
	for _, hash := range m.objects {
		if hash.weak && unset(&hash.entries, o.Value()) {
			m.weakKeysLost++
		}
	}
	o.weak = false
}

func (m *model) followClear() {
	if c := m.clearing; c != nil && !c.Value().Dead() {
		c.entries = c.entries[:len(entriesOf(c.Object))]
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
	switch op := m.random.IntN(16); {
	case op == 0:
		set(&o.fields, Int(int64(name)), v)
		require.NoError(m.t, o.SetField(name, v))
	case op == 1:
		had := unset(&o.fields, Int(int64(name)))
		require.Equal(m.t, had, o.DeleteField(name))
	case op == 2 && outermost:
		m.clear(o)
	case op >= 12:
		m.changeStacks(o, v)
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

// changeStacks resumes a stack of o, changes the running one, or hands it to o.
func (m *model) changeStacks(o *modelObject, v Value) {
	s := m.running
	switch op := m.random.IntN(5); {
	case s == nil && len(o.stacks) > 0:
		m.running, o.stacks = o.stacks[0], o.stacks[1:]
		require.NoError(m.t, m.running.Resume())
		m.resumed++
	case s == nil:
		m.running = &modelStack{m.stack.heap.NewStack(), []Value{v, o.Value()}}
		m.running.Push(v)
		m.running.Push(o.Value())
	case op == 0:
		s.values = append(s.values, v)
		s.Push(v)
	case op == 1:
		m.popRunning()
	default:
		m.running, o.stacks = nil, append(o.stacks, s)
		require.NoError(m.t, s.Suspend(o.Object))
	}
}

func (m *model) popRunning() {
	if s := m.running; s != nil && len(s.values) > 0 {
		s.values = s.values[:len(s.values)-1]
		s.Pop()
	}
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
	if s := m.running; s != nil {
		require.Equal(m.t, len(s.values), s.Len())
		for i, v := range s.values {
			require.True(m.t, v.Equal(s.Get(i)), "stacks differ")
		}
	}
	m.objects = slices.DeleteFunc(m.objects, func(o *modelObject) bool {
		dead := !slices.Contains(live, o)
		require.Equal(m.t, [2]bool{dead, dead}, [2]bool{o.finalized, o.Value().Dead()})
		return dead
	})
}

func TestContainersAgainstModel(t *testing.T) {
	var meddled, resumed, weakKeysLost int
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
			m.popRunning()
			m.check()
		}
		meddled, resumed, weakKeysLost = meddled+m.meddled, resumed+m.resumed, weakKeysLost+m.weakKeysLost
	}
	require.Greater(t, meddled, 4000, "too few finalizers ran to prove much")
	require.Greater(t, resumed, 100)
	require.Greater(t, weakKeysLost, 100)
}
