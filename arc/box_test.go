package arc

import (
	"context"
	"reflect"
	"sync/atomic"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/track"
)

func TestHandlesAreOneWord(t *testing.T) {
	for _, size := range []uintptr{
		unsafe.Sizeof(Arc[int]{}), unsafe.Sizeof(Link[int]{}), unsafe.Sizeof(Ref[int]{}),
		unsafe.Sizeof(Weak[int]{}), unsafe.Sizeof(Cell[int]{}),
	} {
		require.Equal(t, unsafe.Sizeof(uintptr(0)), size)
	}
}

func TestHeaderIsAtMost24Bytes(t *testing.T) {
	if track.Debug {
		t.Skip("cactusdebug adds the ledger")
	}
	require.LessOrEqual(t, unsafe.Offsetof(box[int64]{}.value), uintptr(24))
}

func TestCountIsLaidOutLikeTheCountInsideIt(t *testing.T) {
	shell, inner := reflect.TypeFor[Count[[3]string]](), reflect.TypeFor[count]()
	require.Equal(t, shell.Size(), inner.Size())
	require.Equal(t, shell.NumField(), inner.NumField())
	for i := range shell.NumField() {
		a, b := shell.Field(i), inner.Field(i)
		require.Equal(t, [2]uintptr{a.Offset, a.Type.Size()}, [2]uintptr{b.Offset, b.Type.Size()}, a.Name)
		require.True(t, i == 0 || a.Name == b.Name, a.Name)
	}
}

func TestValueWithoutLinksNeverGetsALock(t *testing.T) {
	var drops atomic.Int32
	var c Cell[item]
	a, other := newItem(&drops), newItem(&drops)
	defer other.Release()
	w := a.Downgrade()
	defer w.Release()
	upgraded, _ := w.Upgrade()
	c.Store(upgraded)
	loaded := c.Load()
	a.Get().next.Set(a, nil)
	Unadopt(a, other)
	require.Equal(t, 4, a.StrongCount())
	require.Nil(t, a.Ref().borrowed[0].header.block.Load())
	for _, h := range []*Arc[item]{&a, &upgraded, &loaded} {
		h.Release()
	}
	c.Store(nil)
	require.EqualValues(t, 1, drops.Load())
}

func TestNoCountWraps(t *testing.T) {
	r, owner := New(1), New(Link[int]{})
	var full, empty Cell[int]
	var registry Registry[int, int]
	get := func(key int) { _, _ = registry.Get(context.Background(), key, opener(r.Ref())) }
	get(0)
	full.Store(r)
	w, b := r.Downgrade(), endOf(r)
	b.add(word(maxCount-1-b.Handles())*oneHandle + word(maxCount-b.Weaks()))
	owner.Get().Set(owner, r)
	owner.Ref().borrowed[0].header.Vertex().Adopt(b.Vertex(), maxCount-1)
	shared := owner.Clone()
	_ = r.Clone()

	for _, overflow := range []struct {
		call string
		f    func()
	}{
		{"Clone", func() { r.Clone() }},
		{"Clone", func() { r.Ref().Clone() }},
		{"Clone", func() { owner.Get().Clone() }},
		{"Upgrade", func() { w.Upgrade() }},
		{"Downgrade", func() { r.Downgrade() }},
		{"Downgrade", func() { owner.Get().Downgrade() }},
		{"Weak.Clone", func() { w.Clone() }},
		{"Adopt", func() { Adopt(r, r) }},
		{"Set", func() { new(Link[int]).Set(r, r) }},
		{"View", func() { View(r, 0) }},
		{"MakeMut", func() { shared.MakeMut(func(*Link[int]) Link[int] { panic("too late") }) }},
		{"Cell.Load", func() { full.Load() }},
		{"Cell.Store", func() { empty.Store(r) }},
		{"Cell.Swap", func() { empty.Swap(r) }},
		{"Cell.CompareAndSwap", func() { empty.CompareAndSwap(nil, r) }},
		{"Registry.Get", func() { get(0) }},
	} {
		err := errorOfPanic(overflow.f)
		require.ErrorIs(t, err, cactus.ErrOverflow, overflow.call)
		require.ErrorContains(t, err, overflow.call)
	}
	owner.Get().Set(owner, r) // the same target needs no further count
	require.Equal(t, [2]int{2 * maxCount, maxCount + registry.Len()}, [2]int{r.StrongCount(), r.WeakCount()})
	require.True(t, empty.Load().IsNil())
}

// The word is negative while a Clone that has gone too far is being undone.
func TestOverflowOnOneGoroutineDisturbsNoOther(t *testing.T) {
	var drops atomic.Int32
	a := newItem(&drops)
	released, closed, b := a.Clone(), a.Clone(), endOf(a)
	b.add((maxCount - 3) * oneHandle)
	b.add(4 * oneHandle) // four Clones under way
	released.Release()
	assert.NoError(t, closed.Close())
	assert.True(t, a.Alive() && released.IsNil() && closed.IsNil())
	b.add(-4 * oneHandle)
	require.Equal(t, maxCount-2, a.StrongCount())
	require.Zero(t, drops.Load())
}

func TestLinksDoNotCrossPackages(t *testing.T) {
	shared, local := New(1), cactus.New(cactus.Link[int]{})
	defer shared.Release()
	defer local.Release()
	for _, f := range []func(){
		func() { cactus.Adopt(local, shared) },
		func() { cactus.Adopt(shared, local) },
		func() { local.Get().Set(shared, nil) },
		func() { cactus.View(shared, 0) },
	} {
		require.ErrorContains(t, errorOfPanic(f), "links do not cross")
	}
	require.Equal(t, [2]int{1, 1}, [2]int{shared.StrongCount(), local.StrongCount()})
}

func TestUnadoptAcrossPackagesPanicsAsAdoptDoes(t *testing.T) {
	a, b, local := New(1), New(2), cactus.New(3)
	defer local.Release()
	Adopt(a, b)
	for _, pair := range [][2]cactus.Node{{a, b}, {local, b}, {a, local}} {
		require.ErrorContains(t, errorOfPanic(func() { cactus.Unadopt(pair[0], pair[1]) }), "links do not cross")
	}
	require.Equal(t, 2, b.StrongCount())
	require.NoError(t, CloseAll([]Arc[int]{a, b}))
}
