//go:build cactusdebug

package track_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/container"
)

func TestHandleIsFromTheCallThatTheUserWrote(t *testing.T) {
	r := cactus.New(1)
	var cache container.WeakValueMap[string, int]
	cache.Set("one", r)
	got, _ := cache.Get("one")
	want := "from WeakValueMap.Get at " + line(-1)
	assert.Equal(t, "1 handle "+want, origins(r)[1])
	alias := got
	got.Release()
	assert.Contains(t, overRelease(t, alias.Release), want)

	assert.Equal(t, []string{"1 handle from View at " + line(0)}, origins(cactus.View(r, 2)))
	assert.Equal(t, []string{"1 handle from View at " + line(0)}, origins(arc.View(arc.New(1), 2)))
}

func TestReleaseByAnotherCallNamesIt(t *testing.T) {
	r := cactus.New(1)
	alias := r
	r.TryUnwrap()
	assert.Contains(t, overRelease(t, alias.Release), "was released at "+line(-1)+" (by TryUnwrap), and")
}

func TestDeferredReleaseIsAtItsDeferAndNotAtAClone(t *testing.T) {
	other, dead := cactus.New(1), cactus.New(1)
	gone := dead.Ref()
	dead.Release()
	var want string
	for name, run := range map[string]func(cactus.Rc[int]) cactus.Rc[int]{
		"returned": func(stale cactus.Rc[int]) cactus.Rc[int] {
			defer stale.Release()
			want = line(-1)
			return other.Clone()
		},
		"panicking": func(stale cactus.Rc[int]) cactus.Rc[int] {
			defer stale.Release()
			want = line(-1)
			return gone.Clone()
		},
		"in a loop": func(stale cactus.Rc[int]) cactus.Rc[int] {
			for range 1 {
				defer stale.Release()
				want = line(-1)
			}
			return other.Clone()
		},
		"function value": func(stale cactus.Rc[int]) cactus.Rc[int] {
			defer []func(){stale.Release}[0]()
			want = line(1) + " (by a deferred call, after a panic or Goexit there)"
			return gone.Clone()
		},
	} {
		r := other.Clone()
		stale := r
		r.Release()
		message, caller := overRelease(t, func() { run(stale) }), line(0)
		assert.Contains(t, message, "again through a copy at "+want+"\n", name)
		_, again, _ := strings.Cut(message, "released again at ")
		assert.Equal(t, "  called from "+caller, strings.Split(again, "\n")[1], name)
	}
}

// Whether a deferred call runs at the return or at the brace is up to the compiler.
func TestDeferredReleaseThatIsNotInlinedSaysSo(t *testing.T) {
	r, other := arc.New(1), arc.New(1)
	stale := r
	r.Release()
	run := func() arc.Arc[int] {
		defer []func(){stale.Release}[0]()
		return other.Clone()
	}
	_, place, _ := strings.Cut(overRelease(t, func() { run() }), "again through a copy at ")
	place, _, _ = strings.Cut(place, "\n")
	const note = " (by a deferred call, or a function value)"
	assert.Contains(t, []string{line(-5) + note, line(-4) + note}, place)
}

func TestLargestCauseComesFirstHoweverItsCallersDiffer(t *testing.T) {
	r := cactus.New(1)
	leaky, leakyLine := func() { borrow(r) }, line(0)
	for _, caller := range []func(){
		func() { leaky() },
		func() { leaky() },
		func() { leaky() },
		func() { leaky() },
		func() { leaky() },
	} {
		caller()
	}
	_, _, pair := borrow(r), borrow(r), line(0)
	_, single := borrow(r), line(0)
	borrow(r)
	borrow(r)
	assert.Equal(t, []string{
		"5 called from " + leakyLine,
		"2 called from " + pair,
		"1 called from " + single,
		"2 called from elsewhere (2 lines)",
	}, commonestOrigin(r).Callers)
}
