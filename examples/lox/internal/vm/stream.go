package vm

import (
	"errors"
	"io"
	"io/fs"
	"syscall"
	"time"
)

// mayBlock reports whether a stream is a pipe, a terminal or the like, on which a
// call can wait for ever.
func mayBlock(stream any) bool {
	f, ok := stream.(interface{ Stat() (fs.FileInfo, error) })
	if !ok {
		return false
	}
	info, err := f.Stat()
	return err != nil || !info.Mode().IsRegular()
}

// await returns the results of call, unless giveUp returns an error first. It asks
// that from time to time after an interrupt. No portable means ends a call that is
// blocked, so one that is given up stays behind on a goroutine.
func await[T any](vm *VM, call func() (T, error), giveUp func() error) (result T, err error) {
	var value T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = call()
		done <- err
	}()
	select {
	case err = <-done:
		return value, err
	case <-vm.stop.interrupted:
	}
	for {
		select {
		case err = <-done:
			return value, err
		case <-time.After(10 * time.Millisecond):
			if err = giveUp(); err != nil {
				return result, err
			}
		}
	}
}

// A pipe reads or writes a stream that may block, so that an interrupt ends the wait.
type pipe struct {
	vm       *VM
	transfer func([]byte) (int, error)
	buffer   [4096]byte // its own, since a call that is given up keeps it
	err      error      // the first; transfer is not called again
}

func (p *pipe) await(n int, giveUp func() error) (done int, err error) {
	done, p.err = await(p.vm, func() (int, error) { return p.transfer(p.buffer[:n]) }, giveUp)
	return done, p.err
}

// Read waits for as long as the code that reads may run.
func (p *pipe) Read(data []byte) (int, error) {
	if p.err != nil {
		return 0, p.err
	}
	n, err := p.await(min(len(data), len(p.buffer)), p.vm.checkStop)
	return copy(data, p.buffer[:n]), err
}

var errStalled = errors.New("its reader has stalled")

// Write goes on after an interrupt for as long as the reader takes something.
func (p *pipe) Write(data []byte) (written int, err error) {
	for written < len(data) && p.err == nil {
		var deadline time.Time
		n, _ := p.await(copy(p.buffer[:], data[written:]), func() error {
			now := p.vm.notice()
			if deadline.IsZero() {
				deadline = now.Add(p.vm.stop.grace)
			}
			if now.After(deadline) || p.vm.overdue(now) {
				return errStalled
			}
			return nil
		})
		written += n
	}
	return written, p.err
}

// reader returns r, in a form that an interrupt can stop waiting for.
func (vm *VM) reader(r io.Reader) io.Reader {
	if mayBlock(r) {
		return &pipe{vm: vm, transfer: r.Read}
	}
	return r
}

// writer is as reader.
func (vm *VM) writer(w io.Writer) io.Writer {
	if mayBlock(w) {
		return &pipe{vm: vm, transfer: w.Write}
	}
	return w
}

// An errorStream is standard error. It stops the machine when its reader has gone.
type errorStream struct {
	vm *VM
	io.Writer
}

func (s errorStream) Write(data []byte) (int, error) {
	n, err := s.Writer.Write(data)
	if errors.Is(err, syscall.EPIPE) {
		s.vm.loseOutput()
	}
	return n, err
}
