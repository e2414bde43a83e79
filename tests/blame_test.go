//go:build cactusdebug

package tests

// What cactusdebug says of a link with the wrong owner, and of a copy of a link.

import (
	"fmt"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/container"
)

const moral = "A copy of a link keeps nothing alive"

type pipe struct{ out Link[int] }

type fan struct {
	outs  []Link[int]
	spare *pipe
}

// at runs f, which is all on the caller's line, and returns that line.
func at(f func()) string {
	f()
	_, file, line, _ := runtime.Caller(1)
	return fmt.Sprintf("%s:%d", file, line)
}

// explanation returns the text of f's panic, which must have this cause.
func explanation(t *testing.T, cause error, f func()) string {
	t.Helper()
	err, _ := panicOf(f).(error)
	require.ErrorIs(t, err, cause)
	return err.Error()
}

// eachOwner runs f for each way in which a value can have a link. create returns such a value.
func eachOwner(t *testing.T, f func(t *testing.T, create func() (owner Node, link *Link[int], release func()))) {
	t.Run("field", func(t *testing.T) {
		f(t, func() (Node, *Link[int], func()) { h := New(pipe{}); return h.Ref(), &h.Get().out, h.Release })
	})
	t.Run("array", func(t *testing.T) {
		f(t, func() (Node, *Link[int], func()) { h := New([3]pipe{}); return h.Ref(), &h.Get()[2].out, h.Release })
	})
	t.Run("pointer", func(t *testing.T) {
		f(t, func() (Node, *Link[int], func()) { h := New(new(pipe)); return h.Ref(), &h.Value().out, h.Release })
	})
	t.Run("interface", func(t *testing.T) {
		f(t, func() (Node, *Link[int], func()) {
			s := new(pipe)
			h := New[any](s)
			return h.Ref(), &s.out, h.Release
		})
	})
	t.Run("slice", func(t *testing.T) {
		f(t, func() (Node, *Link[int], func()) {
			h := New(fan{outs: make([]Link[int], 3)})
			return h.Ref(), &h.Get().outs[1], h.Release
		})
	})
	t.Run("behind a pointer", func(t *testing.T) {
		f(t, func() (Node, *Link[int], func()) {
			h := New(fan{spare: new(pipe)})
			return h.Ref(), &h.Get().spare.out, h.Release
		})
	})
}

func TestBlameOfAWrongOwner(t *testing.T) {
	eachOwner(t, func(t *testing.T, create func() (Node, *Link[int], func())) {
		for _, sealed := range []bool{false, onArc} {
			from, link, releaseFrom := create()
			other, _, releaseOther := create()
			keeper, kept, releaseKeeper := create()
			to := New(1)
			if sealed {
				Seal(to)
			}
			wrong := at(func() { link.Set(other, to) })
			innocent := at(func() { kept.Set(keeper, to) })
			to.Release()
			blames := func(text string) {
				require.Regexp(t, `\nLink.Set at `+regexp.QuoteMeta(wrong)+` (was|may have been) given the wrong owner`, text)
				require.NotContains(t, text, innocent+" was")
				require.NotContains(t, text, innocent+" may")
			}
			blames(explanation(t, cactus.ErrNotAdopted, func() { link.Set(from, nil) }))
			releaseOther()
			blames(explanation(t, cactus.ErrNotAdopted, func() { link.Set(from, nil) }))
			releaseKeeper()
			blames(explanation(t, cactus.ErrDropped, func() { link.Get() }))
			blames(explanation(t, cactus.ErrDropped, func() { link.Clone() }))
			blames(explanation(t, cactus.ErrDropped, func() { Adopt(from, link) }))
			releaseFrom()
		}
	})
}

func TestBlameOfAWrongOwnerThatIsRefusedAtOnce(t *testing.T) {
	eachOwner(t, func(t *testing.T, create func() (Node, *Link[int], func())) {
		from, link, releaseFrom := create()
		other, _, releaseOther := create()
		to := New(1)
		right := at(func() { link.Set(from, to) })
		text, wrong := explanation(t, cactus.ErrNotAdopted, func() { link.Set(other, nil) }), here()
		require.Regexp(t, regexp.QuoteMeta(wrong)+` (was|may have been) given the wrong owner`, text)
		require.Contains(t, text, " by Link.Set at "+right)
		to.Release()
		releaseFrom()
		releaseOther()
	})
}

func TestBlameOfAWrongOwnerThatEndsItsOwnLink(t *testing.T) {
	a, b, to := New(pipe{}), New(pipe{}), New(1)
	defer b.Release()
	a.Get().out.Set(a, to)
	b.Get().out.Set(b, to)
	to.Release()
	wrong := at(func() { a.Get().out.Set(b, nil) })
	require.Contains(t, explanation(t, cactus.ErrNotAdopted, func() { b.Get().out.Set(b, nil) }), wrong+" was given the wrong owner")
	a.Release()
	require.Contains(t, explanation(t, cactus.ErrDropped, func() { b.Get().out.Get() }), wrong+" was given the wrong owner")
}

func TestBlameOfACopy(t *testing.T) {
	type both struct {
		pipe
		fan
	}
	for name, linkOf := range map[string]func(*both) *Link[int]{
		"field": func(b *both) *Link[int] { return &b.out },
		"slice": func(b *both) *Link[int] { return &b.outs[0] },
	} {
		old, to := New(both{fan: fan{outs: make([]Link[int], 1)}}), New(1)
		linkOf(old.Get()).Set(old, to)
		to.Release()
		next, copied := New(copyOf(old.Get())), here()
		second := copyOf(old.Get())
		indirect, copiedToo := New(&second), here()
		shortLived, forgotten := New(copyOf(old.Get())), here()
		shortLived.Release()
		want := " was given a tests.both with a link that was already set"
		text := explanation(t, cactus.ErrNotAdopted, func() { linkOf(next.Get()).Set(next, nil) })
		require.Regexp(t, `\nNew at \S+`+want+`.*\n  called from `+regexp.QuoteMeta(copied), text, name) // through this package's New
		old.Release()
		text = explanation(t, cactus.ErrDropped, func() { linkOf(next.Get()).Get() })
		require.Regexp(t, want+`.*\n  called from `+regexp.QuoteMeta(copied), text, name)
		require.Equal(t, name == "field", strings.Contains(text, copiedToo), name)
		require.NotContains(t, text, forgotten, name)
		next.Release()
		indirect.Release()
	}
}

func TestBlameNamesTheLastOwnerIfItKnowsNoMistake(t *testing.T) {
	a := New(fan{outs: make([]Link[int], 2)})
	b, to := New(fan{}), New(1)
	defer b.Release()
	a.Get().outs[0].Set(a, to)
	linked := at(func() { a.Get().outs[1].Set(a, to) })
	a.Get().outs[0].Set(a, nil)
	ref := to.Ref()
	to.Release()
	b.Get().outs = append(b.Get().outs, a.Get().outs...)
	want := ` the tests.fan made at \S+` + ", through a link from Link.Set at " + regexp.QuoteMeta(linked) + ". " + moral
	require.Regexp(t, "\nThe target is kept by"+want, explanation(t, cactus.ErrNotAdopted, func() { b.Get().outs[1].Set(b, nil) }))
	a.Release()
	for _, use := range []func(){func() { b.Get().outs[1].Get() }, func() { ref.Get() }} {
		text := explanation(t, cactus.ErrDropped, use)
		require.Regexp(t, "\nThe last owner to keep it was"+want, text)
		require.NotContains(t, text, "wrong owner")
	}

	alone := New(2)
	ref = alone.Ref()
	alone.Release()
	require.Contains(t, explanation(t, cactus.ErrDropped, func() { ref.Get() }), "No owner ever kept it. "+moral)
}

func TestBlameSparesWhatIsRight(t *testing.T) {
	h, to := New(pipe{}), New(1)
	h.Get().out.Set(h, to)
	link := copyOf(&h.Get().out)
	to.Release()

	mended := New(copyOf(h.Get()))
	Adopt(mended, &link)
	cleared := New(copyOf(h.Get()))
	defer cleared.Release()
	cleared.Get().out = Link[int]{}
	view, shared := View(h, copyOf(h.Get())), h.Clone()
	shared.MakeMut(copyOf)
	w := shared.Downgrade()
	defer w.Release()
	shared.MakeMut(nil)
	mended.Get().out.Set(mended, nil)
	defer mended.Release()
	view.Release()
	h.Release()
	require.True(t, link.Alive())
	shared.Release()
	text := explanation(t, cactus.ErrDropped, func() { link.Get() })
	require.NotContains(t, text, "given")
	require.Contains(t, text, "through a link from MakeMut at ")
}

func TestBlameOfCounts(t *testing.T) {
	onlyOnce(t)
	type stream struct {
		refs arc.Count[stream]
		peer *stream
		out  arc.Link[int]
	}
	from, other, to := new(stream), new(stream), arc.New(1)
	from.refs.Init(from, nil)
	made := at(func() { other.refs.Init(other, nil) })
	other.peer = from
	wrong := at(func() { from.out.Set(&other.refs, to) })
	other.refs.Release()
	text := explanation(t, cactus.ErrNotAdopted, func() { from.out.Set(&from.refs, nil) })
	require.Contains(t, text, wrong+" may have been given the wrong owner: the link is not a field of the tests.stream made at "+made)

	from.refs.Release()
	recycled := at(func() { from.refs.Init(from, nil) })
	defer from.refs.Release()
	to.Release()
	require.Contains(t, explanation(t, cactus.ErrDropped, func() { from.out.Get() }), "Count.Init at "+recycled+" was given a tests.stream with a link")
}

func TestBlameOfContainers(t *testing.T) {
	onlyOnce(t)
	type tree struct {
		kids   container.Slice[int]
		byName container.Map[string, int]
	}
	for call, add := range map[string]func(v *tree, owner cactus.Node, kid cactus.Rc[int]) string{
		"Slice.Append": func(v *tree, owner cactus.Node, kid cactus.Rc[int]) string {
			return at(func() { v.kids.Append(owner, kid) })
		},
		"Map.Set": func(v *tree, owner cactus.Node, kid cactus.Rc[int]) string {
			return at(func() { v.byName.Set(owner, "", kid) })
		},
	} {
		a, b, kid := cactus.New(tree{}), cactus.New(tree{}), cactus.New(1)
		wrong := add(a.Get(), b, kid)
		require.Contains(t, explanation(t, cactus.ErrNotAdopted, func() { add(a.Get(), a, kid) }), call+" at "+wrong+" was given the wrong owner")
		add(b.Get(), b, kid)
		c, copied := cactus.New(*b.Get()), here()
		require.Contains(t, explanation(t, cactus.ErrNotAdopted, func() { add(c.Get(), c, kid) }), "New at "+copied+" was given a tests.tree with a link")
		kid.Release()
		require.NoError(t, cactus.CloseAll([]cactus.Rc[tree]{a, b, c}))
	}
}

func TestBlameOutlastsTheRemovalOfARepeatedElement(t *testing.T) {
	onlyOnce(t)
	a, b, kid := arc.New(arc.Slice[int]{}), arc.New(0), arc.New(1)
	defer a.Release()
	wrong := at(func() { a.Get().Append(b, kid); a.Get().Append(b, kid) })
	a.Get().Remove(b, kid)
	kid.Release()
	b.Release()
	require.Contains(t, explanation(t, cactus.ErrDropped, func() {
		for _, r := range a.Get().All() {
			r.Get()
		}
	}), "Slice.Append at "+wrong+" was given the wrong owner")
}

func TestBlameIsUnsureOfALinkThatItCannotSee(t *testing.T) {
	type hider struct {
		swapped atomic.Pointer[pipe]
		_       *[1 << 26]*fan
	}
	h, to := New(hider{}), New(1)
	h.Get().swapped.Store(new(pipe))
	h.Get().swapped.Load().out.Set(h, to)
	ref := to.Ref()
	to.Release()
	h.Release()
	require.NotContains(t, explanation(t, cactus.ErrDropped, func() { ref.Get() }), "was given")
}

// Half of one slice and half of the other would lead out of the short one.
func TestBlameDoesNotFollowASliceThatMayBeChanging(t *testing.T) {
	type item struct {
		_ uintptr
		_ arc.Link[int]
	}
	type session struct {
		refs  arc.Count[session]
		queue []item
	}
	s, stop := new(session), new(atomic.Bool)
	short, long := make([]item, 1), make([]item, 200)
	var wg sync.WaitGroup
	wg.Go(func() {
		for i := 0; !stop.Load(); i++ {
			s.queue = [2][]item{short, long}[i%2]
		}
	})
	defer wg.Wait()
	defer stop.Store(true)
	for range 5000 {
		s.refs.Init(s, nil)
		h := New(s)
		h.Release()
		require.NoError(t, s.refs.Close())
	}
}
