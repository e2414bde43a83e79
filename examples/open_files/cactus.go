package main

import (
	"bufio"
	"cmp"
	"os"

	"github.com/cactus-rc/cactus"
)

// Two peers own each other, and each owns a writer, which owns a file:
//
//	file <- writer <- peer <-> peer -> writer -> file
//
// Owners are dropped first, so a writer is flushed before its file closes.
type peer struct {
	other cactus.Link[peer]
	out   cactus.Link[writer]
}

type writer struct {
	buf  *bufio.Writer
	file cactus.Link[file]
}

type file struct {
	os  *os.File
	log *log
}

func (w *writer) Close() error { return w.buf.Flush() }

func (f *file) Close() error {
	defer f.log.count(-1)
	return f.os.Close()
}

// newPeer returns a handle that the caller must close.
func newPeer(l *log) (cactus.Rc[peer], error) {
	opened, err := l.open()
	if err != nil {
		return cactus.Rc[peer]{}, err
	}
	f := cactus.NewCloser(file{os: opened, log: l})
	defer f.Release()

	w := cactus.NewCloser(writer{buf: bufio.NewWriter(opened)})
	defer w.Release()
	w.Get().file.Set(w, f)

	p := cactus.New(peer{})
	p.Get().out.Set(p, w)
	return p, nil
}

// cactusCycle has flushed and closed all that it opened when it returns.
func cactusCycle(l *log) (err error) {
	a, err := newPeer(l)
	if err != nil {
		return err
	}
	// This is the last handle, so its Close returns the errors of both writers and
	// both files. They come first, since the caller forgives a failed open.
	defer func() { err = cmp.Or(a.Close(), err) }()
	b, err := newPeer(l)
	if err != nil {
		return err
	}
	defer b.Release()

	a.Get().other.Set(a, b)
	b.Get().other.Set(b, a)
	return writeLines(a.Get().out.Get().buf, b.Get().out.Get().buf)
}
