package inspect_test

// ReportLeaks and testing/synctest.

import (
	"fmt"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/inspect"
)

const leaked = 1000

// leakMany also lets the cleanups, which run outside any bubble, get ahead of stop.
func leakMany() {
	for range leaked {
		arc.New(0)
	}
	var cleaned atomic.Bool
	runtime.AddCleanup(new(table), func(b *atomic.Bool) { b.Store(true) }, &cleaned)
	for !cleaned.Load() {
		runtime.GC()
	}
}

func TestStopInABubbleDeliversEveryReport(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		leaks := make(chan inspect.Leak, leaked)
		stop := inspect.ReportLeaks(1, func(l inspect.Leak) { leaks <- l })
		leakMany()
		stop()
		require.Len(t, leaks, leaked)
	})
}

func TestStopInABubbleWaitsForReportsOutsideIt(t *testing.T) {
	var reports atomic.Int32
	stop := inspect.ReportLeaks(1, func(l inspect.Leak) {
		if l.String() != "" { // which takes a while
			reports.Add(1)
		}
	})
	synctest.Test(t, func(t *testing.T) {
		leakMany()
		stop()
		require.EqualValues(t, leaked, reports.Load())
	})
}

func TestReportInABubbleComesBeforeStop(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		leaks := make(chan inspect.Leak)
		defer inspect.ReportLeaks(1, func(l inspect.Leak) { leaks <- l })()
		for range 3 {
			arc.New("")
			runtime.GC()
			require.Equal(t, "string", (<-leaks).Type.String())
			time.Sleep(24 * time.Hour)
		}
	})
}

func TestReportLeaksHidesNoDeadlockOfABubble(t *testing.T) {
	var stop func()
	defer func() {
		require.Contains(t, fmt.Sprint(recover()), "deadlock")
		stop()
	}()
	synctest.Test(t, func(*testing.T) {
		stop = inspect.ReportLeaks(1, nil)
		<-make(chan struct{})
	})
}
