// Package store is a log of bytes, in mapped files, that many goroutines read
// while another appends and compacts. Readers take no lock.
//
//	Store -> Version -> segment, segment, segment
//	reader -> older Version -> some of the same segments
//
// It keeps no manifest, so a store cannot be opened a second time.
package store

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"sync"

	"github.com/cactus-rc/cactus/arc"
)

// A Store may be used from any goroutine. After Close its methods return
// [fs.ErrClosed].
//
// The error from closing a segment goes to whoever leaves it last. That is
// nearly always a method that returns it; but Cell.Load may drop a version that
// has just been replaced, so set [arc.OnCloseError] too.
type Store struct {
	current arc.Cell[Version]
	writer  sync.Mutex // held to replace current
	files   files
}

// A Version is the log as it was at one moment. It never changes.
type Version struct {
	segments []arc.Ref[segment] // adopted, so a Version needs no Close
	size     int64
}

// New returns an empty store that keeps its segments in dir.
func New(dir string) *Store {
	s := &Store{files: files{dir: dir}}
	empty := arc.New(Version{})
	defer empty.Release()
	s.current.Store(empty)
	return s
}

// Snapshot returns the current version, for the caller to close. It stays
// readable whatever happens to the store.
func (s *Store) Snapshot() (arc.Arc[Version], error) {
	v := s.current.Load()
	if v.IsNil() {
		return v, fs.ErrClosed
	}
	return v, nil
}

// ReadAt reads from the current version.
func (s *Store) ReadAt(p []byte, off int64) (int, error) {
	v := s.current.Load()
	if v.IsNil() {
		return 0, fs.ErrClosed
	}
	n, err := v.Get().ReadAt(p, off)
	if closeErr := v.Close(); closeErr != nil {
		err = errors.Join(err, closeErr)
	}
	return n, err
}

// Append adds data to the log, as a new segment.
func (s *Store) Append(data []byte) error {
	return s.update(func(old *Version) (int, io.Reader) { return len(old.segments), bytes.NewReader(data) })
}

// Compact replaces all the segments with one.
func (s *Store) Compact() error {
	return s.update(func(old *Version) (int, io.Reader) { return 0, io.NewSectionReader(old, 0, old.size) })
}

// update publishes a version that keeps the first segments of the old one, and
// ends in a new one.
func (s *Store) update(plan func(old *Version) (keep int, tail io.Reader)) (err error) {
	s.writer.Lock()
	defer s.writer.Unlock()
	old, err := s.Snapshot()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, old.Close()) }()

	keep, tail := plan(old.Get())
	added, err := s.files.create(tail)
	if err != nil {
		return err
	}
	defer added.Release()

	next := arc.New(Version{})
	defer next.Release()
	for i, seg := range old.Get().segments {
		if i < keep {
			addSegment(next.Ref(), seg)
		} else {
			seg.Get().obsolete = true // needs no lock: we hold old, so it closes later
		}
	}
	addSegment(next.Ref(), added.Ref())
	s.current.Store(next)
	return nil
}

func addSegment(to arc.Ref[Version], seg arc.Ref[segment]) {
	arc.Adopt(to, seg)
	v := to.Get()
	v.segments = append(v.segments, seg)
	v.size += int64(seg.Get().data.Len())
}

// Close unmaps the segments that no snapshot is using, and waits for no reader.
// The files of the last version stay.
func (s *Store) Close() error {
	s.writer.Lock()
	last := s.current.Swap(nil)
	s.writer.Unlock()
	if last.IsNil() {
		return fs.ErrClosed
	}
	return last.Close()
}

// Size returns the length of the log.
func (v *Version) Size() int64 { return v.size }

// ReadAt implements [io.ReaderAt].
func (v *Version) ReadAt(p []byte, off int64) (n int, err error) {
	for _, seg := range v.segments {
		data := seg.Get().data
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
