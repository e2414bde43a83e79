package store

import (
	"reflect"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/inspect"
)

// This test leaks on purpose, so it has no leak check.
func TestALeakedSnapshotIsReportedWhileItsSegmentIsInUse(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a file that stays mapped cannot be removed")
	}
	leaked := make(chan struct{}, 1)
	defer inspect.ReportLeaks(1, func(l inspect.Leak) {
		if l.Type == reflect.TypeFor[Version]() {
			leaked <- struct{}{}
		}
	})()
	s := New(t.TempDir())
	require.NoError(t, s.Append([]byte("a")))
	forget := func(any, error) {}
	forget(s.Snapshot()) //cactus:ignore the leak under test
	require.NoError(t, s.Append([]byte("b")))

	runtime.GC()
	select {
	case <-leaked:
	case <-time.After(10 * time.Second):
		t.Error("the segment keeps the leaked version from the Go collector")
	}
	require.NoError(t, s.Close())
}
