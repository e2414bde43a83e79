package bench

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/exp/mmap"

	"github.com/cactus-rc/cactus/examples/snapshots/store"
)

// A countedStore is the read path of examples/snapshots, counted by hand. The
// lock keeps a version from being freed between its load and its count.
type countedStore struct {
	mu      sync.RWMutex
	current *countedVersion
}

type countedVersion struct {
	refs     atomic.Int32
	segments []*countedSegment
}

type countedSegment struct {
	refs atomic.Int32
	data *mmap.ReaderAt
}

func (s *countedStore) ReadAt(p []byte, off int64) (int, error) {
	s.mu.RLock()
	v := s.current
	if v == nil {
		s.mu.RUnlock()
		return 0, fs.ErrClosed
	}
	v.refs.Add(1)
	s.mu.RUnlock()
	n, err := v.readAt(p, off)
	if closeErr := v.unref(); closeErr != nil {
		err = errors.Join(err, closeErr)
	}
	return n, err
}

func (s *countedStore) Close() error {
	s.mu.Lock()
	last := s.current
	s.current = nil
	s.mu.Unlock()
	return last.unref()
}

func (v *countedVersion) unref() (err error) {
	if v.refs.Add(-1) > 0 {
		return nil
	}
	for _, seg := range v.segments {
		if seg.refs.Add(-1) == 0 {
			err = errors.Join(err, seg.data.Close())
		}
	}
	return err
}

// readAt must stay the same as store.Version.ReadAt, but for the handles.
func (v *countedVersion) readAt(p []byte, off int64) (n int, err error) {
	for _, seg := range v.segments {
		data := seg.data
		if size := int64(data.Len()); off >= size {
			off -= size
			continue
		}
		read, err := data.ReadAt(p[n:], off)
		n += read
		if !errors.Is(err, io.EOF) {
			return n, err
		}
		off = 0
	}
	return n, io.EOF
}

// BenchmarkSnapshotRead takes the current version, reads a record from one of
// its segments, and lets it go.
func BenchmarkSnapshotRead(b *testing.B) {
	const segments, segmentSize, recordSize = 4, 4096, 64

	shared, counted := store.New(b.TempDir()), &countedStore{current: &countedVersion{}}
	counted.current.refs.Store(1)
	dir := b.TempDir()
	for i := range segments {
		content := bytes.Repeat([]byte{byte(i)}, segmentSize)
		require.NoError(b, shared.Append(content))

		path := filepath.Join(dir, strconv.Itoa(i))
		require.NoError(b, os.WriteFile(path, content, 0o600))
		data, err := mmap.Open(path)
		require.NoError(b, err)
		seg := &countedSegment{data: data}
		seg.refs.Store(1)
		counted.current.segments = append(counted.current.segments, seg)
	}

	reads := func(from io.ReaderAt) func(n int) {
		return func(n int) {
			record := make([]byte, recordSize, 256) // in cache lines of its own
			for i := range uint(n) {
				off := i * recordSize % (segments * segmentSize)
				if _, err := from.ReadAt(record, int64(off)); err != nil || record[0] != byte(off/segmentSize) {
					b.Errorf("at %d: read %d, error %v", off, record[0], err)
					return
				}
			}
		}
	}
	together(b, "cactus", reads(shared))
	together(b, "counted", reads(counted))
	require.NoError(b, errors.Join(shared.Close(), counted.Close()))
}
