package main

import (
	"cmp"
	"errors"
	"io"
	"os"
	"runtime"
	"sync"
	"time"
)

// A log is a temporary file that each peer opens for itself. It counts how
// many have it open.
type log struct {
	path string

	mu           sync.Mutex // cleanups run on other goroutines
	opened, peak int
	err          error // the first from a cleanup
}

const line = "hello\n"

// writeLines writes one line to each writer.
func writeLines(writers ...io.Writer) error {
	for _, w := range writers {
		if _, err := io.WriteString(w, line); err != nil {
			return err
		}
	}
	return nil
}

func newLog() (*log, error) {
	f, err := os.CreateTemp("", "open_files-*.log")
	if err != nil {
		return nil, err
	}
	return &log{path: f.Name(), err: f.Close()}, nil
}

func (l *log) open() (*os.File, error) {
	f, err := os.OpenFile(l.path, os.O_WRONLY|os.O_APPEND, 0)
	if err == nil {
		l.count(+1)
	}
	return f, err
}

func (l *log) count(change int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.opened += change
	l.peak = max(l.peak, l.opened)
}

func (l *log) record(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.err = cmp.Or(l.err, err)
}

func (l *log) files() (open, peak int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.opened, l.peak
}

// lines counts the lines in the file, without a file descriptor.
func (l *log) lines() (int64, error) {
	info, err := os.Stat(l.path)
	if err != nil {
		return 0, err
	}
	return info.Size() / int64(len(line)), nil
}

// remove deletes the file, and returns the recorded error too. It first gives
// cleanups a few seconds to run, since Windows cannot delete an open file.
func (l *log) remove() error {
	for range 500 {
		if open, _ := l.files(); open == 0 {
			break
		}
		runtime.GC()
		time.Sleep(10 * time.Millisecond)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	return errors.Join(l.err, os.Remove(l.path))
}
