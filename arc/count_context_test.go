package arc

import (
	"context"
	"io"
	"runtime"
	"testing"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
)

// newContextTable returns a table whose close adds its context to got, and fails.
func newContextTable(got *[]context.Context) *table {
	v := new(table)
	v.refs.InitContext(v, func(closed *table, ctx context.Context) error {
		closed.closes++
		*got = append(*got, ctx)
		return io.EOF
	})
	return v
}

func TestCloseOfACountGetsTheContextOfTheLastCall(t *testing.T) {
	OnCloseError(func(error) {})
	defer OnCloseError(nil)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, c := range map[string]struct {
		end  func(*table)
		want context.Context
	}{
		"CloseContext": {func(v *table) {
			require.EqualError(t, v.refs.CloseContext(cancelled), "cactus: Close of arc.table: EOF")
		}, cancelled},
		"nil":     {func(v *table) { require.ErrorIs(t, v.refs.CloseContext(nil), io.EOF) }, context.Background()}, //nolint:staticcheck // bad input
		"Close":   {func(v *table) { require.ErrorIs(t, v.refs.Close(), io.EOF) }, context.Background()},
		"Release": {func(v *table) { v.refs.Release() }, context.Background()},
	} {
		for _, boxed := range []bool{false, true} {
			var got []context.Context
			v := newContextTable(&got)
			if boxed {
				v.refs.Ref()
			}
			v.refs.Retain()
			require.NoError(t, v.refs.CloseContext(t.Context()))
			c.end(v)
			require.Equal(t, []context.Context{c.want}, got, name)
			require.Equal(t, 1, v.closes, name)
		}
	}
}

func TestContextOfACountPassesThroughCyclesAndSealedLinks(t *testing.T) {
	var got []context.Context
	plain, inCycle, sealed := newTable(nil), newContextTable(&got), newContextTable(&got)
	Seal(&sealed.refs)
	Adopt(&inCycle.refs, &sealed.refs)
	Adopt(&inCycle.refs, &plain.refs)
	Adopt(&plain.refs, &inCycle.refs)
	sealed.refs.Release()
	inCycle.refs.Release()
	require.ErrorIs(t, plain.refs.CloseContext(t.Context()), io.EOF)
	require.Equal(t, []context.Context{t.Context(), t.Context()}, got)
	require.Equal(t, 1, plain.closes)
}

func TestLivesOfACountMayTakeEitherClose(t *testing.T) {
	var got []context.Context
	v := newContextTable(&got)
	require.ErrorContains(t, errorOfPanic(func() { v.refs.InitContext(v, nil) }), "InitContext of arc.table: the count is still in use")
	require.Error(t, v.refs.Close())
	v.refs.Init(v, (*table).close)
	require.NoError(t, v.refs.CloseContext(t.Context()))
	v.refs.InitContext(v, nil)
	require.NoError(t, v.refs.CloseContext(t.Context()))
	require.Equal(t, [2]int{2, 1}, [2]int{v.closes, len(got)})
	requireRefused(t, cactus.ErrOverRelease, "CloseContext of arc.table", func() { _ = v.refs.CloseContext(t.Context()) })
	requireRefused(t, cactus.ErrNil, "InitContext of arc.table", func() { v.refs.InitContext(nil, nil) })
}

func TestCountWithAContextAllocatesNothing(t *testing.T) {
	skipIfDebug(t)
	v, ctx := new(table), t.Context()
	require.Zero(t, testing.AllocsPerRun(100, func() {
		v.refs.InitContext(v, func(*table, context.Context) error { return nil })
		assert.True(t, v.refs.CloseContext(ctx) == nil)
	}))
}

func TestClosedCountForgetsItsCloseFunction(t *testing.T) {
	for _, boxed := range []bool{false, true} {
		v, captured := new(table), new([64]byte)
		left := weak.Make(captured)
		v.refs.Init(v, func(*table) error { captured[0]++; return nil })
		if boxed {
			v.refs.Ref()
		}
		v.refs.Release()
		runtime.GC()
		require.Nil(t, left.Value())
		runtime.KeepAlive(v)
	}
}
