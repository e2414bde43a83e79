package tests

// CloseContext, and destructors that take a context.

import (
	"context"
	"errors"
	"runtime"
	"testing"
	"weak"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
)

// A session records the context of its Close, runs onClose, and then fails.
type session struct {
	name    string
	next    Link[session]
	got     contexts
	onClose func(context.Context)
}

func (s *session) Close(ctx context.Context) error {
	s.got[s.name] = ctx
	if s.onClose != nil {
		s.onClose(ctx)
	}
	return failure(s.name)
}

// contexts has what each session was closed with.
type contexts map[string]context.Context

func (got contexts) open(name string) Rc[session] { return NewCloser(session{name: name, got: got}) }

// own makes a session that only owner keeps alive.
func (got contexts) own(owner Node, name string) Ref[session] {
	s := got.open(name)
	defer s.Release()
	Adopt(owner, s)
	return s.Ref()
}

func (got contexts) requireAll(t *testing.T, want context.Context, names ...string) {
	t.Helper()
	require.Len(t, got, len(names))
	for _, name := range names {
		require.True(t, got[name] == want, "%s got %v", name, got[name])
	}
}

func cancelled() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}

func TestContextReachesAllThatTheCallDrops(t *testing.T) {
	for name, ownB := range map[string]func(got contexts, a Rc[session]){
		"link":  func(got contexts, a Rc[session]) { got.own(a, "b") },
		"cycle": func(got contexts, a Rc[session]) { Adopt(got.own(a, "b"), a) },
		"past a value that takes none": func(got contexts, a Rc[session]) {
			between := New(0)
			defer between.Release()
			Adopt(a, between)
			got.own(between, "b")
		},
		"view": func(got contexts, a Rc[session]) {
			b := got.open("b")
			defer b.Release()
			view := View(b, 0)
			defer view.Release()
			Adopt(a, view)
		},
		"link made by the destructor": func(got contexts, a Rc[session]) {
			self := a.Ref()
			a.Get().onClose = func(context.Context) { got.own(self, "b") }
		},
		"handle that the destructor closes": func(got contexts, a Rc[session]) {
			b := got.open("b")
			a.Get().onClose = func(ctx context.Context) { require.Error(t, b.CloseContext(ctx)) }
		},
	} {
		t.Run(name, func(t *testing.T) {
			for _, inScope := range []bool{false, true} {
				reported, got, ctx := reports(t), contexts{}, cancelled()
				a := got.open("a")
				ownB(got, a)
				closeContext := a.CloseContext
				if inScope {
					closeContext = Hold(a).CloseContext
					require.NoError(t, a.CloseContext(context.TODO()))
				}
				require.ErrorIs(t, closeContext(ctx), failure("a"))
				require.True(t, a.IsNil())
				got.requireAll(t, ctx, "a", "b")
				require.Empty(t, *reported)
			}
		})
	}
}

func TestContextCrossesSealedLinks(t *testing.T) {
	if Seal == nil {
		t.Skip("package cactus has no Seal")
	}
	got, ctx := contexts{}, cancelled()
	c := got.open("c")
	Adopt(got.own(c, "d"), got.own(c, "e"))
	Seal(c)
	b := got.open("b")
	Adopt(b, c)
	Seal(b)
	view := View(b, 0)
	b.Release()
	c.Release()
	require.ElementsMatch(t, []string{"b", "c", "d", "e"}, failures(view.CloseContext(ctx)))
	got.requireAll(t, ctx, "b", "c", "d", "e")
}

func TestEveryOtherCallPassesBackground(t *testing.T) {
	owner := New(session{})
	defer owner.Release()
	for name, end := range map[string]func(Rc[session]){
		"Release":       func(a Rc[session]) { a.Release() },
		"Close":         func(a Rc[session]) { _ = a.Close() },
		"CloseAll":      func(a Rc[session]) { _ = CloseAll([]Rc[session]{a}) },
		"a nil context": func(a Rc[session]) { _ = a.CloseContext(nil) }, //nolint:staticcheck // the mistake under test
		"Scope.Release": func(a Rc[session]) { defer Hold(a).Release(); a.Release() },
		"Scope.Close":   func(a Rc[session]) { s := Hold(a); a.Release(); _ = s.Close() },
		"Unadopt":       func(a Rc[session]) { r := a.Ref(); Adopt(owner, a); a.Release(); Unadopt(owner, r) },
		"Set": func(a Rc[session]) {
			owner.Get().next.Set(owner, a)
			_ = a.CloseContext(cancelled())
			owner.Get().next.Set(owner, nil)
		},
		"a Release inside CloseContext": func(a Rc[session]) {
			outer := contexts{}.open("outer")
			outer.Get().onClose = func(context.Context) { a.Release() }
			_ = outer.CloseContext(cancelled())
		},
	} {
		t.Run(name, func(t *testing.T) {
			reports(t)
			got := contexts{}
			a := got.open("a")
			got.own(a, "b")
			end(a)
			got.requireAll(t, context.Background(), "a", "b")
		})
	}
}

func TestContextOutlastsAPanic(t *testing.T) {
	for _, interrupt := range []func(context.Context){
		func(context.Context) { panic("a") }, func(context.Context) { runtime.Goexit() },
	} {
		reported, got, ctx := reports(t), contexts{}, cancelled()
		a, c := got.open("a"), got.open("c")
		a.Get().onClose = interrupt
		got.own(a, "b")
		s := Hold(c, a)
		a.Release()
		c.Release()
		_, returned := endOf(func() { _ = s.CloseContext(ctx) })
		require.False(t, returned)
		got.requireAll(t, ctx, "a", "b", "c")
		require.Equal(t, []string{"b", "c"}, *reported)
	}
}

type contextCloser interface{ Close(context.Context) error }

type contextFunc func(context.Context) error

func (f contextFunc) Close(ctx context.Context) error { return f(ctx) }

func closeNew[T any](ctx context.Context, v T) error {
	r := NewCloser(v)
	return r.CloseContext(ctx)
}

func TestCloseWithAContextIsLookedForLikeDrop(t *testing.T) {
	got, ctx := contexts{}, cancelled()
	require.EqualError(t, closeNew(ctx, session{name: "value", got: got}), "cactus: Close of tests.session: value")
	require.EqualError(t, closeNew(ctx, &session{name: "pointer", got: got}), "cactus: Close of *tests.session: pointer")
	require.EqualError(t, closeNew[contextCloser](ctx, &session{name: "interface", got: got}),
		"cactus: Close of tests.contextCloser (*tests.session): interface")
	require.ErrorIs(t, closeNew[any](ctx, &session{name: "any", got: got}), failure("any"))
	got.requireAll(t, ctx, "value", "pointer", "interface", "any")
	require.ErrorIs(t, closeNew(ctx, contextFunc(context.Cause)), context.Canceled)
	require.ErrorIs(t, closeNew(ctx, closer{name: "no context"}), failure("no context"))
	require.NoError(t, errors.Join(closeNew[*session](ctx, nil), closeNew[contextCloser](ctx, nil)))
}

func TestNewRunsNoCloseWithAContext(t *testing.T) {
	got := contexts{}
	a := New(session{got: got})
	require.NoError(t, a.CloseContext(t.Context()))
	require.Empty(t, got)
}

func TestCloseContextOfAReleasedHandle(t *testing.T) {
	var log dropLog
	a := log.node("a")
	stale := a
	require.NoError(t, a.CloseContext(t.Context()))
	require.NoError(t, a.CloseContext(t.Context()))
	requireMisuse(t, cactus.ErrOverRelease, "CloseContext", func() { _ = stale.CloseContext(t.Context()) })
	require.Equal(t, dropLog{"a"}, log)
}

func TestContextIsNotKept(t *testing.T) {
	type request struct{ context.Context }
	ctx := &request{context.Background()}
	kept := weak.Make(ctx)
	quiet := contextFunc(func(context.Context) error { return nil })
	a, survivor := NewCloser(quiet), NewCloser(quiet)
	defer survivor.Release()
	Adopt(a, a)
	Adopt(a, survivor)
	s, dead := Hold(a, survivor), a.Ref()
	require.NoError(t, errors.Join(a.CloseContext(ctx), s.CloseContext(ctx)))
	runtime.GC()
	require.Nil(t, kept.Value())
	require.False(t, dead.Alive())
	runtime.KeepAlive(s)
}

func TestCloseContextAllocatesNothing(t *testing.T) {
	skipIfDebug(t)
	ctx, quiet := t.Context(), contextFunc(func(context.Context) error { return nil })
	require.Equal(t, 1.0, testing.AllocsPerRun(10, func() { _ = closeNew(ctx, quiet) }), "the box")
}
