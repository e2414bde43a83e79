package store

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/cactustest"
)

func storeOf(t *testing.T, segments ...string) *Store {
	cactustest.CheckLeaks(t)
	s := New(t.TempDir())
	for _, data := range segments {
		require.NoError(t, s.Append([]byte(data)))
	}
	return s
}

func filesOf(t *testing.T, s *Store) []string {
	entries, err := os.ReadDir(s.files.dir)
	require.NoError(t, err)
	var paths []string
	for _, e := range entries {
		paths = append(paths, filepath.Join(s.files.dir, e.Name()))
	}
	return paths
}

func requireContent(t *testing.T, want string, r io.ReaderAt) {
	require.NoError(t, iotest.TestReader(io.NewSectionReader(r, 0, int64(len(want))), []byte(want)))
	n, err := r.ReadAt(make([]byte, len(want)+1), 0)
	require.ErrorIs(t, err, io.EOF)
	require.Equal(t, len(want), n)
}

func TestReadsCrossSegments(t *testing.T) {
	s := storeOf(t, "one ", "", "two ", "three")
	requireContent(t, "one two three", s)
	_, err := s.ReadAt(make([]byte, 1), -1)
	assert.ErrorContains(t, err, "offset -1")

	require.NoError(t, s.Compact())
	requireContent(t, "one two three", s)
	require.NoError(t, s.Close())
	assert.Equal(t, Stats{Made: 5, Deleted: 4, PeakMapped: 5}, s.Stats())
	assert.Len(t, filesOf(t, s), 1)
}

func TestSnapshotOutlivesCompactionAndClose(t *testing.T) {
	s := storeOf(t, "a", "b")
	v, err := s.Snapshot()
	require.NoError(t, err)
	require.NoError(t, s.Append([]byte("c")))
	require.NoError(t, s.Compact())
	require.NoError(t, s.Close())
	assert.Equal(t, Stats{Made: 4, Deleted: 1, Mapped: 2, PeakMapped: 4}, s.Stats())
	requireContent(t, "ab", v.Get())

	require.NoError(t, v.Close())
	assert.Equal(t, Stats{Made: 4, Deleted: 3, PeakMapped: 4}, s.Stats())
	assert.Len(t, filesOf(t, s), 1)
}

// storeThatCannotDelete has two segments whose files are gone already.
func storeThatCannotDelete(t *testing.T) *Store {
	if runtime.GOOS == "windows" {
		t.Skip("a mapped file cannot be removed")
	}
	s := storeOf(t, "a", "b")
	for _, path := range filesOf(t, s) {
		require.NoError(t, os.Remove(path))
	}
	t.Cleanup(func() {
		require.NoError(t, s.Close())
		assert.Equal(t, Stats{Made: 3, PeakMapped: 3}, s.Stats())
	})
	return s
}

func TestFailingCloseReachesTheWriter(t *testing.T) {
	assert.ErrorIs(t, storeThatCannotDelete(t).Compact(), fs.ErrNotExist)
}

func TestFailingCloseReachesTheLastReader(t *testing.T) {
	s := storeThatCannotDelete(t)
	var paths []string
	v, err := s.Snapshot()
	require.NoError(t, err)
	for _, seg := range v.Get().segments {
		paths = append(paths, seg.Get().path)
	}
	require.NoError(t, s.Compact())

	closed := make(chan error)
	go func() { closed <- v.Close() }()
	err = <-closed
	assert.ErrorIs(t, err, fs.ErrNotExist)
	assert.ErrorContains(t, err, paths[0])
	assert.ErrorContains(t, err, paths[1])
}

func TestFailedWriteChangesNothing(t *testing.T) {
	s := storeOf(t, "a")
	err := s.update(func(*Version) (int, io.Reader) { return 0, iotest.ErrReader(io.ErrNoProgress) })
	assert.ErrorIs(t, err, io.ErrNoProgress)
	requireContent(t, "a", s)
	require.NoError(t, s.Close())
	assert.Len(t, filesOf(t, s), 1)
}

func TestClosedStoreRefuses(t *testing.T) {
	s := storeOf(t)
	require.NoError(t, s.Close())
	_, readErr := s.ReadAt(nil, 0)
	v, snapshotErr := s.Snapshot()
	defer v.Release()
	for _, err := range []error{readErr, snapshotErr, s.Append(nil), s.Compact(), s.Close()} {
		assert.ErrorIs(t, err, fs.ErrClosed)
	}
}
