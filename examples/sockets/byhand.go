package main

// The same kernel with a hand-written count, for main and the benchmarks to compare
// with. A queue has a reference to each file in it, so a cycle of sockets never closes.

import (
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"
)

type handFile struct {
	refs   atomic.Int32
	kernel *handKernel
	name   string
	peer   *handFile

	mu     sync.Mutex
	queue  []handMessage
	hungUp bool
}

type handMessage struct {
	text  string
	files []*handFile
}

func (f *handFile) tryRetain() bool {
	for n := f.refs.Load(); n > 0; n = f.refs.Load() {
		if f.refs.CompareAndSwap(n, n+1) {
			return true
		}
	}
	return false
}

// release ends a reference, and adds to *err the errors of the files that this closes.
func (f *handFile) release(ctx context.Context, err *error) {
	if f.refs.Add(-1) > 0 {
		return
	}
	if f.peer != nil {
		f.peer.mu.Lock()
		f.peer.hungUp = true
		f.peer.mu.Unlock()
	}
	if failed := f.kernel.OnClose(ctx, f.name); failed != nil {
		*err = errors.Join(*err, failed)
	}
	for _, m := range f.queue {
		m.release(ctx, err)
	}
	f.name, f.queue = "", nil // the peer still points at f
}

func (m *handMessage) release(ctx context.Context, err *error) {
	for _, f := range m.files {
		f.release(ctx, err)
	}
}

func (f *handFile) enqueue(m handMessage) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.queue = append(f.queue, m)
}

func (f *handFile) dequeue() (m handMessage, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	switch {
	case len(f.queue) > 0:
		m = f.queue[0]
		f.queue[0], f.queue = handMessage{}, f.queue[1:]
		return m, nil
	case f.hungUp:
		return m, io.EOF
	}
	return m, errEmpty
}

type handKernel struct {
	OnClose func(ctx context.Context, name string) error

	table [maxDescriptors]atomic.Pointer[handFile]
}

func (k *handKernel) newFile(name string) *handFile {
	f := &handFile{kernel: k, name: name}
	f.refs.Store(1)
	return f
}

func (k *handKernel) Open(ctx context.Context, name string) (fd int, err error) {
	fd = k.install(ctx, k.newFile(name), &err)
	return fd, err
}

func (k *handKernel) Socketpair(ctx context.Context, nameA, nameB string) (fdA, fdB int, err error) {
	a, b := k.newFile(nameA), k.newFile(nameB)
	a.peer, b.peer = b, a
	if fdA = k.install(ctx, a, &err); err != nil {
		b.release(ctx, &err)
		return -1, -1, err
	}
	if fdB = k.install(ctx, b, &err); err != nil {
		return -1, -1, errors.Join(err, k.Close(ctx, fdA))
	}
	return fdA, fdB, nil
}

func (k *handKernel) Close(ctx context.Context, fd int) (err error) {
	if uint(fd) < maxDescriptors {
		if f := k.table[fd].Swap(nil); f != nil {
			f.release(ctx, &err)
			return err
		}
	}
	return errBadDescriptor
}

func (k *handKernel) Send(ctx context.Context, fd int, text string, fds ...int) (err error) {
	socket := k.lookup(fd)
	if socket == nil {
		return errBadDescriptor
	}
	defer socket.release(ctx, &err)
	if socket.peer == nil {
		return errNotSocket
	}
	m := handMessage{text, make([]*handFile, 0, len(fds))}
	defer m.release(ctx, &err)
	for _, sent := range fds {
		f := k.lookup(sent)
		if f == nil {
			return errBadDescriptor
		}
		m.files = append(m.files, f)
	}
	if !socket.peer.tryRetain() {
		return errPeerClosed
	}
	defer socket.peer.release(ctx, &err)
	socket.peer.enqueue(m)
	m.files = nil // the queue has their references now
	return nil
}

func (k *handKernel) Receive(ctx context.Context, fd int) (text string, fds []int, err error) {
	socket := k.lookup(fd)
	if socket == nil {
		return "", nil, errBadDescriptor
	}
	defer socket.release(ctx, &err)
	if socket.peer == nil {
		return "", nil, errNotSocket
	}
	m, err := socket.dequeue()
	for _, f := range m.files {
		if received := k.install(ctx, f, &err); received >= 0 {
			fds = append(fds, received)
		}
	}
	return m.text, fds, err
}

func (k *handKernel) install(ctx context.Context, f *handFile, err *error) (fd int) {
	for fd := range k.table {
		if k.table[fd].Load() == nil && k.table[fd].CompareAndSwap(nil, f) {
			return fd
		}
	}
	*err = errors.Join(*err, errTableFull)
	f.release(ctx, err)
	return -1
}

func (k *handKernel) lookup(fd int) *handFile {
	if uint(fd) < maxDescriptors {
		if f := k.table[fd].Load(); f != nil && f.tryRetain() {
			return f
		}
	}
	return nil
}
