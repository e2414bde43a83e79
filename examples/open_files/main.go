// Open_files shows why a Go program would count references at all. It makes two
// peers that point at each other, each with a buffered writer on an open file,
// and lets them go, 10,000 times. It does that once with cactus (cactus.go) and
// once with [runtime.AddCleanup] (cleanup.go), and compares the open files.
//
// Usage:
//
//	go run ./examples/open_files [-n cycles]
//
// Try it after "ulimit -n 256" too.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
)

// A result is the state of things when a loop has ended.
type result struct {
	cycles     int
	peak, open int   // files
	lines      int64 // in the file, not in a buffer
	exhausted  bool  // the loop ended early, for lack of file descriptors
}

// measure calls makeCycle n times, on a temporary log that it removes again.
func measure(ctx context.Context, n int, makeCycle func(*log) error) (r result, err error) {
	l, err := newLog()
	if err != nil {
		return r, err
	}
	defer func() { err = errors.Join(err, l.remove()) }()

	for r.cycles < n && !r.exhausted {
		if ctx.Err() != nil {
			return r, context.Cause(ctx)
		}
		switch err := makeCycle(l); {
		case err == nil:
			r.cycles++
		case errors.Is(err, syscall.EMFILE), errors.Is(err, syscall.ENFILE):
			r.exhausted = true
		default:
			return r, err
		}
	}
	r.open, r.peak = l.files()
	r.lines, err = l.lines()
	return r, err
}

func run(ctx context.Context, w io.Writer, n int) error {
	if n < 1 {
		return fmt.Errorf("-n is %d, but must be at least 1", n)
	}
	counted, err := measure(ctx, n, cactusCycle)
	if err != nil {
		return err
	}
	collected, err := measure(ctx, n, cleanupCycle)
	if err != nil {
		return err
	}

	const row = "%-22s %10v %20v\n"
	fmt.Fprintf(w, row, "", "cactus", "runtime.AddCleanup")
	fmt.Fprintf(w, row, "cycles made", counted.cycles, collected.cycles)
	fmt.Fprintf(w, row, "peak of open files", counted.peak, collected.peak)
	fmt.Fprintf(w, row, "still open at the end", counted.open, collected.open)
	fmt.Fprintf(w, row, "lines flushed by then", counted.lines, collected.lines)
	counted.explain(w, "cactus", n)
	collected.explain(w, "runtime.AddCleanup", n)
	return nil
}

func (r result) explain(w io.Writer, name string, n int) {
	if r.exhausted {
		fmt.Fprintf(w, "%s ran out of file descriptors after %d of %d cycles\n", name, r.cycles, n)
	}
}

func main() {
	n := flag.Int("n", 10_000, "number of `cycles` to make and let go")
	flag.Parse()
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "open_files: unexpected argument %q; set the cycles with -n\n", flag.Arg(0))
		os.Exit(2)
	}
	// An interrupted run removes its temporary file too.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Stdout, *n)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "open_files:", err)
		os.Exit(1)
	}
}
