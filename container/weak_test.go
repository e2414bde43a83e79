package container_test

import (
	"runtime/debug"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/container"
)

func TestValueThatPointsAtItsKey(t *testing.T) {
	log := newLog(t)
	var m container.WeakKeyMap[node, node]
	key, value := log.node("key"), log.node("value")
	value.Get().next.Set(value, key)
	m.Set(key, value)
	value.Release()
	require.Empty(t, log.take())
	key.Release()
	require.ElementsMatch(t, []string{"key", "value"}, log.take())
	require.Zero(t, m.Len())
}

func TestChainOfEntriesOnASmallStack(t *testing.T) {
	const n = 200_000
	var m container.WeakKeyMap[int, int]
	dropped := 0
	count := func(i int) {
		if i == dropped {
			dropped++
		}
	}
	first := cactus.NewWithDrop(0, count)
	for i, key := 1, first.Ref(); i <= n; i++ {
		value := cactus.NewWithDrop(i, count)
		m.Set(key, value)
		key = value.Ref()
		value.Release()
	}
	require.Equal(t, n, m.Len())
	defer debug.SetMaxStack(debug.SetMaxStack(256 << 10))
	first.Release()
	require.Equal(t, []int{n + 1, 0}, []int{dropped, m.Len()})
}

func TestTwoMapsWhoseValuesClearEachOther(t *testing.T) {
	log := newLog(t)
	var maps [2]container.WeakKeyMap[node, node]
	for i, name := range []string{"a1", "b1", "a2", "b2"} {
		key, value := log.node("key"), log.node(name)
		defer key.Release()
		value.Get().onDrop = maps[1-i%2].Clear
		maps[i%2].Set(key, value)
		value.Release()
	}
	maps[0].Clear()
	require.Equal(t, []string{"a1", "b1", "b2", "a2"}, log.take())
	require.Zero(t, maps[0].Len()+maps[1].Len())
}

// A watched key is in a map of each kind, and is all that keeps its value alive.
type watched struct {
	key   cactus.Rc[node]
	side  container.WeakKeyMap[node, node]
	cache container.WeakValueMap[string, node]
}

func (l *dropLog) watched() *watched {
	w := &watched{key: l.node("key")}
	value := l.node("value")
	defer value.Release()
	w.side.Set(w.key, value)
	w.cache.Set("k", w.key)
	return w
}

func (w *watched) lens() []int { return []int{w.side.Len(), w.cache.Len()} }

func TestEntriesGoHoweverTheBoxEnds(t *testing.T) {
	log := newLog(t)
	w := log.watched()
	self := w.key.Ref()
	w.key.Get().onDrop = func() {
		w.side.Set(self, self)
		w.cache.Set("k", self)
		_, inSide := w.side.Get(self)
		_, inCache := w.cache.Get("k")
		require.False(t, inSide || inCache)
		require.Equal(t, []int{0, 0}, w.lens())
	}
	w.key.Release()
	require.Equal(t, []string{"key", "value"}, log.take())

	w = log.watched()
	_, ok := w.key.TryUnwrap()
	require.True(t, ok)
	require.Equal(t, []string{"value"}, log.take())
	require.Equal(t, []int{0, 0}, w.lens())

	w = log.watched()
	_, ok = w.key.GetMut()
	require.False(t, ok, "the maps can see it")
	w.key.MakeMut(nil)
	require.Equal(t, []string{"value"}, log.take())
	require.Equal(t, []int{0, 0}, w.lens())
	require.Zero(t, w.key.WeakCount())
	w.key.Release()
}

func TestCopyIsInNoMap(t *testing.T) {
	log := newLog(t)
	w := log.watched()
	c := w.key.Clone()
	defer c.Release()
	c.MakeMut(cloneNode)
	_, ok := w.side.Get(c)
	require.False(t, ok)
	require.Equal(t, []int{1, 1}, w.lens())
	w.key.Release()
	require.Equal(t, []string{"key", "value"}, log.take())
}

func TestDeathOfAReplacedValueSparesItsSuccessor(t *testing.T) {
	log := newLog(t)
	w := log.watched()
	next := log.node("next")
	defer next.Release()
	w.cache.Set("k", next)
	w.key.Release()
	require.Equal(t, []string{"next"}, names(w.cache.All()))
}

func TestWeakMapMovesWithItsHolder(t *testing.T) {
	log := newLog(t)
	holder := cactus.New(*log.watched())
	defer holder.Release()
	weak := holder.Downgrade()
	defer weak.Release()
	w := holder.MakeMut(nil)
	w.key.Release()
	require.Equal(t, []int{0, 0}, w.lens())
}

func TestWeakMapMisuse(t *testing.T) {
	log := newLog(t)
	w := log.watched()
	defer w.key.Release()
	gone := log.node("gone")
	dead := gone.Ref()
	gone.Release()
	for cause, p := range map[error]cactus.Pointer[node]{cactus.ErrNil: nil, cactus.ErrDropped: dead} {
		require.ErrorIs(t, misuseOf(t, "WeakKeyMap.Set", func() { w.side.Set(p, w.key) }), cause)
		require.ErrorIs(t, misuseOf(t, "WeakKeyMap.Set", func() { w.side.Set(w.key, p) }), cause)
		require.ErrorIs(t, misuseOf(t, "WeakValueMap.Set", func() { w.cache.Set("k", p) }), cause)
		_, ok := w.side.Get(p)
		require.False(t, ok || w.side.Delete(p))
	}
	require.Equal(t, []int{1, 1}, w.lens())
}

func TestUnwrappedKeyIsDroppedIfAnEntrysDropPanics(t *testing.T) {
	for _, unwrap := range []func(*cactus.Rc[node]) (node, bool){(*cactus.Rc[node]).TryUnwrap, (*cactus.Rc[node]).IntoInner} {
		log := newLog(t)
		var m container.WeakKeyMap[node, node]
		key, value := log.node("key"), log.node("value")
		key.Get().onDrop = func() { panic("key") }
		value.Get().onDrop = func() { panic("value") }
		m.Set(key, value)
		value.Release()
		require.Equal(t, "value", panicOf(func() { unwrap(&key) }))
		require.Equal(t, []string{"value", "key"}, log.take())
		require.True(t, key.IsNil())
	}
}

func TestStaleWeakTakesNoCountOfAMap(t *testing.T) {
	log := newLog(t)
	var byKey container.WeakKeyMap[node, node]
	var byValue container.WeakValueMap[int, node]
	a := log.node("a")
	byKey.Set(a, a)
	byValue.Set(0, a)
	w := a.Downgrade()
	stale := w
	w.Release()
	require.ErrorIs(t, misuseOf(t, "Weak.Release", stale.Release), cactus.ErrOverRelease)
	require.Equal(t, 2, a.WeakCount())
	a.Release()
	require.Equal(t, []string{"a"}, log.take())
}
