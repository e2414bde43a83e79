package container_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/container"
)

func TestMapKeepsOrderOfInsertion(t *testing.T) {
	log := newLog(t)
	p, m := log.directory("a", "b", "c")
	defer p.Release()
	x := log.node("x")
	defer x.Release()
	m.Set(p, "a", x)
	require.True(t, m.Delete(p, "b"))
	require.False(t, m.Delete(p, "b"))
	m.Set(p, "b", p)
	require.Equal(t, []string{"x", "c", "parent"}, names(m.All()))
	require.Equal(t, []string{"a", "b"}, log.take())
}

func TestMapLoopEndsWithItsOwner(t *testing.T) {
	p, m := newLog(t).directory("a", "b")
	turns := 0
	for range m.All() {
		turns++
		p.Release()
	}
	require.Equal(t, 1, turns)
}

func TestKeysAreComparedAsInGo(t *testing.T) {
	log := newLog(t)
	p, n := log.node("p"), log.node("n")
	defer p.Release()
	var m container.Map[any, node]
	var weak container.WeakValueMap[any, node]
	for _, k := range []any{math.NaN(), math.NaN(), 0.0, math.Copysign(0, -1), 0, nil} {
		m.Set(p, k, n)
		weak.Set(k, n)
	}
	require.Equal(t, []int{5, 5}, []int{m.Len(), weak.Len()})
	require.False(t, m.Delete(p, math.NaN()))
	require.Panics(t, func() { m.Set(p, []int{}, n) })
	require.Panics(t, func() { weak.Set([]int{}, n) })
	require.Equal(t, []int{6, 5}, []int{n.StrongCount(), n.WeakCount()})

	n.Release()
	m.Clear(p)
	require.Equal(t, []string{"n"}, log.take())
	require.Zero(t, weak.Len())
}

func TestEmptiedContainersGiveMemoryBack(t *testing.T) {
	const n = 20_000
	p := cactus.New(node{})
	defer p.Release()
	var (
		kids    = &p.Get().kids
		byIndex container.Map[int, node]
		side    container.WeakKeyMap[node, node]
		cache   container.WeakValueMap[int, node]
	)
	for name, empty := range map[string]func(){
		"Clear":      func() { side.Clear(); cache.Clear(); kids.Clear(p); byIndex.Clear(p) },
		"DeleteFunc": func() { byIndex.Clear(p); kids.DeleteFunc(p, func(ref) bool { return true }) },
		"Delete": func() {
			for i := range n {
				kids.Delete(p, kids.Len()-1)
				byIndex.Delete(p, i)
			}
		},
	} {
		before := liveBytes()
		for i := range n {
			kid := cactus.New(node{})
			kids.Append(p, kid)
			byIndex.Set(p, i, kid)
			side.Set(kid, p)
			cache.Set(i, kid)
			kid.Release()
		}
		empty()
		require.Less(t, liveBytes()-before, n, name) // a byte for each
		require.Zero(t, kids.Len()+byIndex.Len()+side.Len()+cache.Len())
	}
}
