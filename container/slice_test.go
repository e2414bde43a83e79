package container_test

import (
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
)

func TestClearDropsInOrderOnceEmpty(t *testing.T) {
	log := newLog(t)
	want := strings.Split("abcdefghijklmnopqrstuvwxyz", "")
	p, kids := log.parent(want...)
	defer p.Release()
	kids.At(0).Get().onDrop = func() { require.Zero(t, kids.Len()) }
	kids.Clear(p)
	require.Equal(t, want, log.take())
}

func TestElementFreesTheOwnerInTheMiddleOfClear(t *testing.T) {
	log := newLog(t)
	p, kids := log.parent("a", "b", "c")
	kids.At(1).Get().onDrop = p.Release
	kids.Clear(p.Ref())
	require.Equal(t, []string{"a", "b", "parent", "c"}, log.take())

	p, byName := log.directory("a", "b", "c")
	b, _ := byName.Get("b")
	b.Get().onDrop = p.Release
	byName.Clear(p.Ref())
	require.Equal(t, []string{"a", "b", "parent", "c"}, log.take())
}

func TestClearOutlastsPanicAndGoexit(t *testing.T) {
	log := newLog(t)
	p, kids := log.parent("a", "b", "c")
	kids.At(0).Get().onDrop = func() { panic("first") }
	kids.At(1).Get().onDrop = func() { panic("second") }
	require.Equal(t, "first", panicOf(func() { kids.Clear(p) }))
	require.Equal(t, []string{"a", "b", "c"}, log.take())
	p.Release()

	p, kids = log.parent("a", "b")
	defer p.Release()
	kids.At(0).Get().onDrop = runtime.Goexit
	done := make(chan struct{})
	go func() {
		defer close(done)
		kids.Clear(p)
	}()
	<-done
	require.Equal(t, []string{"parent", "a", "b"}, log.take())
}

func TestIndexOutOfRange(t *testing.T) {
	log := newLog(t)
	p, kids := log.parent("a")
	defer p.Release()
	for call, f := range map[string]func(i int){
		"Slice.At":     func(i int) { kids.At(i) },
		"Slice.Set":    func(i int) { kids.Set(p, i, p) },
		"Slice.Insert": func(i int) { kids.Insert(p, i, p) },
		"Slice.Delete": func(i int) { kids.Delete(p, i) },
	} {
		require.ErrorContains(t, misuseOf(t, call, func() { f(-1) }), "index -1 out of range with length 1")
		require.ErrorContains(t, misuseOf(t, call, func() { f(2) }), "index 2 out of range")
	}
	require.Equal(t, 1, p.StrongCount())
	require.Equal(t, []int{0, -1, -1}, []int{kids.Index(kids.At(0)), kids.Index(p), kids.Index(nil)})
}

func TestFunctionThatChangesTheSliceOrPanics(t *testing.T) {
	log := newLog(t)
	p, kids := log.parent("b", "c", "a")
	for call, run := range map[string]func(func()){
		"Slice.DeleteFunc": func(f func()) { kids.DeleteFunc(p, func(ref) bool { f(); return true }) },
		"Slice.SortFunc":   func(f func()) { kids.SortFunc(func(_, _ ref) int { f(); return -1 }) },
	} {
		require.ErrorContains(t, misuseOf(t, call, func() { run(func() { kids.Set(p, 0, kids.At(0)) }) }), "changed")
		calls := 0
		require.Equal(t, "late", panicOf(func() {
			run(func() {
				if calls++; calls == 2 {
					panic("late")
				}
			})
		}))
		require.Equal(t, []string{"b", "c", "a"}, names(kids.All()))
	}
	require.ErrorIs(t, misuseOf(t, "SortFunc", func() { kids.SortFunc(nil) }), cactus.ErrNil)
	require.ErrorIs(t, misuseOf(t, "DeleteFunc", func() { kids.DeleteFunc(p, nil) }), cactus.ErrNil)
	err := misuseOf(t, "DeleteFunc", func() { kids.DeleteFunc(p.Ref(), func(ref) bool { p.Release(); return true }) })
	require.ErrorContains(t, err, "freed its owner")
}

func TestSliceLoopComesToAnEnd(t *testing.T) {
	log := newLog(t)
	p, kids := log.parent("a", "b")
	for i, kid := range kids.All() {
		kids.Append(p, kid)
		kids.Insert(p, i+1, kid)
	}
	require.Equal(t, []string{"a", "a", "b", "b", "a", "b"}, names(kids.All()))
	turns := 0
	for range kids.All() {
		turns++
		p.Release()
	}
	require.Equal(t, 1, turns)
}

func TestSecondLoopAllocatesNothing(t *testing.T) {
	log := newLog(t)
	p, kids := log.parent("a", "b")
	defer p.Release()
	require.Zero(t, testing.AllocsPerRun(10, func() {
		for range kids.All() {
			continue
		}
	}))
}
