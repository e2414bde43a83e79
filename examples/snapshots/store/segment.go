package store

import (
	"errors"
	"io"
	"os"
	"sync"

	"golang.org/x/exp/mmap"

	"github.com/cactus-rc/cactus/arc"
)

// A segment is a mapped file. A read that overlapped its Close would crash.
type segment struct {
	data     *mmap.ReaderAt
	path     string
	obsolete bool // the current version no longer has it
	files    *files
}

// Close runs on the goroutine that leaves the last version with this segment.
func (s *segment) Close() error {
	err := s.data.Close()
	s.files.count(Stats{Mapped: -1})
	if !s.obsolete {
		return err
	}
	removeErr := os.Remove(s.path)
	if removeErr == nil {
		s.files.count(Stats{Deleted: 1})
	}
	return errors.Join(err, removeErr)
}

// files makes segments, and counts them.
type files struct {
	dir string

	mu    sync.Mutex
	stats Stats // guarded by mu
}

// create writes and maps a segment. If it fails, it leaves no file.
func (f *files) create(content io.Reader) (arc.Arc[segment], error) {
	file, err := os.CreateTemp(f.dir, "*.segment")
	if err != nil {
		return arc.Arc[segment]{}, err
	}
	var data *mmap.ReaderAt
	_, err = io.Copy(file, content)
	if err = errors.Join(err, file.Close()); err == nil {
		data, err = mmap.Open(file.Name())
	}
	if err != nil {
		return arc.Arc[segment]{}, errors.Join(err, os.Remove(file.Name()))
	}
	f.count(Stats{Made: 1, Mapped: 1})
	seg := arc.NewCloser(segment{data: data, path: file.Name(), files: f})
	// Many versions own a segment. Unsealed, it would make them all share one lock,
	// and would hide a leaked snapshot from inspect.ReportLeaks.
	arc.Seal(seg)
	return seg, nil
}

// Stats counts segments.
type Stats struct{ Made, Deleted, Mapped, PeakMapped int }

// Stats returns the counts so far, also after Close.
func (s *Store) Stats() Stats {
	s.files.mu.Lock()
	defer s.files.mu.Unlock()
	return s.files.stats
}

func (f *files) count(change Stats) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.stats.Made += change.Made
	f.stats.Deleted += change.Deleted
	f.stats.Mapped += change.Mapped
	f.stats.PeakMapped = max(f.stats.PeakMapped, f.stats.Mapped)
}
