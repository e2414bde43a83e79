package inspect_test

import (
	"bytes"
	"log"
	"os"
	"os/exec"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/cactustest"
	"github.com/cactus-rc/cactus/container"
	"github.com/cactus-rc/cactus/inspect"
	"github.com/cactus-rc/cactus/internal/testing/effort"
	"github.com/cactus-rc/cactus/internal/track"
)

// A table counts by hand.
type table struct {
	refs arc.Count[table]
	next arc.Link[*table]
	name string
}

func (t *table) String() string { return t.name }

func newTable(name string) *table {
	t := &table{name: name}
	t.refs.Init(t, nil)
	return t
}

// leaksOf returns what ReportLeaks finds of the values that f makes.
func leaksOf(oneIn int, f func()) []inspect.Leak {
	var mu sync.Mutex
	var leaks []inspect.Leak
	stop := inspect.ReportLeaks(oneIn, func(l inspect.Leak) {
		mu.Lock()
		defer mu.Unlock()
		leaks = append(leaks, l)
	})
	f()
	runtime.GC() // with that of stop, it empties the pools
	stop()
	mu.Lock()
	defer mu.Unlock()
	return leaks
}

// collectUntil runs the Go collector until done reports true.
func collectUntil(t *testing.T, done func() bool) {
	t.Helper()
	require.Eventually(t, func() bool { runtime.GC(); return done() }, time.Minute, time.Millisecond)
}

func TestEachLeakIsReportedOnceAndNotDropped(t *testing.T) {
	shared := arc.New(0)
	arc.Seal(shared)
	drop := func(string) { t.Error("a leaked value is dropped") }
	text := reflect.TypeFor[string]()
	for name, c := range map[string]struct {
		typ  reflect.Type
		leak func()
	}{
		"Rc":          {text, func() { cactus.NewWithDrop("", drop) }},
		"Arc":         {text, func() { arc.NewWithDrop("", drop) }},
		"Count":       {reflect.TypeFor[table](), func() { newTable("") }},
		"cycle":       {text, func() { r := cactus.New(""); cactus.Adopt(r, r) }},
		"sealed link": {text, func() { arc.Adopt(arc.New(""), shared) }},
		"sealed view": {text, func() { arc.View(shared, "") }},
		"in a Cell":   {text, func() { r := arc.New(""); new(arc.Cell[string]).Store(r); r.Release() }},
		"moved Rc":    {text, func() { r := cactus.New(""); r.Downgrade(); r.MakeMut(nil) }},
		"moved Arc":   {text, func() { r := arc.New(""); r.Downgrade(); r.MakeMut(nil) }},
		"moved out of a map": {text, func() {
			r := cactus.New("")
			new(container.WeakValueMap[int, string]).Set(0, r)
			r.MakeMut(nil)
		}},
	} {
		leaks := leaksOf(1, c.leak)
		require.Len(t, leaks, 1, name)
		require.Equal(t, c.typ, leaks[0].Type, name)
		first, _ := runtime.CallersFrames(leaks[0].Stack).Next()
		require.True(t, strings.HasSuffix(first.File, "leaks_test.go"), first.File)
		require.Contains(t, leaks[0].String(), first.Function)
	}
}

func TestWhatIsDroppedUnwrappedOrInUseIsNoLeak(t *testing.T) {
	var inUse arc.Arc[int]
	require.Empty(t, leaksOf(1, func() {
		inUse = arc.New(0)
		a, b := cactus.New(1), cactus.New(2)
		cactus.Adopt(a, b)
		cactus.Adopt(b, a)
		require.NoError(t, cactus.CloseAll([]cactus.Rc[int]{a, b}))
		rc, shared, last := cactus.New(3), arc.New(4), arc.New(5)
		rc.Downgrade()
		rc.MakeMut(nil)
		_, ok1 := rc.TryUnwrap()
		_, ok2 := shared.TryUnwrap()
		_, ok3 := last.IntoInner()
		require.True(t, ok1 && ok2 && ok3)
		newTable("").refs.Release()
	}))
	inUse.Release()
}

func TestForgottenCloneIsALeakUnderTheTag(t *testing.T) {
	kept := arc.New(0)
	leaks := leaksOf(1, func() { kept.Clone() })
	require.Equal(t, track.Debug, len(leaks) == 1)
	require.Equal(t, 2, kept.StrongCount())
}

func TestOneValueInManyIsWatched(t *testing.T) {
	leaks := leaksOf(10, func() {
		for range 10_000 {
			arc.New(0)
		}
	})
	require.InDelta(t, 1000, len(leaks), 250) // eight standard deviations
	require.Panics(t, func() { inspect.ReportLeaks(0, nil) })
}

func TestCountThatIsNotDrawnAllocatesNothing(t *testing.T) {
	if track.Debug {
		t.Skip("cactusdebug keeps a tally")
	}
	defer inspect.ReportLeaks(1<<30, nil)()
	v := new(table)
	require.Zero(t, testing.AllocsPerRun(1000, func() {
		v.refs.Init(v, nil)
		v.refs.Release()
	}))
}

func TestNilReportLogsEachStackOnceUntilStop(t *testing.T) {
	var out bytes.Buffer
	log.SetOutput(&out)
	stop := inspect.ReportLeaks(1, nil)
	for range 10 {
		arc.New(time.Second)
	}
	late, freed := arc.New(0), new(atomic.Bool)
	runtime.AddCleanup(late.Get(), func(freed *atomic.Bool) { freed.Store(true) }, freed)
	stop()
	runtime.KeepAlive(late)
	collectUntil(t, freed.Load)
	stop()
	log.SetOutput(os.Stderr)
	require.Equal(t, 1, strings.Count(out.String(), "cactus: leak:"))
	require.Contains(t, out.String(), "time.Duration")
}

// A small heap gives out the same few addresses again and again.
func TestSampleIsRandomInASmallHeap(t *testing.T) {
	values := effort.Pick(6000, 60_000)
	leaks := leaksOf(values/200, func() {
		for i := range values {
			arc.New([3000]byte{})
			if i%50 == 0 {
				runtime.GC()
			}
		}
	})
	require.InDelta(t, 200, len(leaks), 100) // seven standard deviations
}

func TestEndedLinkKeepsNoLeakFromTheCollector(t *testing.T) {
	kinds := map[string]func() (n arc.Node, value *table, release func()){
		"Arc":   func() (arc.Node, *table, func()) { h := arc.New(table{}); return h, h.Get(), h.Release },
		"Count": func() (arc.Node, *table, func()) { v := newTable(""); return &v.refs, v, v.refs.Release },
	}
	for history, link := range map[string]func(lost, kept arc.Node){
		"owner":        func(lost, kept arc.Node) { arc.Adopt(lost, kept); arc.Unadopt(lost, kept) },
		"target":       func(lost, kept arc.Node) { arc.Adopt(kept, lost); arc.Unadopt(kept, lost) },
		"linked first": func(lost, kept arc.Node) { arc.Adopt(lost, lost); arc.Adopt(lost, kept); arc.Unadopt(lost, kept) },
		"linked later": func(lost, kept arc.Node) { arc.Adopt(kept, kept); arc.Adopt(lost, kept); arc.Unadopt(lost, kept) },
		"both ways": func(lost, kept arc.Node) {
			arc.Adopt(lost, kept)
			arc.Adopt(kept, lost)
			arc.Unadopt(lost, kept)
			arc.Unadopt(kept, lost)
		},
	} {
		for lostKind, newLost := range kinds {
			for keptKind, newKept := range kinds {
				name := history + ": " + lostKind + " and " + keptKind
				kept, _, release := newKept()
				lose := func() weak.Pointer[table] {
					lost, value, _ := newLost()
					link(lost, kept)
					return weak.Make(value)
				}
				unwatched := lose()
				require.Len(t, leaksOf(1, func() { lose() }), 1, name)
				require.Nil(t, unwatched.Value(), name)
				release()
			}
		}
	}
}

func TestClosedCountKeepsNoFormerTargetFromTheCollector(t *testing.T) {
	closed := newTable("")
	require.Len(t, leaksOf(1, func() {
		arc.Adopt(&closed.refs, &newTable("").refs)
		closed.refs.Release()
	}), 1)
	runtime.KeepAlive(closed)
}

func TestLeakedCountIsFinalizedWhateverWatches(t *testing.T) {
	for name, watch := range map[string]func() (stop func()){
		"nothing":     func() func() { return func() {} },
		"ReportLeaks": func() func() { return inspect.ReportLeaks(1, func(inspect.Leak) {}) },
		"profile":     func() func() { inspect.StartProfile(); return inspect.StopProfile },
	} {
		t.Run(name, func(t *testing.T) {
			defer watch()()
			var finalized atomic.Int32
			for range 100 {
				runtime.SetFinalizer(newTable(""), func(*table) { finalized.Add(1) })
			}
			collectUntil(t, func() bool { return finalized.Load() == 100 })
		})
	}
}

func TestCountThatItsFinalizerReleasesIsNoLeak(t *testing.T) {
	for release, want := range map[bool]int{true: 0, false: 1} {
		require.Len(t, leaksOf(1, func() {
			var finalized atomic.Bool
			runtime.SetFinalizer(newTable(""), func(v *table) {
				if release {
					v.refs.Release()
				}
				finalized.Store(true)
			})
			collectUntil(t, finalized.Load)
		}), want)
	}
}

func TestCountClosesInTheSameWayWhateverWatches(t *testing.T) {
	type sight struct {
		frames   int
		hasValue bool
	}
	look := func(boxed bool, end func(*table)) (seen sight) {
		v := new(table)
		v.refs.Init(v, func(v *table) error {
			defer func() { seen.hasValue = recover() == nil }()
			seen.frames = runtime.Callers(0, make([]uintptr, 100))
			v.refs.Ref().Get()
			return nil
		})
		if boxed {
			v.refs.Ref()
		}
		end(v)
		return seen
	}
	lookAtAll := func() (all []sight) {
		for _, boxed := range []bool{false, true} {
			all = append(all, look(boxed, func(v *table) { v.refs.Release() }), look(boxed, func(v *table) { _ = v.refs.Close() }))
		}
		return all
	}
	var unwatched []sight
	t.Run("nothing", func(*testing.T) { unwatched = lookAtAll() })
	require.Equal(t, [2]bool{false, true}, [2]bool{unwatched[0].hasValue, unwatched[2].hasValue})
	for name, watch := range map[string]func(*testing.T){
		"ReportLeaks": func(t *testing.T) { t.Cleanup(inspect.ReportLeaks(1, func(l inspect.Leak) { t.Error(l) })) },
		"CheckLeaks":  func(t *testing.T) { cactustest.CheckLeaks(t) },
		"profile":     func(t *testing.T) { inspect.StartProfile(); t.Cleanup(inspect.StopProfile) },
	} {
		t.Run(name, func(t *testing.T) {
			watch(t)
			require.Equal(t, unwatched, lookAtAll())
		})
	}
}

func TestBlockedReportStallsNoCleanup(t *testing.T) {
	var reports, cleanups atomic.Int32
	unblocked := make(chan struct{})
	stop := inspect.ReportLeaks(1, func(inspect.Leak) {
		reports.Add(1)
		<-unblocked
	})
	for range 100 {
		arc.New(0)
	}
	collectUntil(t, func() bool { return reports.Load() > 0 })
	for range 100 {
		runtime.AddCleanup(new(table), func(n *atomic.Int32) { n.Add(1) }, &cleanups)
	}
	collectUntil(t, func() bool { return cleanups.Load() == 100 })
	close(unblocked)
	stop()
	require.EqualValues(t, 100, reports.Load())
}

func TestStopReportsWhatHasLeakedEvenIfCleanupsAreStalled(t *testing.T) {
	var stalled atomic.Bool
	unblocked := make(chan struct{})
	defer close(unblocked)
	runtime.AddCleanup(new(table), func(int) { stalled.Store(true); <-unblocked }, 0)
	collectUntil(t, stalled.Load)

	var reports atomic.Int32
	stop := inspect.ReportLeaks(1, func(inspect.Leak) {
		reports.Add(1)
		runtime.Goexit() // as t.Fatal does
	})
	for range 50 {
		arc.New(0)
		newTable("")
	}
	stop()
	require.EqualValues(t, 100, reports.Load())
}

func TestReportMayCallStop(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var reports atomic.Int32
		var stop func()
		stop = inspect.ReportLeaks(1, func(inspect.Leak) {
			stop()
			reports.Add(1)
		})
		arc.New(0)
		stop()
		for reports.Load() == 0 {
			time.Sleep(time.Millisecond)
		}
		require.EqualValues(t, 1, reports.Load())
	})
}

// A service has values, and is told of leaks.
type service struct {
	conn  arc.Arc[int]
	table *table
}

func (*service) onLeak(inspect.Leak) {}

func TestReportMayLeadToSampledValues(t *testing.T) {
	s := new(service)
	memory, stop := weak.Make(s), inspect.ReportLeaks(1, s.onLeak)
	s.conn, s.table = arc.New(0), newTable("")
	runtime.GC()
	stop()
	runtime.GC()
	require.Nil(t, memory.Value())
	runtime.KeepAlive(stop)

	if os.Getenv("GODEBUG") == "" {
		cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		cmd.Env = append(os.Environ(), "GODEBUG=checkfinalizers=1")
		out, err := cmd.CombinedOutput()
		require.NoError(t, err, "%s", out)
	}
}

func TestOnlyTheOwnerThatHasLeakedIsBlamed(t *testing.T) {
	for name, leak := range map[string]func(){
		"Rc": func() {
			released, closed, owner := cactus.New(1), cactus.New(2), cactus.New("")
			cactus.Adopt(owner, released)
			cactus.Adopt(released, closed)
			released.Release()
			require.NoError(t, closed.Close())
		},
		"Rc in weak maps": func() {
			child, owner := cactus.New(1), cactus.New("")
			cactus.Adopt(owner, child)
			new(container.WeakValueMap[int, int]).Set(0, child)
			new(container.WeakKeyMap[int, string]).Set(child, owner)
			child.Release()
		},
		"Arc": func() {
			released, sealed, unwrapped, owner := arc.New(1), arc.New(2), arc.New(3), arc.New("")
			arc.Seal(sealed)
			for _, child := range []arc.Node{released, sealed, unwrapped} {
				arc.Adopt(owner, child)
			}
			released.Release()
			sealed.Release()
			unwrapped.IntoInner()
		},
		"Count": func() {
			child := newTable("")
			arc.Adopt(arc.New(""), &child.refs)
			child.refs.Release()
		},
	} {
		leaks := leaksOf(1, leak)
		var blamed []reflect.Type
		for _, l := range leaks {
			if strings.Contains(l.String(), "was never released") {
				blamed = append(blamed, l.Type)
			} else {
				require.Contains(t, l.String(), "perhaps only because an owner has leaked", name)
			}
		}
		require.Equal(t, []reflect.Type{reflect.TypeFor[string]()}, blamed, name)
		require.Equal(t, !track.Debug || name == "Count", len(leaks) > 1, name) // cactusdebug follows handles
	}
}

// A chain whose Drops release each other must not overflow the stack only when it is watched.
func TestWatchedHandleIsDroppedAtTheSameDepth(t *testing.T) {
	depths := func() (all []int) {
		record := func(int) { all = append(all, runtime.Callers(0, make([]uintptr, 100))) }
		r, closed, a := cactus.NewWithDrop(0, record), cactus.NewWithDrop(0, record), arc.NewWithDrop(0, record)
		record(0)
		r.Release()
		require.NoError(t, closed.Close())
		a.Release()
		for i := range slices.Backward(all) {
			all[i] -= all[0]
		}
		return all
	}
	var watched []int
	require.Empty(t, leaksOf(1, func() { watched = depths() }))
	require.Equal(t, depths(), watched)
}
