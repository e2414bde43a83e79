package arc

import (
	"fmt"
	"io"
	"os/exec"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/testing/effort"
	"github.com/cactus-rc/cactus/internal/track"
)

// A table counts by hand. Its Drop must never run.
type table struct {
	refs    Count[table]
	next    Link[*table]
	order   int
	closes  int
	onClose func(*table) error
}

func (*table) Drop()            { panic("a counted value's Drop has run") }
func (t *table) DropOrder() int { return t.order }

func (t *table) close() error {
	if t.closes++; t.onClose != nil {
		return t.onClose(t)
	}
	return nil
}

func newTable(onClose func(*table) error) *table {
	t := &table{onClose: onClose}
	t.refs.Init(t, (*table).close)
	return t
}

// withAndWithoutBox runs f for counts that have made a Ref, and for those that have not.
func withAndWithoutBox(t *testing.T, f func(t *testing.T, create func(func(*table) error) *table)) {
	t.Run("no box", func(t *testing.T) { f(t, newTable) })
	t.Run("box", func(t *testing.T) {
		f(t, func(onClose func(*table) error) *table {
			v := newTable(onClose)
			v.refs.Ref()
			return v
		})
	})
}

func requireRefused(t *testing.T, cause error, text string, f func()) {
	t.Helper()
	err := errorOfPanic(f)
	require.ErrorIs(t, err, cause)
	require.ErrorContains(t, err, text)
}

func skipIfDebug(t *testing.T) {
	if track.Debug {
		t.Skip("cactusdebug allocates for every handle")
	}
}

func TestLifeOfACount(t *testing.T) {
	withAndWithoutBox(t, func(t *testing.T, create func(func(*table) error) *table) {
		v := create(func(v *table) error {
			assert.False(t, v.refs.TryRetain() || v.refs.Ref().Alive())
			requireRefused(t, cactus.ErrDropped, "Retain of arc.table", v.refs.Retain)
			return io.EOF
		})
		v.order = 7
		v.refs.Retain()
		require.True(t, v.refs.TryRetain())
		require.Equal(t, 3, v.refs.StrongCount())
		require.ErrorContains(t, errorOfPanic(func() { v.refs.Init(v, nil) }), "Init of arc.table: the count is still in use")
		v.refs.Release()
		require.NoError(t, v.refs.Close())

		err := v.refs.Close()
		require.ErrorIs(t, err, io.EOF)
		require.EqualError(t, err, "cactus: Close of arc.table: EOF")
		require.Equal(t, [3]int{1, 7, 0}, [3]int{v.closes, v.order, v.refs.StrongCount()})
		requireRefused(t, cactus.ErrOverRelease, "Release of arc.table", v.refs.Release)
		requireRefused(t, cactus.ErrOverRelease, "Close of arc.table", func() { _ = v.refs.Close() })
		requireRefused(t, cactus.ErrDropped, "Get", func() { v.refs.Ref().Get() })

		v.refs.Init(v, nil)
		require.Equal(t, 1, v.refs.StrongCount())
		require.NoError(t, v.refs.Close())
		require.Equal(t, 1, v.closes)
	})
}

func TestCountBeforeInit(t *testing.T) {
	var v table
	require.False(t, v.refs.TryRetain() || v.refs.Ref().Alive() || v.refs.Ref().IsNil())
	requireRefused(t, cactus.ErrDropped, "Retain", v.refs.Retain)
	requireRefused(t, cactus.ErrOverRelease, "Release", v.refs.Release)
	requireRefused(t, cactus.ErrNil, "Init", func() { v.refs.Init(nil, nil) })
	require.Zero(t, v.refs.StrongCount())
	require.LessOrEqual(t, unsafe.Sizeof(v.refs), uintptr(32))
}

func TestCountDoesNotWrap(t *testing.T) {
	v := newTable(nil)
	v.refs.refs = maxCount - 1
	v.refs.Retain()
	requireRefused(t, cactus.ErrOverflow, "Retain", v.refs.Retain)
	requireRefused(t, cactus.ErrOverflow, "TryRetain", func() { v.refs.TryRetain() })
	require.Equal(t, maxCount, v.refs.StrongCount())
	require.Equal(t, maxCount, v.refs.Ref().StrongCount())
}

func TestErrorOfACountsReleaseIsReported(t *testing.T) {
	var got []error
	OnCloseError(func(err error) { got = append(got, err) })
	defer OnCloseError(nil)
	withAndWithoutBox(t, func(t *testing.T, create func(func(*table) error) *table) {
		got = nil
		create(func(*table) error { return io.EOF }).refs.Release()
		require.Len(t, got, 1)
		require.ErrorIs(t, got[0], io.EOF)
	})
}

func TestCountedValueLivesByLinksAlone(t *testing.T) {
	owner, child := newTable(nil), newTable(nil)
	owner.next.Set(&owner.refs, &child.refs)
	child.refs.Release()
	requireRefused(t, cactus.ErrOverRelease, "Release", child.refs.Release)
	require.Equal(t, 1, child.refs.StrongCount())
	require.Panics(t, func() { child.refs.Init(child, nil) })

	child.refs.Retain()
	child.refs.Release()
	require.True(t, child.refs.TryRetain())
	child.refs.Retain()
	require.Equal(t, [2]int{3, 3}, [2]int{child.refs.StrongCount(), owner.next.StrongCount()})
	owner.refs.Release()
	child.refs.Release()
	require.Equal(t, [2]int{1, 0}, [2]int{owner.closes, child.closes})
	child.refs.Release()
	require.Equal(t, 1, child.closes)
}

func TestCycleOfCountedAndBoxedValues(t *testing.T) {
	var log []string
	closing := func(name string) func(*table) error {
		return func(v *table) error {
			log = append(log, name)
			v.next.Set(&v.refs, nil)
			if name == "late" {
				panic(name)
			}
			return nil
		}
	}
	late, early := newTable(closing("late")), newTable(closing("early"))
	late.order, early.order = 1, -1
	boxed := NewWithDrop(0, func(int) { log = append(log, "boxed") })
	late.next.Set(&late.refs, &early.refs)
	Adopt(&early.refs, boxed)
	Adopt(boxed, &late.refs)
	early.refs.Release()
	boxed.Release()
	require.Empty(t, log)
	require.PanicsWithValue(t, "late", late.refs.Release)
	require.Equal(t, []string{"early", "boxed", "late"}, log)

	late.refs.Init(late, nil) // its link is ready for the next life
	late.next.Set(&late.refs, &late.refs)
	require.NoError(t, late.refs.Close())
}

func TestCountWithTheRestOfThePackage(t *testing.T) {
	v := newTable(func(*table) error { return io.EOF })
	var cell Cell[*table]
	var registry Registry[int, *table]
	w := v.refs.Ref().Downgrade()
	defer w.Release()
	cell.Store(&v.refs)
	view := View(&v.refs, &v.order)
	h, err := registry.Get(t.Context(), 0, opener(&v.refs))
	require.NoError(t, err)
	require.Same(t, v, h.Value())
	v.refs.Release()
	cell.Store(nil)
	h.Release()
	_, unique := view.GetMut()
	require.False(t, unique, "whoever has the *T can see it")
	require.ErrorIs(t, view.Close(), io.EOF)
	require.Zero(t, registry.Len())

	v.refs.Init(v, nil)
	defer v.refs.Release()
	_, upgraded := w.Upgrade()
	require.False(t, upgraded, "a Weak reaches the next life")
}

func TestCountedValueIsNeverUnique(t *testing.T) {
	v := newTable(nil)
	h := v.refs.Ref().Clone()
	v.refs.Release()
	_, mutable := h.GetMut()
	_, unwrapped := h.TryUnwrap()
	require.False(t, mutable || unwrapped)
	require.ErrorContains(t, errorOfPanic(func() { h.MakeMut(func(p **table) *table { return *p }) }), "MakeMut of arc.table")
	_, unwrapped = h.IntoInner()
	require.False(t, unwrapped)
	require.Equal(t, 1, v.closes)
}

func TestReusedCountAllocatesNothing(t *testing.T) {
	skipIfDebug(t)
	v := new(table)
	require.Zero(t, testing.AllocsPerRun(100, func() {
		v.refs.Init(v, (*table).close)
		v.refs.Retain()
		v.refs.Release()
		assert.True(t, v.refs.TryRetain() && v.refs.Close() == nil && v.refs.Close() == nil)
	}))
}

func TestFinalizerRunsAfterClose(t *testing.T) {
	withAndWithoutBox(t, func(t *testing.T, create func(func(*table) error) *table) {
		events := make(chan string, 2)
		v := create(func(*table) error {
			runtime.GC() // which must still find the value in use
			events <- "close"
			return nil
		})
		runtime.SetFinalizer(v, func(v *table) { events <- fmt.Sprint("finalizer after ", v.closes, " close") })
		v.refs.Release()
		require.NotEmpty(t, events, "Release has not closed the value")
		for len(events) < 2 {
			runtime.GC()
		}
		require.Equal(t, [2]string{"close", "finalizer after 1 close"}, [2]string{<-events, <-events})
	})
}

func TestGoVetObjectsToACopiedCount(t *testing.T) {
	effort.SkipUnlessFull(t)
	out, err := exec.Command("go", "vet", "./testdata/copied").CombinedOutput()
	require.Error(t, err)
	require.Regexp(t, `copies lock value.*arc\.Count`, string(out))
}

func TestTryRetainAndFirstRefAgainstTheLastRelease(t *testing.T) {
	withAndWithoutBox(t, func(t *testing.T, create func(func(*table) error) *table) {
		turn := 0
		race(t, 8000, func() (left, right, check func()) {
			v, byRef := create(nil), turn%2 == 0
			turn++
			return v.refs.Release, func() {
				if byRef {
					w := v.refs.Ref().Downgrade()
					defer w.Release()
					if h, ok := w.Upgrade(); ok {
						assert.Zero(t, h.Value().closes)
						h.Release()
					}
				} else if v.refs.TryRetain() {
					assert.Zero(t, v.closes)
					v.refs.Release()
				}
			}, func() { assert.Equal(t, 1, v.closes) }
		})
	})
}

func TestReferencesComeAndGoWhileALinkKeepsTheValue(t *testing.T) {
	owner, child := newTable(nil), newTable(nil)
	owner.next.Set(&owner.refs, &child.refs)
	child.refs.Release()
	use := func() {
		for i := range rounds(4000) {
			if i%2 == 0 {
				child.refs.Retain()
			} else {
				assert.True(t, child.refs.TryRetain())
			}
			child.refs.Release()
		}
	}
	together(use, use, use)
	require.Equal(t, 1, child.refs.StrongCount())
	owner.refs.Release()
	require.Equal(t, 1, child.closes)
}

// The race detector judges that nothing touches a value from the start of its close.
func TestPooledValuesAreClearedAtOnce(t *testing.T) {
	pool := sync.Pool{New: func() any { return new(table) }}
	var closes atomic.Int32
	get := func() *table {
		v := pool.Get().(*table)
		*v = table{}
		v.refs.Init(v, func(v *table) error { closes.Add(1); pool.Put(v); runtime.Gosched(); return nil })
		return v
	}
	n := rounds(1000)
	lives := func() {
		for i := range n {
			a, b := get(), get()
			if i%2 == 0 {
				a.next.Set(&a.refs, &b.refs)
				b.next.Set(&b.refs, &a.refs)
			}
			together(a.refs.Release, b.refs.Release)
		}
	}
	together(lives, lives, lives)
	require.EqualValues(t, 6*n, closes.Load())
}

// A release too many may take a reference that has just been made, as it would by
// hand. But one that is refused must leave the other goroutine's reference whole.
func TestRefusedReleaseOfACountHurtsNoOther(t *testing.T) {
	race(t, 8000, func() (left, right, check func()) {
		owner, child := newTable(nil), newTable(nil)
		owner.next.Set(&owner.refs, &child.refs)
		child.refs.Release()
		var refused bool
		return func() { refused = errorOfPanic(child.refs.Release) != nil }, child.refs.Retain, func() {
			if owner.refs.Release(); refused {
				assert.Zero(t, child.closes)
				child.refs.Release()
			}
			assert.Equal(t, 1, child.closes)
		}
	})
}

func TestDebugBuildRefusesTheCountOfAnotherValue(t *testing.T) {
	if !track.Debug {
		t.Skip("only cactusdebug looks")
	}
	var row [3]table
	for _, wrong := range []*table{&row[0], &row[2], new(table)} {
		require.EqualError(t, errorOfPanic(func() { row[1].refs.Init(wrong, nil) }),
			"cactus: Init of arc.table: the count is not a field of the value")
	}
	row[1].refs.Init(&row[1], nil)
	require.NoError(t, row[1].refs.Close())
}

func useTable(v *table) {
	v.refs.Retain()
	defer v.refs.Release()
}

func releaseWithoutRetain(v *table) { v.refs.Release() }

func TestHistoryOfACountOutlivesTheClearingOfItsValue(t *testing.T) {
	if !track.Debug {
		t.Skip("only cactusdebug keeps a history")
	}
	withAndWithoutBox(t, func(t *testing.T, create func(func(*table) error) *table) {
		v := create(func(v *table) error { *v = table{}; return nil })
		useTable(v)
		releaseWithoutRetain(v)
		runtime.GC()
		requireRefused(t, cactus.ErrOverRelease, "releaseWithoutRetain", v.refs.Release)
		requireRefused(t, cactus.ErrDropped, "it died at", v.refs.Retain)
		requireRefused(t, cactus.ErrDropped, "it died at", func() { Seal(&v.refs) })

		v.refs.Init(v, nil)
		*v = table{}
		require.NotContains(t, errorOfPanic(v.refs.Release).Error(), "releaseWithoutRetain", "that was another life")
	})
}

func TestCallsOnACountThatAnotherGoroutineRecycles(t *testing.T) {
	d := new(descriptor)
	lives, closes := rounds(20_000), atomic.Int32{}
	mayRefuse := func(f func()) func() {
		return func() {
			if err := errorOfPanic(f); err != nil {
				assert.ErrorIs(t, err, cactus.ErrDropped)
			}
		}
	}
	during(func() {
		closed := make(chan struct{}, 1)
		for range lives {
			d.Init(d, func(*descriptor) error { closes.Add(1); closed <- struct{}{}; return nil })
			d.Release()
			<-closed
		}
	}, func() { d.Ref() }, mayRefuse(func() { Hold(d).Release() }))
	require.EqualValues(t, lives, closes.Load())
}
