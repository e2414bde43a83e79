package inspect_test

import (
	"bytes"
	"log"
	"os"
	"reflect"
	"runtime"
	"runtime/metrics"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/container"
	"github.com/cactus-rc/cactus/inspect"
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

// settle returns once the cleanups of all that is garbage have run.
func settle() {
	samples := []metrics.Sample{{Name: "/gc/cleanups/queued:cleanups"}, {Name: "/gc/cleanups/executed:cleanups"}}
	runtime.GC()
	runtime.GC() // empties the pools
	for metrics.Read(samples); samples[0].Value.Uint64() != samples[1].Value.Uint64(); metrics.Read(samples) {
		runtime.Gosched()
	}
}

// leaksOf returns what ReportLeaks finds of the values that f makes.
func leaksOf(oneIn int, f func()) (leaks []inspect.Leak) {
	var mu sync.Mutex
	defer inspect.ReportLeaks(oneIn, func(l inspect.Leak) {
		mu.Lock()
		defer mu.Unlock()
		leaks = append(leaks, l)
	})()
	f()
	settle()
	mu.Lock()
	defer mu.Unlock()
	return leaks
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
	settle()
	late := arc.New(0)
	stop()
	runtime.KeepAlive(late)
	settle()
	log.SetOutput(os.Stderr)
	require.Equal(t, 1, strings.Count(out.String(), "cactus: leak:"))
	require.Contains(t, out.String(), "time.Duration")
}
