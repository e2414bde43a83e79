package tests

// What the handles, links and Refs of one value say of it, at each point in its life.

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// linkTo returns the only handle to a new value, which is a link to target.
func linkTo[T any](target Pointer[T]) Rc[Link[T]] {
	owner := New(Link[T]{})
	owner.Get().Set(owner, target)
	return owner
}

func TestEveryKindOfPointerLeadsToTheSameValue(t *testing.T) {
	r, equal := New("x"), New("x")
	defer r.Release()
	defer equal.Release()
	clone, owner := r.Clone(), linkTo(r)
	defer clone.Release()
	defer owner.Release()
	link := owner.Get()

	visits := map[Ref[string]]int{}
	for _, p := range []Pointer[string]{r, clone, link, r.Ref(), equal} {
		visits[p.Ref()]++
		ref, ok := As[string](p)
		require.True(t, ok && ref == p.Ref())
	}
	require.Equal(t, [3]int{2, 4, 1}, [3]int{len(visits), visits[r.Ref()], visits[equal.Ref()]})
	for _, p := range []*string{clone.Get(), link.Get(), r.Ref().Get()} {
		require.Same(t, r.Get(), p)
	}
}

func TestEveryKindOfPointerReportsTheSameState(t *testing.T) {
	r := New("x")
	owner := linkTo(r)
	link, ref := owner.Get(), r.Ref()
	weaks := []Weak[string]{r.Downgrade(), link.Downgrade(), ref.Downgrade()}
	weaks = append(weaks, weaks[0].Clone())
	for _, got := range [][2]int{counts(r), counts(link), counts(ref), counts(weaks[0])} {
		require.Equal(t, [2]int{2, 4}, got)
	}
	require.True(t, r.Alive() && link.Alive() && ref.Alive())
	require.False(t, r.IsNil() || link.IsNil() || ref.IsNil() || weaks[0].IsNil())

	r.Release()
	require.True(t, r.IsNil() && !r.Alive())
	for _, w := range weaks {
		upgraded, ok := w.Upgrade()
		require.True(t, ok && upgraded.Ref() == ref)
		upgraded.Release()
	}
	require.Equal(t, [2]int{1, 4}, counts(link))

	link.Set(owner, nil)
	require.True(t, link.IsNil() && link.Ref() != ref)
	require.False(t, ref.IsNil() || ref.Alive(), "a dead Ref is not nil")
	owner.Release()
	for i := range weaks {
		require.False(t, weaks[i].IsNil(), "nor is a dead Weak")
		require.Equal(t, [2]int{0, 4 - i}, counts(weaks[i]))
		weaks[i].Release()
		require.Equal(t, [2]int{0, 3 - i}, counts(ref))
	}
}

func TestWhatIsMadeFromALinkOutlivesItsOwner(t *testing.T) {
	for name, keep := range map[string]func(*Link[node]) (release func()){
		"Clone":        func(l *Link[node]) func() { r := l.Clone(); return r.Release },
		"Clone of Ref": func(l *Link[node]) func() { r := l.Ref().Clone(); return r.Release },
		"Set":          func(l *Link[node]) func() { r := linkTo[node](l); return r.Release },
		"Adopt":        func(l *Link[node]) func() { r := New(0); Adopt(r, l); return r.Release },
	} {
		var log dropLog
		target := log.node("target")
		owner := linkTo(target)
		target.Release()
		release := keep(owner.Get())
		owner.Release()
		require.Empty(t, log, name)
		release()
		require.Equal(t, dropLog{"target"}, log, name)
	}
}

func TestClonesOfASliceOutliveIt(t *testing.T) {
	var log dropLog
	first := []Rc[node]{log.node("a"), log.node("b")}
	clones := CloneAll(first)
	require.NoError(t, CloseAll(first))
	require.Empty(t, log)
	require.NoError(t, CloseAll(clones))
	require.Equal(t, dropLog{"a", "b"}, log)
}

func TestAliveInADropTellsItsCycleFromWhatThatOwns(t *testing.T) {
	type task struct {
		self Link[*task]
		log  Link[string]
	}
	var late Rc[*task]
	r, log := NewWithDrop(new(task), func(v *task) {
		assert.False(t, v.self.Alive())
		assert.True(t, v.log.Alive())
		late = v.self.Clone()
	}), New("log")
	r.Value().self.Set(r, r)
	r.Value().log.Set(r, log)
	log.Release()
	r.Release()
	require.False(t, late.IsNil() || late.Alive())
	late.Release()
}

func TestHandleIsUniqueAgainOnceTheOthersHaveEnded(t *testing.T) {
	var log dropLog
	r := log.node("a")
	unique := func() bool { _, ok := r.GetMut(); return ok }
	ref := r.Ref()
	require.True(t, unique(), "a Ref is not counted")
	w := ref.Downgrade()
	require.False(t, unique())
	w.Release()
	require.True(t, unique())

	other := r.Clone()
	_, ok := r.TryUnwrap()
	require.False(t, ok || r.IsNil())
	_, ok = other.IntoInner()
	require.True(t, !ok && other.IsNil() && unique())
	v, ok := r.IntoInner()
	require.True(t, ok && r.IsNil())
	require.Equal(t, "a", v.name)
	require.Empty(t, log)
}

func TestViewShortenedInPlaceKeepsTheWhole(t *testing.T) {
	drops := 0
	whole := NewWithDrop("abc", func(string) { drops++ })
	rest, ref := View(whole, whole.Value()), whole.Ref()
	whole.Release()
	*rest.Get() = rest.Value()[1:]
	require.Equal(t, [2]string{"abc", "bc"}, [2]string{ref.Value(), rest.Value()})
	rest.Release()
	require.Equal(t, 1, drops)
}

func TestLinkAndRefPrintEachState(t *testing.T) {
	r := New("x")
	owner := linkTo(r)
	defer owner.Release()
	link, ref := owner.Get(), r.Ref()
	require.Equal(t, `Link[string]("x") Ref[string]("x")`, fmt.Sprintf("%q %q", link, ref))
	r.Release()
	link.Set(owner, nil)
	require.Equal(t, "Link[string](nil) Ref[string](dead)", fmt.Sprintf("%q %q", link, ref))
}
