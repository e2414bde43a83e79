package tests

// CloneAll and CloseAll.

import (
	"io"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
)

type closeFunc func() error

func (f closeFunc) Close() error { return f() }

func TestCloneAll(t *testing.T) {
	var log dropLog
	hs := []Rc[node]{log.node("a"), {}, log.node("b")}
	clones := CloneAll(hs)
	require.Nil(t, CloneAll[node](nil))
	require.True(t, clones[0].Ref() == hs[0].Ref() && clones[1].IsNil() && clones[2].Ref() == hs[2].Ref())
	require.NoError(t, CloseAll(clones))
	require.Empty(t, log)

	stale := hs[2]
	stale.Release()
	requireMisuse(t, cactus.ErrDropped, "Clone", func() { CloneAll(hs) })
	hs[0].Release()
	require.Equal(t, dropLog{"b", "a"}, log, "a CloneAll that fails leaves no clone")
}

func TestCloseAllJoinsTheErrors(t *testing.T) {
	hs := []Rc[closeFunc]{NewCloser(closeFunc(func() error { return io.EOF })), {}, NewCloser(closeFunc(func() error { return io.ErrShortWrite }))}
	require.EqualError(t, CloseAll(hs), "cactus: Close of tests.closeFunc: EOF\ncactus: Close of tests.closeFunc: short write")
	require.Equal(t, make([]Rc[closeFunc], 3), hs)
}

func TestCloseAllGoesOnWhateverOneDoes(t *testing.T) {
	var reported int
	OnCloseError(func(error) { reported++ })
	defer OnCloseError(nil)
	for want, ends := range map[any][2]func(){
		"first":        {func() { panic("first") }, func() { panic("second") }},
		"then an exit": {func() { panic("then an exit") }, runtime.Goexit},
		"after exit":   {runtime.Goexit, func() { panic("after exit") }},
		nil:            {runtime.Goexit, runtime.Goexit},
	} {
		var hs []Rc[closeFunc]
		for _, end := range []func(){func() {}, ends[0], func() {}, ends[1], func() {}} {
			hs = append(hs, NewCloser(closeFunc(func() error { end(); return io.EOF })))
		}
		reported = 0
		got, returned := endOf(func() { _ = CloseAll(hs) })
		require.Equal(t, want, got)
		require.False(t, returned)
		require.Equal(t, make([]Rc[closeFunc], 5), hs)
		require.Equal(t, 3, reported)
	}
}

func TestCloseAllOfOneHandleTwice(t *testing.T) {
	var log dropLog
	a := log.node("a")
	hs := []Rc[node]{a, a, log.node("b")}
	requireMisuse(t, cactus.ErrOverRelease, "Close", func() { _ = CloseAll(hs) })
	require.Equal(t, make([]Rc[node], 3), hs)
	require.Equal(t, dropLog{"a", "b"}, log)
}
