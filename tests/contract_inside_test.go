package tests

// Calls whose receiver or argument is inside a value that the call drops.

import (
	"fmt"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// A timer pins itself until it completes.
type timer struct{ pins Scope }

var scopeEnds = map[string]func(*Scope){
	"Release": (*Scope).Release,
	"Close":   func(s *Scope) { _ = s.Close() },
}

func TestScopeInsideAValueThatItKeeps(t *testing.T) {
	for call, end := range scopeEnds {
		for _, byLink := range []bool{false, true} {
			for _, n := range []int{1, 3, 9} {
				for position := range n + 1 {
					var log dropLog
					h := New(timer{})
					pins, ref, pin := &h.Get().pins, h.Ref(), New(0)
					Adopt(pin, h)
					older := holdNew(pins, &log, position, nil)
					pins.Hold(map[bool]Node{false: h, true: pin}[byLink])
					newer := holdNew(pins, &log, n-position, nil)
					h.Release()
					pin.Release()
					end(pins)
					require.Equal(t, slices.Concat(newer, older), log, fmt.Sprint(call, byLink, n, position))
					require.False(t, ref.Alive())
				}
			}
		}
	}
}

func TestScopeLeavesTheHandlesOfItsNextUser(t *testing.T) {
	for call, end := range scopeEnds {
		for _, byView := range []bool{false, true} {
			var log dropLog
			v := new(timer)
			holdNew(&v.pins, &log, 1, nil)
			recycle := func(v *timer) {
				next := log.node("next")
				v.pins.Hold(next)
				next.Release()
			}
			h := NewWithDrop(v, recycle)
			view := View(h, 0)
			v.pins.Hold(map[bool]Node{false: h, true: view}[byView])
			view.Release()
			h.Release()
			end(&v.pins)
			require.Equal(t, dropLog{"0"}, log, call)
			end(&v.pins)
			require.Equal(t, dropLog{"0", "next"}, log, call)
		}
	}
}

func TestEndedScopeGivesItsMemoryBack(t *testing.T) {
	const n = 50_000
	h := New(0)
	defer h.Release()
	for call, end := range scopeEnds {
		s, before := new(Scope), heapInUse()
		for range n {
			s.Hold(h)
		}
		end(s)
		require.Less(t, heapInUse()-before, 4*n, call) // it takes 24 bytes for each
		runtime.KeepAlive(s)
	}
}

type batch struct {
	array [3]Rc[batch]
	drops *int
}

func (b *batch) Drop() { *b.drops++ }

func TestCloseAllOfHandlesInsideOneOfTheirValues(t *testing.T) {
	for position := range 3 {
		drops := 0
		self := New(batch{drops: &drops})
		hs := self.Get().array[:]
		for i := range hs {
			if i != position {
				hs[i] = New(batch{drops: &drops})
			}
		}
		hs[position] = self.Take()
		require.NoError(t, CloseAll(hs))
		require.Equal(t, 3, drops, position)
	}
}

func TestCloseAllLeavesTheHandlesOfTheNextUser(t *testing.T) {
	type pooled struct{ hs []Rc[*pooled] }
	var log dropLog
	create := func(name string) Rc[*pooled] {
		return NewWithDrop(new(pooled), func(*pooled) { log = append(log, name) })
	}
	v := new(pooled)
	v.hs = []Rc[*pooled]{NewWithDrop(v, func(v *pooled) { v.hs = append(v.hs[:0], create("a"), create("b")) }), create("old")}
	require.NoError(t, CloseAll(v.hs))
	require.Equal(t, dropLog{"old"}, log)
	require.NoError(t, CloseAll(v.hs))
	require.Equal(t, dropLog{"old", "a", "b"}, log)
}

func TestDropMayUseTheHandlesThatCloseAllHasYetToClose(t *testing.T) {
	var log dropLog
	hs := []Rc[node]{log.node("a"), log.node("b")}
	hs[0].Get().onDrop = func(*node) { log = append(log, "flush to "+hs[1].Get().name) }
	require.NoError(t, CloseAll(hs))
	require.Equal(t, dropLog{"a", "flush to b", "b"}, log)
}

func TestMakeMutOfAHandleInsideItsValue(t *testing.T) {
	type pinned struct{ self Rc[pinned] }
	drops := 0
	h := NewWithDrop(pinned{}, func(pinned) { drops++ })
	v, w := h.Get(), h.Downgrade()
	defer w.Release()
	v.self = h.Take()
	moved := v.self.MakeMut(nil)
	require.Same(t, moved, moved.self.Get())
	moved.self.Release()
	require.Equal(t, 1, drops)
}
