package tests

// Rules 8 and 9 of docs/hacking.md, and the rest of the handles' API.

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/erase"
	"github.com/cactus-rc/cactus/internal/track"
)

func TestUseOfNilPanics(t *testing.T) {
	var log dropLog
	var none Rc[node]
	a := log.node("a")
	defer a.Release()
	requireMisuse(t, cactus.ErrNil, "Get", func() { none.Get() })
	requireMisuse(t, cactus.ErrNil, "Get", func() { none.Ref().Get() })
	requireMisuse(t, cactus.ErrNil, "Get", func() { a.Get().next.Get() })
	requireMisuse(t, cactus.ErrNil, "MakeMut", func() { none.MakeMut(copyOf[node]) })
	requireMisuse(t, cactus.ErrNil, "NewCyclic", func() { NewCyclic[node](nil) })
	for _, n := range []Node{none, nil} {
		requireMisuse(t, cactus.ErrNil, "Adopt", func() { Adopt(a, n) })
		requireMisuse(t, cactus.ErrNil, "Adopt", func() { Adopt(n, a) })
		requireMisuse(t, cactus.ErrNil, "Set", func() { a.Get().next.Set(n, a) })
		require.False(t, Unadopt(a, n) || Unadopt(n, a))
	}
	require.ErrorIs(t, panicOf(func() { Adopt(nil, nil) }).(error), cactus.ErrNil)
	require.Equal(t, 1, a.StrongCount())
	require.True(t, a.Get().next.IsNil())
}

func TestCloneAndDowngradeOfNilGiveNil(t *testing.T) {
	var (
		r Rc[int]
		l Link[int]
		f Ref[int]
		w Weak[int]
	)
	require.Zero(t, [...]Rc[int]{r.Clone(), l.Clone(), f.Clone(), r.Take()})
	require.Zero(t, [...]Weak[int]{r.Downgrade(), l.Downgrade(), f.Downgrade(), w.Clone()})
	require.Zero(t, [...][2]int{counts(r), counts(&l), counts(f), counts(w)})
	require.True(t, r.IsNil() && l.IsNil() && f.IsNil() && w.IsNil())
	_, upgraded := w.Upgrade()
	_, mutable := r.GetMut()
	_, unwrapped := r.TryUnwrap()
	require.False(t, r.Alive() || l.Alive() || f.Alive() || upgraded || mutable || unwrapped)
}

func TestReleaseAndTakeEmptyTheHandle(t *testing.T) {
	var log dropLog
	a := log.node("a")
	w, b := a.Downgrade(), a.Take()
	a.Release()
	require.Empty(t, log)
	for range 2 {
		b.Release()
		w.Release()
	}
	require.True(t, a.IsNil() && b.IsNil() && w.IsNil())
	require.Equal(t, dropLog{"a"}, log)
}

func TestOverReleaseNeverTakesAnAdoptionsCount(t *testing.T) {
	var log dropLog
	owner, child := log.node("owner"), log.node("child")
	Adopt(owner, child)
	stale, ref := child, child.Ref()
	child.Release()
	requireMisuse(t, cactus.ErrOverRelease, "Release", stale.Release)
	requireMisuse(t, cactus.ErrOverRelease, "MakeMut", func() { stale.MakeMut(copyOf[node]) })
	if !track.Debug { // where any use of stale panics
		_, unwrapped := stale.TryUnwrap()
		require.False(t, unwrapped)
	}
	require.Equal(t, 1, ref.StrongCount())
	owner.Release()
	requireMisuse(t, cactus.ErrOverRelease, "Release", stale.Release)
	require.Equal(t, dropLog{"owner", "child"}, log)
}

func TestOverReleaseOfWeakPanics(t *testing.T) {
	var log dropLog
	a := NewCyclic(func(self Weak[node]) node {
		requireMisuse(t, cactus.ErrOverRelease, "Release", self.Release)
		return node{log: &log}
	})
	defer a.Release()
	w := a.Downgrade()
	stale := w
	w.Release()
	requireMisuse(t, cactus.ErrOverRelease, "Release", stale.Release)
	require.Zero(t, a.WeakCount())
}

func TestSetWithTheWrongOwnerChangesNothing(t *testing.T) {
	var log dropLog
	a, unlinked := log.ring(nil, "a", "b"), log.node("unlinked")
	defer a.Release()
	defer unlinked.Release()
	b := a.Get().next.Ref()
	for _, owner := range []Node{unlinked, b} {
		for _, target := range []Pointer[node]{nil, unlinked, b} {
			requireMisuse(t, cactus.ErrNotAdopted, "Set", func() { a.Get().next.Set(owner, target) })
		}
	}
	require.True(t, a.Get().next.Ref() == b)
	require.Equal(t, [3]int{2, 1, 1}, [3]int{a.StrongCount(), b.StrongCount(), unlinked.StrongCount()})
}

func TestGetMutNeedsOneStrongAndNoWeakReference(t *testing.T) {
	r := New(1)
	defer r.Release()
	mutable := func() bool { p, ok := r.GetMut(); return ok && p == r.Get() }
	require.True(t, mutable())
	other := r.Clone()
	require.False(t, mutable())
	other.Release()
	w := r.Downgrade()
	require.False(t, mutable())
	w.Release()
	Adopt(r, r)
	require.False(t, mutable())
}

func TestMakeMutClonesWhatIsShared(t *testing.T) {
	a := New(1)
	defer a.Release()
	b := a.Clone()
	defer b.Release()
	require.Equal(t, "no", panicOf(func() { b.MakeMut(func(*int) int { panic("no") }) }))
	require.ErrorIs(t, panicOf(func() { b.MakeMut(nil) }).(error), cactus.ErrNil)
	require.Equal(t, 2, b.StrongCount())
	*b.MakeMut(func(p *int) int { return *p }) += 10
	require.Equal(t, [4]int{1, 11, 1, 1}, [4]int{*a.Get(), *b.Get(), a.StrongCount(), b.StrongCount()})
	require.Same(t, b.Get(), b.MakeMut(nil))
}

func TestMakeMutMovesAwayFromWeakHandles(t *testing.T) {
	var log dropLog
	a := log.node("a")
	defer a.Release()
	w := a.Downgrade()
	defer w.Release()
	require.Equal(t, "a", a.MakeMut(nil).name)
	_, ok := w.Upgrade()
	require.False(t, ok)
	require.Equal(t, [2]int{1, 0}, counts(a))
	require.Empty(t, log)
}

func TestMakeMutKeepsDropFunctionAndAdoptions(t *testing.T) {
	for _, shared := range []bool{false, true} {
		var log dropLog
		a := NewWithDrop("a", func(s string) { log = append(log, s) })
		child := log.node("child")
		Adopt(a, child)
		Adopt(a, child)
		w := a.Downgrade()
		var other Rc[string]
		want := dropLog{"new", "child"}
		if shared {
			other, want = a.Clone(), dropLog{"a", "new", "child"}
		}
		*a.MakeMut(func(s *string) string { return *s }) = "new"
		other.Release()
		require.Equal(t, 3, child.StrongCount())
		child.Release()
		a.Release()
		w.Release()
		require.Equal(t, want, log)
	}
}

func TestMakeMutWhoseCloneReleasesTheOtherHandle(t *testing.T) {
	var log dropLog
	a := log.node("old")
	defer a.Release()
	other := a.Clone()
	a.MakeMut(func(*node) node {
		other.Release()
		return node{name: "new", log: &log}
	})
	require.Equal(t, dropLog{"old"}, log)
	require.Equal(t, "new", a.Get().name)
}

func TestTryUnwrapNeedsOneReferenceAndNoChild(t *testing.T) {
	var log dropLog
	a, b := log.node("a"), log.node("b")
	defer b.Release()
	w := a.Downgrade()
	defer w.Release()
	for _, link := range [][2]Node{{a, b}, {b, a}, {a, a}} {
		Adopt(link[0], link[1])
		_, ok := a.TryUnwrap()
		require.False(t, ok || a.IsNil())
		Unadopt(link[0], link[1])
	}
	v, ok := a.TryUnwrap()
	require.True(t, ok && a.IsNil())
	require.Equal(t, "a", v.name)
	require.Zero(t, w.StrongCount())
	require.Empty(t, log)
}

func TestAsDowncastsToTheExactType(t *testing.T) {
	r := New(1)
	defer r.Release()
	ref, ok := As[int](r)
	require.True(t, ok && ref == r.Ref())
	for _, n := range []Node{r, nil, Rc[uint]{}} {
		ref, ok := As[uint](n)
		require.True(t, !ok && ref.IsNil())
	}
}

type zeroSize struct{}

// dropsOfZeroSize is global because a zero-size value has nowhere to count.
var dropsOfZeroSize int

func (zeroSize) Drop() { dropsOfZeroSize++ }

func TestZeroSizeValuesHaveIdentityAndDrop(t *testing.T) {
	dropsOfZeroSize = 0
	a, b := New(zeroSize{}), New(zeroSize{})
	require.False(t, a.Ref() == b.Ref())
	Adopt(a, b)
	Adopt(b, a)
	a.Release()
	b.Release()
	require.Equal(t, 2, dropsOfZeroSize)
}

func newAndRelease[T any](v T) {
	r := New(v)
	r.Release()
}

func TestDropIsFoundOnPointerAndInterfaceValues(t *testing.T) {
	var log dropLog
	newAndRelease(&node{name: "pointer", log: &log})
	newAndRelease[cactus.Dropper](&node{name: "interface", log: &log})
	newAndRelease[any](&node{name: "any", log: &log})
	newAndRelease[*node](nil)
	newAndRelease[cactus.Dropper](nil)
	newAndRelease[cactus.Dropper]((*node)(nil))
	newAndRelease[any](1)
	require.Equal(t, dropLog{"pointer", "interface", "any"}, log)
}

func TestDropFunctionTakesThePlaceOfDropper(t *testing.T) {
	var log dropLog
	r := NewWithDrop(node{name: "method", log: &log}, func(n node) { log = append(log, "not "+n.name) })
	r.Release()
	require.Equal(t, dropLog{"not method"}, log)
}

type printed struct {
	Name string
	Next Link[printed]
}

// stringer prints its link from inside String, where fmt cannot see the cycle.
type stringer struct{ next Link[stringer] }

func (s *stringer) String() string { return fmt.Sprint("to ", &s.next) }

func TestHandlesPrint(t *testing.T) {
	a, s, n := New(printed{Name: "a"}), New(stringer{}), New(255)
	defer a.Release()
	defer s.Release()
	a.Get().Next.Set(a, a)
	s.Get().next.Set(s, s)
	w, ref := n.Downgrade(), n.Ref()
	sprintf := func(format string, args ...any) string {
		return strings.NewReplacer("tests.", "", strongName+"[", "Rc[").Replace(fmt.Sprintf(format, args...))
	}
	require.Equal(t, strongName+"[int](255)", fmt.Sprint(n))
	if onArc { // fmt finds no method with a pointer receiver on a field
		require.Regexp(t, `^Rc\[printed\]\(\{Name:a Next:\{.*0x.*\}\}\)$`, sprintf("%+v", a))
	} else {
		require.Equal(t, "Rc[printed]({Name:a Next:Link[printed](...)})", sprintf("%+v", a))
	}
	require.Equal(t, "Rc[stringer](to Link[stringer](...))", sprintf("%v", s))
	require.Equal(t, "Rc[int](255) Ref[int](0ff) Weak[int](alive)", sprintf("%v %03x %v", n, ref, w))
	n.Release()
	require.Equal(t, "Rc[int](nil) Ref[int](dead) Weak[int](dead)", sprintf("%v %v %v", n, ref, w))
	w.Release()
	require.Equal(t, "Weak[int](nil)", sprintf("%v", w))
}

type secret struct{ Key string }

func (*secret) GoString() string { return "hidden" }

// A namedSecret has a String too, which %#v must not prefer.
type namedSecret struct{ secret }

func (*namedSecret) String() string { return "name" }

func requireGoString[T any](t *testing.T, v T) {
	t.Helper()
	r, owner := New(v), New(Link[T]{})
	defer r.Release()
	defer owner.Release()
	owner.Get().Set(owner, r)
	for _, n := range []Node{r, r.Ref(), owner.Get()} {
		require.Regexp(t, `^\w+\[.*\]\(hidden\)$`, fmt.Sprintf("%#v", n))
	}
}

func TestGoSyntaxHonoursGoStringOnThePointer(t *testing.T) {
	requireGoString(t, secret{"key"})
	requireGoString(t, &secret{"key"})
	requireGoString(t, namedSecret{secret{"key"}})
	requireGoString[any](t, &secret{"key"})
	r := New(secret{"key"})
	defer r.Release()
	require.Equal(t, strongName+"[tests.secret]({key})", fmt.Sprint(r), "other verbs print the value")
}

func TestValueIsAlignedAsByNew(t *testing.T) {
	type counters struct{ n int64 }
	owner := New(0)
	defer owner.Release()
	shared := New(counters{})
	copied := shared.Clone()
	copied.MakeMut(copyOf)
	cyclic := NewCyclic(func(Weak[counters]) counters { return counters{} })
	hs := []Rc[counters]{shared, copied, cyclic, NewWithDrop(counters{}, nil), View(owner, counters{})}
	for i, h := range hs {
		require.Zero(t, erase.Address(h.Get())%8, i)
		require.EqualValues(t, 1, atomic.AddInt64(&h.Get().n, 1))
	}
	require.NoError(t, CloseAll(hs))
}

func TestTryCloneGivesOnlyWhatIsAlive(t *testing.T) {
	type ringed struct{ next Link[ringed] }
	var ref Ref[ringed]
	var escaped Link[ringed]
	keeper := New(0)
	defer keeper.Release()
	clones := func(l *Link[ringed]) (n int) {
		for _, try := range []func() (Rc[ringed], bool){l.TryClone, ref.TryClone} {
			h, ok := try()
			require.Equal(t, ok, !h.IsNil())
			if ok {
				require.True(t, h.Ref() == ref && h.StrongCount() == 3)
				n++
			}
			h.Release()
		}
		return n
	}
	require.Zero(t, clones(&escaped), "nil")

	whileDying := -1
	a := NewWithDrop(ringed{}, func(ringed) {
		whileDying = clones(&ref.Get().next)
		escaped.Set(keeper, ref)
	})
	ref = a.Ref()
	a.Get().next.Set(a, a)
	require.Equal(t, 2, clones(&a.Get().next))
	a.Release()
	require.Zero(t, whileDying)
	require.Zero(t, clones(&escaped), "dead")
}
