package main

import (
	"bufio"
	"runtime"
)

// A plainPeer is a peer that is left to Go's collector.
type plainPeer struct {
	other *plainPeer
	out   *bufio.Writer
}

func newPlainPeer(l *log) (*plainPeer, error) {
	opened, err := l.open()
	if err != nil {
		return nil, err
	}
	p := &plainPeer{out: bufio.NewWriter(opened)}
	// Cleanups run in any order, so a single one must both flush and close.
	// It has no caller to return an error to.
	runtime.AddCleanup(p, func(out *bufio.Writer) {
		l.record(out.Flush())
		l.record(opened.Close())
		l.count(-1)
	}, p.out)
	return p, nil
}

// cleanupCycle leaves its files open until some later collection. That comes
// when memory has grown, however few file descriptors are left.
func cleanupCycle(l *log) error {
	a, err := newPlainPeer(l)
	if err != nil {
		return err
	}
	b, err := newPlainPeer(l)
	if err != nil {
		return err
	}

	a.other, b.other = b, a
	defer runtime.KeepAlive(a) // or a cleanup might flush during the write
	return writeLines(a.out, b.out)
}
