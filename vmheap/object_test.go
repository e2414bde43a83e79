package vmheap

import (
	"errors"
	"maps"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// stores returns each way of making an object of s's heap own a value.
func stores(t *testing.T, s *Stack) map[string]func(Value) error {
	array, hash := must(s.NewArray(Class{})), must(s.NewHash(Class{}))
	class, weak := must(s.NewClass(Class{}, "", Class{})), must(s.NewWeakKeyHash(Class{}))
	require.NoError(t, array.Append(Value{}))
	require.NoError(t, hash.Set(Int(0), Value{}))
	asClass := func(v Value) Class { o, _ := v.AsObject(); return Class{o} }
	return map[string]func(Value) error{
		"Append":     array.Append,
		"Array.Set":  func(v Value) error { return array.Set(0, v) },
		"new key":    func(v Value) error { return hash.Set(v, Value{}) },
		"new value":  func(v Value) error { return hash.Set(Int(1), v) },
		"old key":    func(v Value) error { return hash.Set(Int(0), v) },
		"weak key":   func(v Value) error { return weak.Set(v, Value{}) },
		"weak value": func(v Value) error { return weak.Set(array.Value(), v) },
		"Suspend":    func(v Value) error { return s.heap.NewStack().Suspend(asClass(v).Object) },
		"SetField":   func(v Value) error { return array.SetField(0, v) },
		"Cell.Set":   must(s.NewCell(Value{})).Set,
		"NewCell":    func(v Value) error { return errorOf(s.NewCell(v)) },
		"NewWeak":    func(v Value) error { return errorOf(s.NewWeak(Class{}, asClass(v).Object)) },
		"class":      func(v Value) error { return errorOf(s.NewInstance(asClass(v))) },
		"super":      func(v Value) error { return errorOf(s.NewClass(Class{}, "", asClass(v))) },
		"Include":    func(v Value) error { return class.Include(asClass(v)) },
		"SetMethod":  func(v Value) error { return class.SetMethod(0, v) },
	}
}

func TestDeadAndForeignValuesAreRefused(t *testing.T) {
	s := newStack(t)
	dead := must(s.NewClass(Class{}, "", Class{})).Value()
	s.Pop()
	foreign := must(newStack(t).NewClass(Class{}, "", Class{})).Value()
	for name, store := range stores(t, s) {
		live := s.heap.Live()
		assert.ErrorIs(t, store(dead), ErrDead, name)
		assert.ErrorIs(t, store(foreign), ErrForeign, name)
		assert.Equal(t, live, s.heap.Live(), name)
	}
}

func TestAFinalizerCannotSaveItsObject(t *testing.T) {
	s := newStack(t)
	all := stores(t, s)
	var root Root
	doomed := must(s.NewClass(Class{}, "", Class{}))
	require.NoError(t, doomed.SetFinalizer(func(o *Object) {
		defer s.Truncate(s.Len())
		assert.False(t, o.Value().Dead())
		for name, store := range all {
			assert.NoError(t, store(o.Value()), name)
		}
		root.Set(o.Value())
	}))
	s.Pop()
	assert.True(t, root.Get().Dead())
	s.Push(root.Get())
	root.Set(Value{})
	assert.NoError(t, all["Array.Set"](Int(1)), "a dead item can be overwritten")
}

func TestDeadObjectsAreEmpty(t *testing.T) {
	s := newStack(t)
	array, hash, cell := must(s.NewArray(Class{})), must(s.NewHash(Class{})), must(s.NewCell(Int(1)))
	class, weak := must(s.NewClass(Class{}, "A", Class{})), must(s.NewWeak(Class{}, array.Object))
	file := must(NewResource(s, Class{}, 1, func(int) error { return nil }))
	require.NoError(t, errors.Join(array.Append(Int(1)), hash.Set(Int(1), Int(1)), array.SetField(0, Int(1))))
	s.Truncate(0)

	one := Int(1)
	for _, err := range []error{
		array.Append(one), array.Set(0, one), array.Remove(0), array.SetField(0, one), array.SetFinalizer(nil),
		array.Swap(0, 0), array.Sort(s, nil), errorOf(array.Take(s, 0)),
		hash.Set(one, one), cell.Set(one), class.SetMethod(0, one),
	} {
		assert.ErrorIs(t, err, ErrDead)
	}
	assert.NotContains(t, []bool{
		second(array.Get(0)), second(array.Field(0)), array.DeleteField(0), second(hash.Get(one)), hash.Delete(one),
		second(class.Method(0)), second(file.Get()), second(array.Value().AsArray()), cell.Get().Truthy(), weak.Get().Truthy(),
	}, true)
	assert.Zero(t, array.Len()+hash.Len())
	assert.Empty(t, maps.Collect(array.Fields()))
	assert.Empty(t, class.Name())
	assert.NoError(t, file.Close())
	assert.Equal(t, KindDead, hash.Kind())
}

func TestIndexErrors(t *testing.T) {
	array := must(newStack(t).NewArray(Class{}))
	require.NoError(t, errors.Join(array.SetField(0, Int(0)), array.Append(Int(1))))
	for _, i := range []int{-1, 2} {
		assert.ErrorIs(t, array.Set(i, Value{}), ErrIndex)
		assert.ErrorIs(t, array.Insert(i, Value{}), ErrIndex)
		assert.False(t, second(array.Get(i)))
	}
	assert.EqualError(t, array.Remove(1), "vmheap: index out of range: 1, with length 1")
}

func TestHashNumberKeys(t *testing.T) {
	hash := must(newStack(t).NewHash(Class{}))
	for i, key := range []Value{Float(math.Copysign(0, -1)), Float(math.NaN()), Int(0), Float(0), Float(-math.NaN())} {
		require.NoError(t, hash.Set(key, Int(int64(i))))
	}
	var got []string
	for key, v := range hash.All() {
		got = append(got, key.String()+"="+v.String())
	}
	assert.Equal(t, []string{"-0=3", "NaN=4", "0=2"}, got)
	assert.True(t, hash.Delete(Float(math.NaN())))
}

func TestHashChangedWhileIterating(t *testing.T) {
	s := newStack(t)
	hash := must(s.NewHash(Class{}))
	for i := range int64(10) {
		require.NoError(t, hash.Set(Int(i), Value{}))
	}
	var seen []int64
	for key := range hash.All() {
		i, _ := key.AsInt()
		seen = append(seen, i)
		hash.Delete(key)
		hash.Delete(Int(i + 1))
		switch i {
		case 6:
			require.NoError(t, errors.Join(hash.Set(Int(20), Value{}), hash.Set(Int(30), Value{})))
		case 20:
			s.Pop()
		}
	}
	assert.Equal(t, []int64{0, 2, 4, 6, 8, 20}, seen)
}

func TestShapesThatShareAnIndex(t *testing.T) {
	s := newStack(t)
	var objects []*Object
	lists := [][]Symbol{
		{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11},
		{0, 1, 2, 3, 4, 5, 6, 7, 8, 9},
		{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 12},
		{0, 1, 2, 12},
	}
	for _, names := range lists {
		o := must(s.NewInstance(Class{}))
		for _, name := range names {
			require.NoError(t, o.SetField(name, Int(int64(name))))
		}
		objects = append(objects, o)
	}
	for i, o := range objects {
		for name := range Symbol(13) {
			v, ok := o.Field(name)
			assert.Equal(t, slices.Contains(lists[i], name), ok)
			assert.Equal(t, ok, v.Equal(Int(int64(name))))
		}
	}
}

func TestAncestorsAndMethods(t *testing.T) {
	s := newStack(t)
	class := func(name string, super Class) Class { return must(s.NewClass(Class{}, name, super)) }
	base, kernel, first, last := class("Base", Class{}), class("Kernel", Class{}), class("First", Class{}), class("Last", Class{})
	sub := class("Sub", base)
	m := s.heap.Intern("m")
	method := func() string { v, _ := sub.Method(m); return v.String() }

	assert.Equal(t, "nil", method())
	require.NoError(t, errors.Join(base.SetMethod(m, String("base")), kernel.SetMethod(m, String("kernel"))))
	assert.Equal(t, "base", method())
	require.NoError(t, errors.Join(first.Include(kernel), last.Include(kernel), sub.Include(first), sub.Include(last), sub.Include(first)))
	assert.Equal(t, "kernel", method())
	assert.ErrorIs(t, kernel.Include(sub), ErrAncestor)
	assert.ErrorIs(t, sub.Include(sub), ErrAncestor)

	// An instance alone keeps all its ancestors, and a method closes the cycle.
	instance := must(s.NewInstance(sub))
	require.NoError(t, kernel.SetMethod(m, instance.Value()))
	s.Replace(s.Len(), instance.Value())
	var names []string
	for ancestor := range instance.Class().Ancestors() {
		names = append(names, ancestor.Name())
	}
	assert.Equal(t, []string{"Sub", "Last", "First", "Kernel", "Base"}, names)
	assert.Equal(t, base, sub.Super())
	assert.Equal(t, "<instance>", method())
}

func TestMethodCacheForgetsDeadAncestors(t *testing.T) {
	s := newStack(t)
	var survivor Root
	defer survivor.Set(Value{})
	base, doomed := must(s.NewClass(Class{}, "", Class{})), must(s.NewInstance(Class{}))
	require.NoError(t, errors.Join(base.SetMethod(0, doomed.Value()), doomed.SetField(0, base.Value())))
	require.NoError(t, doomed.SetFinalizer(func(*Object) {
		sub := must(s.NewClass(Class{}, "", base))
		survivor.Set(sub.Value())
		s.Pop()
		assert.True(t, second(sub.Method(0)))
	}))
	s.Truncate(0)
	sub, ok := survivor.Get().AsClass()
	require.True(t, ok)
	assert.False(t, second(sub.Method(0)))
}

func TestWeak(t *testing.T) {
	s := newStack(t)
	target := must(s.NewInstance(Class{}))
	weak := must(s.NewWeak(Class{}, target))
	assert.True(t, weak.Get().Equal(target.Value()))

	inFinalizer := Bool(true)
	require.NoError(t, target.SetFinalizer(func(*Object) { inFinalizer = weak.Get() }))
	s.Remove(0)
	assert.True(t, inFinalizer.IsNil())
	assert.True(t, weak.Get().IsNil())
}

func TestResourceClosesOnce(t *testing.T) {
	s := newStack(t)
	var closed []string
	var reported []error
	failure := errors.New("failure")
	s.heap.OnCloseError(func(err error) { reported = append(reported, err) })
	open := func(name string) (Resource[string], error) {
		return NewResource(s, Class{}, name, func(name string) error {
			closed = append(closed, name)
			return failure
		})
	}

	early, dropped := must(open("early")), must(open("dropped"))
	assert.True(t, second(AsResource[string](dropped.Value())))
	assert.False(t, second(AsResource[int](dropped.Value())))
	assert.False(t, second(HostData[any](dropped.Value())))
	assert.Equal(t, failure, early.Close())
	assert.False(t, second(early.Get()))
	name, _ := dropped.Get()
	assert.Equal(t, "dropped", name)

	s.heap.SetLimit(2)
	assert.ErrorIs(t, errorOf(open("refused")), ErrLimit)
	s.Truncate(0)
	assert.Equal(t, []string{"early", "refused", "dropped"}, closed)
	assert.Equal(t, []error{failure}, reported)
	assert.NoError(t, errorOf(s.NewArray(Class{})), "there is room again")
}

// Each member of the cycle is let go last in its turn, which changes the order of the
// finalizers.
func TestFinalizersOfACycleFindItsResourcesAndWeaksWorking(t *testing.T) {
	const members = 4
	for last := range members {
		s := newStack(t)
		var log []string
		open := func(name string) Resource[string] {
			return must(NewResource(s, Class{}, name, func(name string) error {
				log = append(log, "close "+name)
				return nil
			}))
		}
		target := must(s.NewInstance(Class{}))
		file, socket, weak := open("member"), open("member"), must(s.NewWeak(Class{}, target))
		ring := [members]*Object{must(s.NewInstance(Class{})), file.Object, socket.Object, weak.Object}
		succeed(ring[0].SetField(1, open("owned").Value()))
		for i, o := range ring {
			succeed(o.SetField(0, ring[(i+1)%members].Value()), o.SetFinalizer(func(*Object) {
				assert.True(t, second(file.Get()) && second(socket.Get()), "closed early")
				assert.True(t, weak.Get().Equal(target.Value()), "target lost")
				log = append(log, "finalize")
			}))
		}
		s.Replace(s.Len()-1, ring[last].Value())
		s.Pop()
		assert.Equal(t, []string{
			"finalize", "finalize", "finalize", "finalize", "close member", "close member", "close owned",
		}, log)
	}
}

func TestSiblingsDieInTheOrderOfStoring(t *testing.T) {
	s := newStack(t)
	var order, want []int
	array := must(s.NewArray(Class{}))
	for i := 0; i < 40; i += 2 {
		sibling, _ := withFinalizer(t, s, func() { order = append(order, i) }).AsObject()
		succeed(sibling.SetField(0, withFinalizer(t, s, func() { order = append(order, i+1) })))
		succeed(array.Insert(0, sibling.Value()))
		s.Truncate(1)
		want = append(want, i, i+1)
	}
	s.Pop()
	assert.Equal(t, want, order)
}

func TestResourceClosesAfterItsFinalizerPanics(t *testing.T) {
	s, closed := newStack(t), 0
	file := must(NewResource(s, Class{}, 0, func(int) error { closed++; return nil }))
	succeed(file.SetFinalizer(func(*Object) { panic("finalizer") }))
	assert.PanicsWithValue(t, "finalizer", s.Pop)
	assert.Equal(t, 1, closed)
}

func TestPanickingFinalizerLosesNothing(t *testing.T) {
	s := newStack(t)
	hash := must(s.NewHash(Class{}))
	valueDropped := false
	key := withFinalizer(t, s, func() { panic("key") })
	require.NoError(t, hash.Set(key, withFinalizer(t, s, func() { valueDropped = true })))
	s.Truncate(1)
	assert.PanicsWithValue(t, "key", hash.Clear)
	assert.True(t, valueDropped)
	assert.Equal(t, 1, s.heap.Live())
}

func TestHeapsAreIndependent(t *testing.T) {
	var wg sync.WaitGroup
	for range 4 {
		s := newStack(t)
		wg.Go(func() {
			for i := range 100 {
				o := must(s.NewInstance(Class{}))
				assert.NoError(t, o.SetField(s.heap.Intern("self"), o.Value()))
				assert.Equal(t, i+1, s.heap.Live())
			}
		})
	}
	wg.Wait()
}

func TestFinalizerFreesItsContainerMidChange(t *testing.T) {
	for name, change := range map[string]func(Array, Hash){
		"Array.Set":    func(a Array, _ Hash) { assert.NoError(t, a.Set(1, Int(0))) },
		"Array.Remove": func(a Array, _ Hash) { assert.NoError(t, a.Remove(1)) },
		"Array.Clear":  func(a Array, _ Hash) { a.Clear() },
		"Hash.Set":     func(_ Array, h Hash) { assert.NoError(t, h.Set(Int(1), h.Value())) },
		"Hash.Delete":  func(_ Array, h Hash) { assert.True(t, h.Delete(Int(1))) },
		"Hash.Clear":   func(_ Array, h Hash) { h.Clear() },
	} {
		s := newStack(t)
		array, hash := must(s.NewArray(Class{})), must(s.NewHash(Class{}))
		free := func() { s.Set(0, Value{}); s.Set(1, Value{}) }
		for i := range int64(2) {
			require.NoError(t, array.Append(withFinalizer(t, s, free)))
			require.NoError(t, hash.Set(Int(i), withFinalizer(t, s, free)))
		}
		s.Truncate(2)
		change(array, hash)
		assert.Zero(t, s.heap.Live(), name)
	}
}
