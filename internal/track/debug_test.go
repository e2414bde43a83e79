//go:build cactusdebug

package track_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/track"
)

// line returns the caller's place, moved down by offset lines.
func line(offset int) string {
	_, file, n, _ := runtime.Caller(1)
	return fmt.Sprintf("%s:%d", file, n+offset)
}

func origins(n cactus.Node) (summaries []string) {
	for _, o := range track.Origins(core.BoxOf(n).Header().Book().Tickets()) {
		summaries = append(summaries, o.Summary)
	}
	return summaries
}

func overRelease(t *testing.T, f func()) (message string) {
	t.Helper()
	defer func() {
		err, _ := recover().(error)
		require.ErrorIs(t, err, cactus.ErrOverRelease)
		message = err.Error()
	}()
	f()
	return ""
}

func same(n *int) int { return *n }

func TestEachHandleNamesItsCall(t *testing.T) {
	r := cactus.New(1)
	w := r.Downgrade()
	var link cactus.Link[int]
	link.Set(r, r)
	clone := r.Clone
	r.Ref().Clone()
	link.Clone()
	clone()
	w.Upgrade()
	released := r.Clone()
	moved := released.Take()
	moved.Release()
	assert.Equal(t, []string{
		"1 handle from New at " + line(-13),
		"1 handle from Clone at " + line(-9),
		"1 handle from Clone at " + line(-9),
		"1 handle from Clone at " + line(-9),
		"1 handle from Upgrade at " + line(-9),
	}, origins(r))

	for range 3 {
		r.Clone()
	}
	all := origins(r)
	assert.Equal(t, "3 handles from Clone at "+line(-3), all[0])
	assert.Equal(t, []string{"1 handle from elsewhere"}, all[5:])
}

func TestSecondReleaseNamesBothPlaces(t *testing.T) {
	other := cactus.New(1)
	r := other.Clone()
	alias := r
	r.Release()
	got := overRelease(t, func() { alias.Release() })
	assert.Equal(t, "cactus: Release of int: handle has already been released: the handle from Clone at "+
		line(-5)+" was released at "+line(-3)+", and again through a copy at "+line(-2), strings.Split(got, "\n")[0])
	assert.Equal(t, 1, other.StrongCount())
}

func TestPlaceOfTheFirstRelease(t *testing.T) {
	for name, release := range map[string]func(*cactus.Rc[int]) (place string){
		"deferred":     func(r *cactus.Rc[int]) string { defer r.Release(); return line(0) },
		"method value": func(r *cactus.Rc[int]) string { indirectly(r.Release); return indirectLine },
		// One line: whether a defer runs at the return or the brace is up to the compiler.
		"deferred method value": func(r *cactus.Rc[int]) string { f := r.Release; defer f(); return line(0) },
		"during a panic": func(r *cactus.Rc[int]) (place string) {
			defer func() { _ = recover() }()
			defer r.Release()
			place = line(-1)
			return *(*string)(nil)
		},
		"during Skip": func(r *cactus.Rc[int]) string {
			t.Run("", func(t *testing.T) { defer r.Release(); t.SkipNow() })
			return line(-1)
		},
		"cleanup": func(r *cactus.Rc[int]) string {
			t.Run("", func(t *testing.T) { t.Cleanup(r.Release) })
			_, testingFile, _, _ := runtime.Caller(2) // the caller of this test
			return testingFile
		},
		"in a Drop": func(r *cactus.Rc[int]) string {
			owner := cactus.NewWithDrop(0, func(int) { r.Release() })
			owner.Release()
			return line(-2)
		},
		"after Take": func(r *cactus.Rc[int]) string { taken := r.Take(); taken.Release(); return line(0) },
		"TryUnwrap":  func(r *cactus.Rc[int]) string { r.TryUnwrap(); return line(0) },
		"MakeMut that clones": func(r *cactus.Rc[int]) string {
			r.Clone()
			r.MakeMut(same)
			return line(-1)
		},
		"MakeMut that moves": func(r *cactus.Rc[int]) string {
			r.Downgrade()
			r.MakeMut(same)
			return line(-1)
		},
	} {
		r := cactus.New(1)
		alias := r
		place := release(&r)
		assert.Contains(t, overRelease(t, alias.Release), "was released at "+place, name)
	}
}

var indirectLine = line(3)

//go:noinline
func indirectly(f func()) { f() }

func TestMakeMutMakesANewHandle(t *testing.T) {
	r := cactus.New(1)
	other := r.Clone()
	r.MakeMut(same)
	assert.Equal(t, []string{"1 handle from MakeMut at " + line(-1)}, origins(r))
	assert.Equal(t, []string{"1 handle from Clone at " + line(-3)}, origins(other))
}

func TestStaleCopyCannotTakeAnotherHandlesValue(t *testing.T) {
	other := cactus.New(1)
	r := other.Clone()
	alias := r
	r.Release()
	assert.Contains(t, overRelease(t, func() { alias.MakeMut(same) }), "MakeMut of int")
	assert.Contains(t, overRelease(t, func() { alias.TryUnwrap() }), "TryUnwrap of int")
	assert.Equal(t, 1, other.StrongCount())
}

func TestWeakHandles(t *testing.T) {
	r := cactus.New(1)
	other := r.Downgrade()
	w := other.Clone()
	alias := w
	w.Release()
	assert.Contains(t, overRelease(t, alias.Release), "from Weak.Clone at "+line(-3)+" was released at "+line(-1))
	assert.Equal(t, 1, other.WeakCount())

	assert.Contains(t, overRelease(t, func() {
		cactus.NewCyclic(func(self cactus.Weak[int]) int { self.Release(); return 1 })
	}), "borrowed")
}
