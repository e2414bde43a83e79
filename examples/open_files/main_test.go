package main

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func setTempDir(t *testing.T, dir string) {
	t.Setenv("TMPDIR", dir)
	t.Setenv("TMP", dir) // Windows
}

// forbidLitter fails the test if it leaves a temporary file behind.
func forbidLitter(t *testing.T) {
	dir := t.TempDir()
	setTempDir(t, dir)
	t.Cleanup(func() {
		left, err := os.ReadDir(dir)
		require.NoError(t, err)
		assert.Empty(t, left)
	})
}

// outputBetweenCollections turns the collector off, so that the AddCleanup side
// does the same on every run.
func outputBetweenCollections(t *testing.T, n int) string {
	forbidLitter(t)
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out, n))
	return out.String()
}

func TestOutput(t *testing.T) {
	assert.Equal(t, `
                           cactus   runtime.AddCleanup
cycles made                    20                   20
peak of open files              2                   40
still open at the end           0                   40
lines flushed by then          40                    0
`, "\n"+outputBetweenCollections(t, 20))
}

func TestTenThousandCyclesNeedTwoFilesAndLoseNoLine(t *testing.T) {
	forbidLitter(t)
	r, err := measure(t.Context(), 10_000, cactusCycle)
	require.NoError(t, err)
	assert.Equal(t, result{cycles: 10_000, peak: 2, lines: 20_000}, r)
}

func TestCleanupsFlushAndCloseInTheEnd(t *testing.T) {
	forbidLitter(t)
	l, err := newLog()
	require.NoError(t, err)
	require.NoError(t, cleanupCycle(l))
	kept := filepath.Join(t.TempDir(), "kept")
	require.NoError(t, os.Link(l.path, kept))
	require.NoError(t, l.remove())

	open, _ := l.files()
	assert.Zero(t, open)
	text, err := os.ReadFile(kept)
	require.NoError(t, err)
	assert.Equal(t, line+line, string(text))
}

func TestFailedFlushAndCloseAreReported(t *testing.T) {
	forbidLitter(t)
	_, err := measure(t.Context(), 1, func(l *log) error {
		p, err := newPeer(l)
		require.NoError(t, err)
		out := p.Get().out.Get()
		require.NoError(t, out.file.Get().os.Close())
		require.NoError(t, writeLines(out.buf))
		return p.Close()
	})
	assert.ErrorIs(t, err, fs.ErrClosed)
	assert.ErrorContains(t, err, "write")
	assert.ErrorContains(t, err, "close ")
}

func TestInterruptedRunLeavesNothing(t *testing.T) {
	forbidLitter(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := measure(ctx, 10, func(l *log) error {
		cancel()
		return cleanupCycle(l)
	})
	assert.ErrorIs(t, err, context.Canceled)
	assert.Equal(t, 1, r.cycles)
}

func TestMissingTempDirIsReported(t *testing.T) {
	setTempDir(t, filepath.Join(t.TempDir(), "missing"))
	assert.ErrorIs(t, run(t.Context(), io.Discard, 1), fs.ErrNotExist)
}

func TestCountBelowOneIsRefused(t *testing.T) {
	for _, n := range []int{0, -1} {
		assert.EqualError(t, run(t.Context(), io.Discard, n), fmt.Sprintf("-n is %d, but must be at least 1", n))
	}
}
