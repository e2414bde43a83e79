package tests

// Rules 10 to 12 of docs/hacking.md: memory, stack and goroutines.

import (
	"runtime"
	"runtime/debug"
	"sync"
	"testing"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/track"
)

func TestPlainValueIsOneAllocation(t *testing.T) {
	skipIfDebug(t)
	log := make(dropLog, 0, 1000)
	n := &node{log: &log}
	for name, life := range map[string]func(){
		"large":     func() { newAndRelease([64]int{1}) },
		"Dropper":   func() { newAndRelease(*n) },
		"pointer":   func() { newAndRelease(n) },
		"interface": func() { newAndRelease[cactus.Dropper](n) },
		"shared": func() {
			a := NewWithDrop(1, func(int) {})
			w, b := a.Downgrade(), a.Clone()
			c, _ := w.Upgrade()
			a.Release()
			b.Release()
			c.Release()
			w.Release()
		},
	} {
		require.LessOrEqual(t, testing.AllocsPerRun(100, life), 1.0, name)
	}
}

// A holder keeps a plain handle in a field.
type holder struct {
	next  Rc[holder]
	drops *int
}

func (h *holder) Drop() {
	*h.drops++
	h.next.Release()
}

func TestPlainChainDiesOnTheDefaultStack(t *testing.T) {
	drops := 0
	var head Rc[holder]
	for range 100_000 {
		head = New(holder{head.Take(), &drops})
	}
	head.Release()
	require.Equal(t, 100_000, drops)
}

func TestCycleOfPlainHandlesLeaks(t *testing.T) {
	drops := 0
	a := New(holder{drops: &drops})
	a.Get().next = a.Clone()
	ref := a.Ref()
	a.Release()
	require.Zero(t, drops)
	ref.Get().next.Release()
	require.Equal(t, 1, drops)
}

type cell struct{ next, prev Link[cell] }

// list returns the only handle to the first of n cells, and a Ref to the last.
func list(n int, doubly bool, drop func(cell)) (Rc[cell], Ref[cell]) {
	first := NewWithDrop(cell{}, drop)
	last := first.Ref()
	for range n - 1 {
		c := NewWithDrop(cell{}, drop)
		last.Get().next.Set(last, c)
		if doubly {
			c.Get().prev.Set(c, last)
		}
		last = c.Ref()
		c.Release()
	}
	return first, last
}

func TestMillionLinksDieOnASmallStack(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	n := 1_000_000
	if track.Debug || brief() {
		n /= 10
	}
	for _, shape := range []struct{ doubly, ring, panics bool }{{}, {ring: true}, {doubly: true, ring: true}, {panics: true}} {
		drops := 0
		first, last := list(n, shape.doubly, func(cell) {
			if drops++; shape.panics {
				panic("every Drop")
			}
		})
		if shape.ring {
			last.Get().next.Set(last, first)
		}
		require.Equal(t, shape.panics, panicOf(first.Release) != nil)
		require.Equal(t, n, drops, "%+v", shape)
	}
}

func heapInUse() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

func TestNodeWithTwoLinksInAndTwoOutCostsAtMost160Bytes(t *testing.T) {
	skipIfDebug(t)
	const n, valueSize = 50_000, 16
	before := heapInUse()
	first, _ := list(n, true, nil)
	defer first.Release()
	require.LessOrEqual(t, (heapInUse()-before-n/2)/n-valueSize, 160)
}

func TestDeadBoxPointsAtNothing(t *testing.T) {
	var log dropLog
	live := log.node("live")
	defer live.Release()
	a := log.ring(func(n *node) {
		if n.name == "a" {
			Adopt(live, &n.next.Get().next.Get().next) // a escapes
		}
	}, "a", "b", "c")
	w := a.Downgrade()
	defer w.Release()
	others := []weak.Pointer[node]{weak.Make(a.Get().next.Get()), weak.Make(a.Get().next.Get().next.Get())}
	a.Release()
	runtime.GC()
	for _, p := range others {
		require.Nil(t, p.Value())
	}
}

func TestSeparateGraphsShareNothing(t *testing.T) {
	var wg sync.WaitGroup
	for seed := range uint64(4) {
		wg.Go(func() { assert.NoError(t, play(randomScript(seed, 1000)).fault) })
	}
	wg.Wait()
}

func TestOneGraphUnderAMutex(t *testing.T) {
	drops := 0
	cursor, _ := list(100, true, func(cell) { drops++ })
	var mu sync.Mutex
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			for range 20 {
				mu.Lock()
				next := cursor.Get().next.Clone()
				cursor.Release()
				cursor = next
				cursor.Get().prev.Set(cursor, nil)
				mu.Unlock()
			}
		})
	}
	wg.Wait()
	require.Equal(t, 80, drops)
	cursor.Release()
	require.Equal(t, 100, drops)
}
