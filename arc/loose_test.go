package arc

import (
	"context"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

// quietCount is StrongCount, except that it leaves a loose value so.
func quietCount[T any](r Ref[T]) int {
	h := head(r.borrowed[0])
	if v := h.Vertex(); v.IsLoose() {
		return h.Handles() - 1 + v.Adoptions() + h.Seal().Links()
	}
	return r.StrongCount()
}

// looseChild is unheldChild for a child that has been read.
func looseChild(t *testing.T, drops *atomic.Int32) (Arc[item], Ref[item]) {
	owner, child := unheldChild(t, drops)
	read := child.Clone()
	read.Release()
	require.True(t, endOf(child).Vertex().IsLoose())
	return owner, child
}

// ringOf returns the only handle to a ring of n items.
func ringOf(n int, drops *atomic.Int32) (Arc[item], []Ref[item]) {
	all, refs := make([]Arc[item], n), make([]Ref[item], n)
	for i := range all {
		all[i] = newItem(drops)
		refs[i] = all[i].Ref()
	}
	for i, r := range refs {
		r.Get().next.Set(r, refs[(i+1)%n])
	}
	first := all[0].Take()
	_ = CloseAll(all)
	return first, refs
}

// A call locks just when it takes the box's count from zero or to it. So the test counts
// those calls, and then proves that there are no others, by reading under the lock.
func TestWarmReadersTakeNoLock(t *testing.T) {
	const n = 200
	for name, keep := range map[string]func(*Arc[item], []Ref[item]){
		"a handle": func(*Arc[item], []Ref[item]) {},
		"a knot": func(first *Arc[item], refs []Ref[item]) {
			for i := 1; endOf(refs[0]).Vertex().KnotSize() < n; i++ {
				next := refs[i*i%n].Clone()
				first.Release()
				*first = next
			}
		},
		"a sealed link": func(first *Arc[item], _ []Ref[item]) {
			Seal(*first)
			view := View(*first, item{})
			first.Release()
			*first = view
		},
	} {
		t.Run(name, func(t *testing.T) {
			var drops atomic.Int32
			first, refs := ringOf(n, &drops)
			keep(&first, refs)
			lap := func() (locks int) {
				note := func(r Ref[item]) {
					if head(r.borrowed[0]).Handles() == 0 {
						locks++
					}
				}
				note(refs[0])
				at := refs[0].Clone()
				for i := range n {
					note(refs[(i+1)%n])
					next := at.Get().next.Clone()
					at.Release()
					note(refs[i])
					at = next
				}
				at.Release()
				return locks
			}
			require.GreaterOrEqual(t, lap(), n-1)
			for range 8 { // eager marks wear off
				lap()
			}
			require.Zero(t, lap())
			endOf(refs[0]).locked(func(*graph.Vertex) { together(func() { lap() }, func() { lap() }) })
			first.Release()
			require.EqualValues(t, n, drops.Load())
		})
	}
}

func TestCountThatIsOnlyAdoptedTakesNoLock(t *testing.T) {
	owner, closes := New(0), 0
	type counted struct{ refs Count[counted] }
	c := new(counted)
	c.refs.Init(c, func(*counted) error { closes++; return nil })
	Adopt(owner, &c.refs)
	c.refs.Release()
	use := func() {
		c.refs.Retain()
		assert.True(t, c.refs.TryRetain())
		c.refs.Release()
		c.refs.Release()
	}
	use()
	require.True(t, endOf(&c.refs).Vertex().IsLoose())
	endOf(owner).locked(func(*graph.Vertex) { use() })
	require.ErrorIs(t, errorOfPanic(c.refs.Release), cactus.ErrOverRelease)

	c.refs.Retain()
	require.Equal(t, 2, c.refs.StrongCount())
	c.refs.Release()
	c.refs.Retain()
	owner.Release()
	require.Zero(t, closes)
	c.refs.Release()
	require.Equal(t, 1, closes)
}

func TestHandleToALooseValueIsSeen(t *testing.T) {
	for name, see := range map[string]func(t *testing.T, owner, child Arc[item]){
		"StrongCount": func(t *testing.T, _, child Arc[item]) { require.Equal(t, 2, child.StrongCount()) },
		"the tools": func(t *testing.T, _, child Arc[item]) {
			track.Read(endOf(child).box, func(s track.State, _ *graph.Vertex) { require.Equal(t, 1, s.Handles) })
		},
		"GetMut": func(t *testing.T, owner, child Arc[item]) {
			owner.Get().next.Set(owner, nil)
			_, ok := child.GetMut()
			require.True(t, ok)
		},
		"GetMut of a view": func(t *testing.T, owner, child Arc[item]) {
			view := View(child, 0)
			defer view.Release()
			owner.Get().next.Set(owner, nil)
			_, ok := view.GetMut()
			require.False(t, ok)
		},
	} {
		t.Run(name, func(t *testing.T) {
			var drops atomic.Int32
			owner, ref := looseChild(t, &drops)
			child := ref.Clone()
			see(t, owner, child)
			owner.Get().next.Set(owner, nil)
			_, ok := child.TryUnwrap()
			require.True(t, ok)
			require.Zero(t, drops.Load())
		})
	}
}

func TestPhantomHidesNoReleasedHandle(t *testing.T) {
	for name, misuse := range map[string]func(*Arc[item]){
		"Release":   (*Arc[item]).Release,
		"Close":     func(h *Arc[item]) { _ = h.Close() },
		"IntoInner": func(h *Arc[item]) { h.IntoInner() },
		"MakeMut":   func(h *Arc[item]) { h.MakeMut(func(*item) item { return item{} }) },
		"Registry.Get": func(h *Arc[item]) {
			_, _ = new(Registry[int, item]).Get(context.Background(), 0, func() (Arc[item], error) { return *h, nil })
		},
	} {
		t.Run(name, func(t *testing.T) {
			var drops atomic.Int32
			owner, ref := looseChild(t, &drops)
			child := ref.Clone()
			stale := child
			child.Release()
			err := errorOfPanic(func() { misuse(&stale) })
			if require.Error(t, err); !track.Debug { // which names the first release
				require.ErrorIs(t, err, cactus.ErrOverRelease)
			}
			require.False(t, stale.IsNil())
			require.Equal(t, 1, ref.StrongCount())
			requireSound(t, owner)
			owner.Get().next.Set(owner, nil)
			require.EqualValues(t, 1, drops.Load())
		})
	}
}

func TestMakeMutNoticesAReleaseInsideClone(t *testing.T) {
	var drops atomic.Int32
	_, ref := unheldChild(t, &drops)
	child := ref.Clone()
	stale := child
	require.Error(t, errorOfPanic(func() {
		child.MakeMut(func(*item) item { stale.Release(); return item{drops: &drops} })
	}))
	require.Equal(t, 1, ref.StrongCount())
}

// The searches of one walker tighten what the other is stepping on.
func TestWalkersKeepALooseRingAlive(t *testing.T) {
	defer graph.TieAtOnce()()
	const n = 12
	race(t, 2000, func() (left, right, check func()) {
		var drops atomic.Int32
		first, refs := ringOf(n, &drops)
		for _, r := range refs {
			read := r.Clone()
			read.Release()
		}
		walk := func(at Arc[item]) func() {
			return func() {
				for range 2 * n {
					next := at.Get().next.Clone()
					at.Release()
					at = next
				}
				assert.Zero(t, drops.Load())
				at.Release()
			}
		}
		return walk(first), walk(refs[n/2].Clone()), func() { assert.EqualValues(t, n, drops.Load()) }
	})
}

// sightings count the values that a model has seen in a knot with others, and loose.
type sightings struct{ knotted, loose int }

func (s *sightings) note(n Node) {
	v := endOf(n).Vertex()
	if v.KnotSize() > 1 {
		s.knotted++
	}
	if v.IsLoose() {
		s.loose++
	}
}

func (s *sightings) require(t *testing.T) {
	t.Logf("%+v", *s)
	require.Positive(t, min(s.knotted, s.loose), "the model must tie knots and loosen handles")
}
