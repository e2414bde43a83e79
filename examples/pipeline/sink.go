package main

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"sync"
	"time"
)

// A file is the output of a sink. Its buffer remembers the first error, for Close to return.
type file struct {
	out io.Closer

	mu     sync.Mutex
	buffer *bufio.Writer // guarded by mu
}

func openToAppend(path string) (io.WriteCloser, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
}

func (h *host) newFile(path string) (*file, error) {
	out, err := h.openFile(path)
	if err != nil {
		return nil, err
	}
	return &file{out: out, buffer: bufio.NewWriter(out)}, nil
}

func (f *file) write(line string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	_, _ = f.buffer.WriteString(line)
}

func (f *file) flush() error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.buffer.Flush()
}

// keepFlushed flushes each second, and at the end. A disk that stalls then blocks this
// goroutine, and not the reload or the shutdown that let go of the sink.
func (f *file) keepFlushed(ctx context.Context) {
	for tick := time.Tick(time.Second); ; {
		select {
		case <-tick:
			_ = f.flush()
		case <-ctx.Done():
			_ = f.flush()
			return
		}
	}
}

func (f *file) Close() error { return errors.Join(f.flush(), f.out.Close()) }
