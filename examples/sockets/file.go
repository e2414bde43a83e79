package main

import (
	"context"
	"io"
	"sync"

	"github.com/cactus-rc/cactus/arc"
)

// A File is an ordinary file or a socket. Each descriptor and each call under way has
// one reference to it, and each queue that it waits in has a link to it.
type File struct {
	refs   arc.Count[File]
	kernel *Kernel
	name   string
	peer   *File // the other end of a socket; it may have closed

	mu     sync.Mutex // the peer's close takes it, so no file may close under it
	queue  []message  // what the peer has sent; the socket has adopted each file here
	hungUp bool       // the peer has closed
}

type message struct {
	text  string
	files []*File
}

// newFile returns a file with one reference.
func (k *Kernel) newFile(name string) *File {
	f := &File{kernel: k, name: name}
	f.refs.InitContext(f, (*File).close)
	return f
}

// close runs once no descriptor leads to f, directly or through queues. It need not
// unadopt the files in f's own queue, since links end with their owner.
func (f *File) close(ctx context.Context) error {
	if f.peer != nil {
		f.peer.mu.Lock()
		f.peer.hungUp = true
		f.peer.mu.Unlock()
	}
	name := f.name
	f.name, f.queue = "", nil // the peer still points at f, and a Count zeroes nothing
	return f.kernel.OnClose(ctx, name)
}

// enqueue makes f an owner of the message's files. If f is among them, or waits in the
// queue of one of them, that makes a cycle.
func (f *File) enqueue(m message) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, sent := range m.files {
		arc.Adopt(&f.refs, &sent.refs)
	}
	f.queue = append(f.queue, m)
}

// dequeue returns the oldest message, with one reference to each of its files.
func (f *File) dequeue() (message, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.queue) == 0 && f.hungUp {
		return message{}, io.EOF
	} else if len(f.queue) == 0 {
		return message{}, errEmpty
	}
	m := f.queue[0]
	f.queue[0], f.queue = message{}, f.queue[1:]
	for _, sent := range m.files {
		sent.refs.Retain() // first, or Unadopt would close it
		arc.Unadopt(&f.refs, &sent.refs)
	}
	return m, nil
}
