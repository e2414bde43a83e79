// Snapshots shares mapped files between goroutines with package arc. Readers
// check random records of a store while a writer appends and compacts. Each
// segment is unmapped, and deleted if it is obsolete, by whoever leaves it last.
// The code to copy is in package store.
//
// Usage:
//
//	go run ./examples/snapshots [-n appends] [-readers goroutines]
package main

import (
	"context"
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/signal"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/examples/snapshots/store"
)

// Each record holds its own offset.
const (
	recordSize       = 8
	segmentSize      = 64 * recordSize
	appendsToCompact = 8
	maxReaders       = 10_000
)

// write appends segments from the one numbered from, up to but not including to.
func write(ctx context.Context, s *store.Store, from, to int) error {
	for i := from; i < to && ctx.Err() == nil; i++ {
		var data []byte
		for len(data) < segmentSize {
			data = binary.BigEndian.AppendUint64(data, uint64(i)*segmentSize+uint64(len(data)))
		}
		if err := s.Append(data); err != nil {
			return err
		}
		if (i+1)%appendsToCompact == 0 {
			if err := s.Compact(); err != nil {
				return err
			}
		}
	}
	return nil
}

// read checks a random record of the current version.
func read(s *store.Store) (err error) {
	v, err := s.Snapshot()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, v.Close()) }()

	runtime.Gosched() // a reader that takes its time, so that versions overlap
	var record [recordSize]byte
	off := rand.N(v.Get().Size()/recordSize) * recordSize
	if _, err := v.Get().ReadAt(record[:], off); err != nil {
		return err
	}
	if got := binary.BigEndian.Uint64(record[:]); got != uint64(off) {
		return fmt.Errorf("the record at %d holds %d", off, got)
	}
	return nil
}

// exercise reads s on many goroutines for as long as it takes to write it, and
// closes it. The first error stops them all.
func exercise(ctx context.Context, s *store.Store, appends, readers int) (reads int64, err error) {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	arc.OnCloseError(fail)
	defer arc.OnCloseError(nil)
	if err := write(context.WithoutCancel(ctx), s, 0, 1); err != nil { // something to read
		return 0, errors.Join(err, s.Close())
	}

	var written atomic.Bool
	var count atomic.Int64
	var wg sync.WaitGroup
	for range readers {
		wg.Go(func() {
			for last := false; !last; last = written.Load() {
				if err := read(s); err != nil {
					fail(err)
					return
				}
				count.Add(1)
			}
		})
	}
	err = write(ctx, s, 1, appends)
	written.Store(true)
	wg.Wait()
	return count.Load(), errors.Join(err, context.Cause(ctx), s.Close())
}

func run(ctx context.Context, w io.Writer, appends, readers int) (err error) {
	switch {
	case appends < 1:
		return fmt.Errorf("-n is %d, but must be at least 1", appends)
	case readers < 0 || readers > maxReaders:
		return fmt.Errorf("-readers is %d, but must be from 0 to %d", readers, maxReaders)
	}
	dir, err := os.MkdirTemp("", "snapshots-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()

	s := store.New(dir)
	reads, err := exercise(ctx, s, appends, readers)
	if err != nil {
		return err
	}
	const row = "%-20s %10d\n"
	stats := s.Stats()
	fmt.Fprintf(w, row, "reads done", reads)
	fmt.Fprintf(w, row, "segments made", stats.Made)
	fmt.Fprintf(w, row, "segments deleted", stats.Deleted)
	fmt.Fprintf(w, row, "mapped at the peak", stats.PeakMapped)
	fmt.Fprintf(w, row, "mapped at the end", stats.Mapped)
	return nil
}

func main() {
	appends := flag.Int("n", 1000, "number of `appends`")
	readers := flag.Int("readers", 8, "number of `goroutines` that read")
	flag.Parse()
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "snapshots: unexpected argument %q; the flags are -n and -readers\n", flag.Arg(0))
		os.Exit(2)
	}
	// An interrupted run removes its files too.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Stdout, *appends, *readers)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "snapshots:", err)
		os.Exit(1)
	}
}
