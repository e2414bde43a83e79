package main

import (
	"context"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/cactustest"
	"github.com/cactus-rc/cactus/examples/snapshots/store"
)

func TestMain(m *testing.M) { cactustest.CheckMain(m) }

func countFiles(t *testing.T, dir string) int {
	files, err := os.ReadDir(dir)
	require.NoError(t, err)
	return len(files)
}

func TestNoReadFailsAndOnlyTheLastVersionIsLeft(t *testing.T) {
	dir := t.TempDir()
	s := store.New(dir)
	reads, err := exercise(t.Context(), s, 10*appendsToCompact+2, 4)
	require.NoError(t, err)
	assert.GreaterOrEqual(t, reads, int64(4))
	stats := s.Stats()
	assert.Equal(t, store.Stats{Made: 92, Deleted: 89, PeakMapped: stats.PeakMapped}, stats)
	assert.LessOrEqual(t, stats.PeakMapped, (4+1)*(appendsToCompact+2), "a version for each goroutine")
	assert.Equal(t, 3, countFiles(t, dir))
}

func TestWrongRecordIsReported(t *testing.T) {
	s := store.New(t.TempDir())
	require.NoError(t, s.Append([]byte{7: 1}))
	assert.EqualError(t, read(s), "the record at 0 holds 1")
	require.NoError(t, s.Close())
}

func TestFailedWriteIsReported(t *testing.T) {
	_, err := exercise(t.Context(), store.New(filepath.Join(t.TempDir(), "missing")), 1, 1)
	assert.ErrorIs(t, err, fs.ErrNotExist)
}

func TestRunLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	t.Setenv("TMP", dir) // Windows

	var out strings.Builder
	require.NoError(t, run(t.Context(), &out, 16, 0))
	assert.Equal(t, `
reads done                    0
segments made                18
segments deleted             17
mapped at the peak           10
mapped at the end             0
`, "\n"+out.String())

	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	assert.ErrorIs(t, run(interrupted, io.Discard, 1000, 2), context.Canceled)
	assert.Zero(t, countFiles(t, dir))
}

func TestBadCountsAreRefused(t *testing.T) {
	assert.EqualError(t, run(t.Context(), io.Discard, 0, 1), "-n is 0, but must be at least 1")
	assert.EqualError(t, run(t.Context(), io.Discard, 1, -1), "-readers is -1, but must be from 0 to 10000")
	assert.ErrorContains(t, run(t.Context(), io.Discard, 1, maxReaders+1), "-readers is 10001")
}
