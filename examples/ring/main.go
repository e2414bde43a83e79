// Ring builds the cycle n1 -> n2 -> n3 -> n1 and shows that releasing its only
// handle drops every node. Counting references alone would drop none.
//
// Usage:
//
//	go run ./examples/ring [-n nodes]
package main

import (
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/cactus-rc/cactus"
)

type node struct {
	id     int
	next   cactus.Link[node]
	onDrop func(id int)
}

// Drop is the destructor. It needs no code for the link.
func (n *node) Drop() { n.onDrop(n.id) }

// newRing builds n1 -> n2 -> ... -> n1, and returns the only handle, to n1.
func newRing(size int, onDrop func(id int)) cactus.Rc[node] {
	first := cactus.New(node{id: 1, onDrop: onDrop})
	last := first.Ref() // borrowed, so never released
	for id := 2; id <= size; id++ {
		n := cactus.New(node{id: id, onDrop: onDrop})
		last.Get().next.Set(last, n)
		last = n.Ref()
		n.Release() // the node before it owns it now
	}
	last.Get().next.Set(last, first)
	return first
}

// shown is the most nodes that get a line of their own.
const shown = 5

func run(w io.Writer, size int) error {
	if size < 1 {
		return fmt.Errorf("-n is %d, but a ring needs at least 1 node", size)
	}
	dropped := 0
	ring := newRing(size, func(id int) {
		if dropped++; dropped <= shown {
			fmt.Fprintf(w, "  drop n%d\n", id)
		}
	})

	fmt.Fprintf(w, "built a ring of %d, with one handle to n1\n", size)
	n := ring.Ref()
	for range min(size, shown) {
		next := n.Get().next.Ref()
		fmt.Fprintf(w, "  n%d -> n%d, strong count %d\n", n.Get().id, next.Get().id, n.StrongCount())
		n = next
	}
	printRest(w, size)
	fmt.Fprintf(w, "dropped while held: %d\n", dropped)

	fmt.Fprintln(w, "releasing the handle")
	ring.Release()
	printRest(w, dropped)
	fmt.Fprintf(w, "dropped after release: %d\n", dropped)
	return nil
}

func printRest(w io.Writer, total int) {
	if total > shown {
		fmt.Fprintf(w, "  ... and %d more\n", total-shown)
	}
}

func main() {
	size := flag.Int("n", 3, "number of `nodes` in the ring")
	flag.Parse()
	if flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "ring: unexpected argument %q; set the size with -n\n", flag.Arg(0))
		os.Exit(2)
	}
	if err := run(os.Stdout, *size); err != nil {
		fmt.Fprintln(os.Stderr, "ring:", err)
		os.Exit(2)
	}
}
