package tests

// NewCloser, Close and OnCloseError.

import (
	"errors"
	"io"
	"log"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/asan"
)

var _ io.Closer = new(Rc[int])

// A failure is the error of the closer with this name.
type failure string

func (f failure) Error() string { return string(f) }

// A closer runs onClose, and then fails.
type closer struct {
	name    string
	next    Link[closer]
	onClose func()
}

func (c *closer) Close() error {
	if c.onClose != nil {
		c.onClose()
	}
	return failure(c.name)
}

func (c *closer) Drop() { panic("Drop of a closer") }

func newCloser(name string) Rc[closer] { return NewCloser(closer{name: name}) }

// chainOfClosers returns the only handle, to the first. onClose gets each name.
func chainOfClosers(onClose func(name string), names ...string) (first Rc[closer]) {
	for _, name := range slices.Backward(names) {
		next := first.Take()
		first = newCloser(name)
		if onClose != nil {
			first.Get().onClose = func() { onClose(name) }
		}
		first.Get().next.Set(first, next)
		next.Release()
	}
	return first
}

// failures lists the names in the tree of err, in order, as often as they occur.
func failures(err error) (names []string) {
	switch err := err.(type) { //nolint:errorlint // it does the unwrapping itself
	case failure:
		return []string{string(err)}
	case interface{ Unwrap() error }:
		return failures(err.Unwrap())
	case interface{ Unwrap() []error }:
		for _, part := range err.Unwrap() {
			names = append(names, failures(part)...)
		}
	}
	return names
}

// reports collects the failures that reach OnCloseError, which then calls each of also.
func reports(t *testing.T, also ...func()) *[]string {
	var names []string
	OnCloseError(func(err error) {
		assert.ErrorContains(t, err, "Close of ")
		names = append(names, failures(err)...)
		for _, f := range also {
			f()
		}
	})
	t.Cleanup(func() { OnCloseError(nil) })
	return &names
}

func TestOnlyTheCloseThatDropsGetsTheError(t *testing.T) {
	reported := reports(t)
	a := newCloser("a")
	b, w := a.Clone(), a.Downgrade()
	defer w.Release()
	require.NoError(t, a.Close())
	require.Equal(t, [2]int{1, 1}, counts(b))
	err := b.Close()
	require.ErrorIs(t, err, failure("a"))
	require.EqualError(t, err, "cactus: Close of tests.closer: a")
	require.True(t, a.IsNil() && b.IsNil())
	require.NoError(t, b.Close())
	require.Empty(t, *reported)
}

func TestCloseOfWhatIsNoCloserIsRelease(t *testing.T) {
	var log dropLog
	a := log.ring(nil, "a", "b")
	stale := a
	require.NoError(t, a.Close())
	require.Len(t, log, 2)
	requireMisuse(t, cactus.ErrOverRelease, "Close", func() { _ = stale.Close() })
	require.False(t, stale.IsNil())

	closed := false
	file := New(closerFunc(func() error { closed = true; return nil }))
	require.NoError(t, file.Close())
	require.False(t, closed, "only NewCloser asks for Close")
}

func TestCloseJoinsTheErrorsOfAllThatItDrops(t *testing.T) {
	reported := reports(t)
	owner, first, kept := New(0), chainOfClosers(nil, "a", "b", "c", "below"), newCloser("kept")
	Adopt(&first.Get().next.Get().next, first) // a, b and c are a cycle
	view := View(first, 0)
	Adopt(owner, view)
	Adopt(first, kept)
	require.NoError(t, errors.Join(first.Close(), view.Close()))
	got := failures(owner.Close())
	require.ElementsMatch(t, []string{"a", "b", "c", "below"}, got)
	require.Equal(t, "below", got[3])
	require.Equal(t, []string{"kept"}, failures(kept.Close()))
	require.Empty(t, *reported)
}

func TestOtherCallsReportEachErrorBeforeTheyReturn(t *testing.T) {
	reported := reports(t)
	owner := newCloser("owner")
	plain, linked := newCloser("plain"), chainOfClosers(nil, "a", "b")
	plain.Release()
	linked.Release()
	require.Equal(t, []string{"plain", "a", "b"}, *reported)

	set, adopted := newCloser("set"), newCloser("adopted")
	owner.Get().next.Set(owner, set)
	Adopt(owner, adopted)
	ref := adopted.Ref()
	require.NoError(t, errors.Join(set.Close(), adopted.Close()))
	owner.Get().next.Set(owner, nil)
	Unadopt(owner, ref)
	require.Equal(t, []string{"set", "adopted"}, (*reported)[3:])
	require.Equal(t, []string{"owner"}, failures(owner.Close()))
}

func TestErrorsGoToTheLogByDefault(t *testing.T) {
	var out strings.Builder
	defer log.SetOutput(log.Writer())
	log.SetOutput(&out)
	reported := reports(t)
	cactus.OnCloseError(nil) // the two packages share the setting
	a := newCloser("a")
	a.Release()
	require.Contains(t, out.String(), "cactus: Close of tests.closer: a\n")
	require.Empty(t, *reported)
}

func TestCallInsideACloseKeepsItsOwnErrors(t *testing.T) {
	for _, names := range [][]string{{"plain"}, {"linked", "below"}} {
		reported := reports(t)
		closed, released := chainOfClosers(nil, "closed", "closed below"), newCloser("released")
		outer := chainOfClosers(nil, names...)
		var inner error
		outer.Get().onClose = func() {
			inner = closed.Close()
			released.Release()
		}
		require.Equal(t, names, failures(outer.Close()))
		require.Equal(t, []string{"closed", "closed below"}, failures(inner))
		require.Equal(t, []string{"released"}, *reported)
	}
}

type wrapper struct{ inner Rc[closer] }

func (w *wrapper) Close() error { return w.inner.Close() }

func TestHandleInAFieldPassesItsErrorOn(t *testing.T) {
	reported := reports(t)
	w := NewCloser(wrapper{newCloser("inner")})
	require.EqualError(t, w.Close(), "cactus: Close of tests.wrapper: cactus: Close of tests.closer: inner")
	handle := NewCloser(newCloser("handle"))
	require.Equal(t, []string{"handle"}, failures(handle.Close()))
	require.Empty(t, *reported)
}

func TestCloserThatLinksAsItDiesReturnsThoseErrorsToo(t *testing.T) {
	reported := reports(t)
	a, late := newCloser("a"), newCloser("late")
	self := a.Ref()
	a.Get().onClose = func() {
		Adopt(self, late)
		late.Release()
	}
	require.Equal(t, []string{"a", "late"}, failures(a.Close()))
	require.Empty(t, *reported)
}

// Each closer in turn returns its error, panics or exits, and so does the
// function given to OnCloseError, under each call that can drop.
func TestNoErrorIsLostOrRepeatedHoweverTheCallsEnd(t *testing.T) {
	const ends = ".px"
	names := []string{"0", "1", "2", "3"}
	for n := range 3 * 3 * 3 * 3 * 3 * 2 * 2 {
		var script [5]byte // the last is the reporter's
		rest := n
		for i := range script {
			script[i], rest = ends[rest%3], rest/3
		}
		isCycle, byClose := rest&1 != 0, rest&2 != 0

		var closed, failed []string
		var firstPanic any
		abnormal := false
		end := func(how byte, name string) {
			if how == '.' {
				return
			}
			if how == 'p' && firstPanic == nil && (name != "reporter" || !byClose) {
				firstPanic = name
			}
			if abnormal = true; how == 'p' {
				panic(name)
			}
			runtime.Goexit()
		}
		reported := reports(t, func() { end(script[4], "reporter") })
		first := chainOfClosers(func(name string) {
			closed = append(closed, name)
			end(script[name[0]-'0'], name)
			failed = append(failed, name)
		}, names...)
		if isCycle {
			Adopt(&first.Get().next.Get().next, first)
		}
		var err error
		panicked, returned := endOf(func() {
			if byClose {
				err = first.Close()
			}
			first.Release()
		})

		what := []any{"%s, cycle %v, Close %v", script, isCycle, byClose}
		require.ElementsMatch(t, names, closed, what...)
		require.Equal(t, failed, append(failures(err), *reported...), what...)
		require.Equal(t, !abnormal, returned, what...)
		require.Equal(t, byClose && returned, err != nil, what...)
		if !byClose || script[4] != 'x' { // an exit of the reporter's ends the unwinding
			require.Equal(t, firstPanic, panicked, what...)
		}
	}
}

func TestReporterMayCallAnything(t *testing.T) {
	live, released, closed := newCloser("live"), newCloser("released"), newCloser("closed")
	a := chainOfClosers(nil, "a", "b")
	for _, r := range []Rc[closer]{a, released, closed} {
		Adopt(r, live) // so that all are one graph
	}
	var own []string
	reported := reports(t, func() {
		own = append(own, failures(closed.Close())...)
		released.Release()
		Adopt(live, live)
	})
	a.Release()
	require.Equal(t, []string{"a", "released", "b"}, *reported)
	require.Equal(t, []string{"closed"}, own)

	OnCloseError(func(error) { reported = reports(t) })
	last := newCloser("last")
	Adopt(live, last)
	last.Release()
	live.Release()
	require.Equal(t, []string{"last"}, *reported)
}

func TestPanicOfTheReporterStillEndsAPlainValue(t *testing.T) {
	reported := reports(t, func() { panic("reporter") })
	a := newCloser("a")
	p := a.Get()
	require.Equal(t, "reporter", panicOf(a.Release))
	require.Equal(t, []string{"a"}, *reported)
	require.Empty(t, asan.Peek(&p.name))
}

func TestCloseDuringAnotherPanicReturnsItsError(t *testing.T) {
	reported := reports(t)
	a := chainOfClosers(nil, "a", "b")
	var err error
	require.Equal(t, "outer", panicOf(func() {
		defer func() { err = a.Close() }()
		panic("outer")
	}))
	require.Equal(t, []string{"a", "b"}, failures(err))
	require.Empty(t, *reported)
}

func TestMakeMutKeepsACloserAndTryUnwrapClosesNothing(t *testing.T) {
	reported := reports(t)
	a := newCloser("a")
	b := a.Clone()
	b.MakeMut(copyOf).name = "copied"
	w := a.Downgrade()
	defer w.Release()
	a.MakeMut(nil).name = "moved"
	require.Equal(t, [3][2]int{{1, 0}, {1, 0}, {0, 1}}, [3][2]int{counts(a), counts(b), counts(w)})
	require.Equal(t, []string{"moved", "copied"}, failures(errors.Join(a.Close(), b.Close())))

	c := newCloser("unwrapped")
	_, ok := c.TryUnwrap()
	require.True(t, ok)
	require.Empty(t, *reported)

	old := newCloser("old")
	other := old.Clone()
	old.MakeMut(func(*closer) closer { other.Release(); return closer{name: "new"} })
	require.Equal(t, []string{"old"}, *reported)
	require.Equal(t, []string{"new"}, failures(old.Close()))
}

// A closerFunc has a value receiver.
type closerFunc func() error

func (f closerFunc) Close() error { return f() }

func newAndClose[T any](v T) error {
	r := NewCloser(v)
	return r.Close()
}

func TestCloseIsFoundOnPointerValueAndInterface(t *testing.T) {
	byValue := closerFunc(func() error { return failure("f") })
	for want, err := range map[string]error{
		"tests.closer: c":                 newAndClose(closer{name: "c"}),
		"*tests.closer: c":                newAndClose(&closer{name: "c"}),
		"tests.closerFunc: f":             newAndClose(byValue),
		"*tests.closerFunc: f":            newAndClose(&byValue),
		"io.Closer (tests.closerFunc): f": newAndClose[io.Closer](byValue),
		"interface {} (*tests.closer): c": newAndClose[any](&closer{name: "c"}),
	} {
		require.EqualError(t, err, "cactus: Close of "+want)
	}
	require.NoError(t, errors.Join(newAndClose[*closer](nil), newAndClose[io.Closer](nil),
		newAndClose[io.Closer]((*closer)(nil)), newAndClose(closerFunc(func() error { return nil }))))
}

type closesWithoutError struct{}

func (closesWithoutError) Close() {}

func TestNewCloserWithoutCloseIsMisuse(t *testing.T) {
	for name, f := range map[string]func(){
		"tests.node":               func() { NewCloser(node{}) },
		"*tests.node":              func() { NewCloser(&node{}) },
		"**os.File":                func() { NewCloser(new(*os.File)) },
		"io.Reader":                func() { NewCloser[io.Reader](strings.NewReader("")) },
		"interface {}":             func() { NewCloser[any](nil) },
		"tests.closesWithoutError": func() { NewCloser(closesWithoutError{}) },
	} {
		err, _ := panicOf(f).(error)
		require.EqualError(t, err, "cactus: NewCloser of "+name+": type has no method Close() error")
	}
}

func TestFileIsClosedByItsLastHandleOrView(t *testing.T) {
	f, err := os.Create(filepath.Join(t.TempDir(), "file"))
	require.NoError(t, err)
	file := NewCloser(f)
	writer := View[io.Writer](file, f)
	require.NoError(t, file.Close())
	_, err = io.WriteString(*writer.Get(), "still open")
	require.NoError(t, err)
	require.NoError(t, writer.Close())

	err = newAndClose(f)
	require.ErrorIs(t, err, os.ErrClosed)
	require.ErrorContains(t, err, "*os.File")
}

func TestCloserIsOneAllocation(t *testing.T) {
	skipIfDebug(t)
	succeeds := closerFunc(func() error { return nil })
	require.Equal(t, 1.0, testing.AllocsPerRun(100, func() { _ = newAndClose(succeeds) }))
}
