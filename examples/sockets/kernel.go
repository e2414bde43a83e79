package main

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/cactus-rc/cactus/arc"
)

var (
	errBadDescriptor = errors.New("bad descriptor")
	errTableFull     = errors.New("too many open files")
	errNotSocket     = errors.New("not a socket")
	errPeerClosed    = errors.New("the other end has closed")
	errEmpty         = errors.New("no message is waiting")
)

const maxDescriptors = 256

// A Kernel has a table of descriptors. Any goroutines may call its methods at once.
// A call that closes files passes its context to OnClose, and returns the errors.
type Kernel struct {
	OnClose func(ctx context.Context, name string) error

	table [maxDescriptors]atomic.Pointer[File] // each entry has one reference
}

// Open makes an ordinary file.
func (k *Kernel) Open(ctx context.Context, name string) (fd int, err error) {
	return k.install(ctx, k.newFile(name))
}

// Socketpair makes two sockets, each of which receives what the other sends.
func (k *Kernel) Socketpair(ctx context.Context, nameA, nameB string) (fdA, fdB int, err error) {
	a, b := k.newFile(nameA), k.newFile(nameB)
	a.peer, b.peer = b, a
	if fdA, err = k.install(ctx, a); err != nil {
		return -1, -1, errors.Join(err, b.refs.CloseContext(ctx))
	}
	if fdB, err = k.install(ctx, b); err != nil {
		return -1, -1, errors.Join(err, k.Close(ctx, fdA))
	}
	return fdA, fdB, nil
}

// Close ends a descriptor, and closes every file that only it led to.
func (k *Kernel) Close(ctx context.Context, fd int) error {
	if uint(fd) < maxDescriptors {
		if f := k.table[fd].Swap(nil); f != nil {
			return f.refs.CloseContext(ctx)
		}
	}
	return errBadDescriptor
}

// Send sends a text, and the files of some descriptors, to the other end of a socket.
func (k *Kernel) Send(ctx context.Context, fd int, text string, fds ...int) (err error) {
	var held arc.Scope
	defer closeScope(ctx, &held, &err)
	socket, err := k.lookupSocket(&held, fd)
	if err != nil {
		return err
	}
	m := message{text, make([]*File, len(fds))}
	for i, sent := range fds {
		if m.files[i], err = k.lookup(&held, sent); err != nil {
			return err
		}
	}
	if !held.TryHold(&socket.peer.refs) {
		return errPeerClosed
	}
	socket.peer.enqueue(m)
	return nil
}

// Receive returns a socket's oldest message, with a new descriptor for each of its files.
// It does not wait. As in Linux, a file for which the table has no room is lost.
func (k *Kernel) Receive(ctx context.Context, fd int) (text string, fds []int, err error) {
	var held arc.Scope
	defer closeScope(ctx, &held, &err)
	socket, err := k.lookupSocket(&held, fd)
	if err != nil {
		return "", nil, err
	}
	m, err := socket.dequeue()
	for _, f := range m.files {
		if received, refused := k.install(ctx, f); refused != nil {
			err = errors.Join(err, refused)
		} else {
			fds = append(fds, received)
		}
	}
	return m.text, fds, err
}

// install moves one reference to f into the lowest free descriptor, or else ends it.
func (k *Kernel) install(ctx context.Context, f *File) (fd int, err error) {
	for fd := range k.table {
		if k.table[fd].Load() == nil && k.table[fd].CompareAndSwap(nil, f) {
			return fd, nil
		}
	}
	return -1, errors.Join(errTableFull, f.refs.CloseContext(ctx))
}

// lookup returns a descriptor's file, which held keeps open. It takes no lock, so the
// file may close between the two steps, and TryHold then refuses it.
func (k *Kernel) lookup(held *arc.Scope, fd int) (*File, error) {
	if uint(fd) < maxDescriptors {
		if f := k.table[fd].Load(); f != nil && held.TryHold(&f.refs) {
			return f, nil
		}
	}
	return nil, errBadDescriptor
}

func (k *Kernel) lookupSocket(held *arc.Scope, fd int) (*File, error) {
	f, err := k.lookup(held, fd)
	if err == nil && f.peer == nil {
		return nil, errNotSocket
	}
	return f, err
}

// closeScope ends a call. That closes any file whose last descriptor has gone meanwhile.
func closeScope(ctx context.Context, held *arc.Scope, err *error) {
	if failed := held.CloseContext(ctx); failed != nil {
		*err = errors.Join(*err, failed)
	}
}
