// Buffers passes pooled buffers between goroutines behind a Ref and Free interface,
// with an arc.Count in the place of a hand-written count. One goroutine reads a file
// and slices each buffer at its newlines. A second hashes the slices, and a third
// counts the lines. Once the pools are warm, no buffer or slice is allocated.
// The code to copy is in buffer.go.
//
// Usage:
//
//	go run ./examples/buffers file
package main

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"sync"
)

// queueLength is the number of slices that may wait for each consumer.
const queueLength = 64

// split sends each slice of r to all the consumers, which free it. A slice ends
// after a newline, or at the end of its buffer.
func split(r io.Reader, consumers ...chan<- Buffer) error {
	for {
		buf, err := readBuffer(r)
		from := 0
		for line := range bytes.Lines(buf.Bytes()) {
			slice := buf.Slice(from, from+len(line))
			from += len(line)
			for _, c := range consumers {
				slice.Ref()
				c <- slice
			}
			slice.Free()
		}
		buf.Free() // its slices keep it out of the pool
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

type summary struct {
	slices, lines int
	sha256        [sha256.Size]byte
}

func summarize(r io.Reader) (summary, error) {
	var sum summary
	var wg sync.WaitGroup
	toHash, toCount := make(chan Buffer, queueLength), make(chan Buffer, queueLength)
	wg.Go(func() {
		hash := sha256.New()
		for slice := range toHash {
			hash.Write(slice.Bytes())
			slice.Free()
		}
		sum.sha256 = [sha256.Size]byte(hash.Sum(nil))
	})
	wg.Go(func() {
		for slice := range toCount {
			sum.slices++
			sum.lines += bytes.Count(slice.Bytes(), []byte("\n"))
			slice.Free()
		}
	})
	err := split(r, toHash, toCount)
	close(toHash)
	close(toCount)
	wg.Wait()
	return sum, err
}

func run(w io.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	sum, err := summarize(file)
	runtime.ReadMemStats(&after)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "sha256       %x\nlines        %d\nslices       %d\nallocations  %d\n",
		sum.sha256, sum.lines, sum.slices, after.Mallocs-before.Mallocs)
	return err
}

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: buffers file")
		os.Exit(2)
	}
	if err := run(os.Stdout, os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "buffers:", err)
		os.Exit(1)
	}
}
