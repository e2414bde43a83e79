// Sockets is a small in-memory kernel whose Unix sockets can carry descriptors. A file
// that has been sent stays open while it waits in a socket's queue. So sockets that
// wait in each other's queues keep each other open, after the last descriptor is gone.
// Linux has a garbage collector for this case alone, in net/unix/garbage.c. With an
// arc.Count it takes one Adopt and one Unadopt, which are in file.go.
//
// The program makes the same calls on that kernel, and on one with a hand-written count.
//
// Usage:
//
//	go run ./examples/sockets
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
)

// A system is either kernel.
type system interface {
	Open(ctx context.Context, name string) (int, error)
	Socketpair(ctx context.Context, nameA, nameB string) (int, int, error)
	Send(ctx context.Context, fd int, text string, fds ...int) error
	Receive(ctx context.Context, fd int) (string, []int, error)
	Close(ctx context.Context, fd int) error
}

// tangle sends two sockets over each other, with a file, and closes all the descriptors.
func tangle(ctx context.Context, w io.Writer, s system) error {
	a, b, errPair := s.Socketpair(ctx, "socket a", "socket b")
	log, errOpen := s.Open(ctx, "app.log")
	err := errors.Join(errPair, errOpen,
		s.Send(ctx, a, "this waits in b's queue", a, log),
		s.Send(ctx, b, "this waits in a's queue", b))
	names := map[int]string{a: "socket a", b: "socket b", log: "app.log"}
	for _, fd := range []int{log, a, b} {
		fmt.Fprintln(w, "  Close the descriptor of", names[fd])
		err = errors.Join(err, s.Close(ctx, fd))
	}
	return err
}

func run(w io.Writer) error {
	closed := 0
	onClose := func(_ context.Context, name string) error {
		closed++
		_, err := fmt.Fprintln(w, "    closes", name)
		return err
	}
	show := func(title string, s system) error {
		closed = 0
		fmt.Fprintln(w, title)
		err := tangle(context.Background(), w, s)
		fmt.Fprintf(w, "  %d of 3 files closed\n", closed)
		return err
	}
	return errors.Join(
		show("With a hand-written count:", &handKernel{OnClose: onClose}),
		show("With cactus:", &Kernel{OnClose: onClose}))
}

func main() {
	if len(os.Args) > 1 {
		fmt.Fprintf(os.Stderr, "sockets: unexpected argument %q; it takes none\n", os.Args[1])
		os.Exit(2)
	}
	if err := run(os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "sockets:", err)
		os.Exit(1)
	}
}
