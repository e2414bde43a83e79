package main

import (
	"bufio"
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

// A Drop returns nothing, so these leave their errors with the log.

func (w *writer) Drop() { w.file.Get().log.record(w.buf.Flush()) }
func (f *file) Drop()   { f.log.close(f.os) }

// newPeer returns a handle that the caller must release.
func newPeer(l *log) (cactus.Rc[peer], error) {
	opened, err := l.open()
	if err != nil {
		return cactus.Rc[peer]{}, err
	}
	f := cactus.New(file{os: opened, log: l})
	defer f.Release()

	w := cactus.New(writer{buf: bufio.NewWriter(opened)})
	defer w.Release()
	w.Get().file.Set(w, f)

	p := cactus.New(peer{})
	p.Get().out.Set(p, w)
	return p, nil
}

// cactusCycle has flushed and closed all that it opened when it returns.
func cactusCycle(l *log) error {
	a, err := newPeer(l)
	if err != nil {
		return err
	}
	defer a.Release()
	b, err := newPeer(l)
	if err != nil {
		return err
	}
	defer b.Release()

	a.Get().other.Set(a, b)
	b.Get().other.Set(b, a)
	return writeLines(a.Get().out.Get().buf, b.Get().out.Get().buf)
}
