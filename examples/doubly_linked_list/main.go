// Doubly_linked_list fills a circular list, whose nodes own both neighbours,
// with ten strings of 1 MiB, and shows when each is dropped. The list itself is
// in list.go.
//
// Usage:
//
//	go run ./examples/doubly_linked_list
package main

import (
	"fmt"
	"io"
	"os"
	"strings"
)

const mib = 1 << 20

func run(w io.Writer) {
	dropped := 0
	list := List[string]{OnDrop: func(s string) { dropped += len(s) / mib }}
	for _, letter := range "abcdefghij" {
		list.PushBack(strings.Repeat(string(letter), mib))
	}
	printInitials(w, &list)

	popped := list.PopFront()
	fmt.Fprintf(w, "popped %.1s\n", popped.Get().Value)
	printInitials(w, &list)
	fmt.Fprintf(w, "popped node: strong count %d (our handle)\n", popped.StrongCount())
	fmt.Fprintf(w, "new head: strong count %d (the list and two neighbours)\n", list.Front().StrongCount())

	weak := popped.Downgrade()
	defer weak.Release()
	report := func(when string) {
		node, ok := weak.Upgrade()
		node.Release()
		fmt.Fprintf(w, "%s: %d MiB dropped, weak handle upgrades: %t\n", when, dropped, ok)
	}
	report("while the popped node is held")
	popped.Release()
	report("after releasing the popped node")
	list.Release()
	report("after releasing the list")
}

func printInitials(w io.Writer, list *List[string]) {
	fmt.Fprintf(w, "list of %d:", list.Len())
	for s := range list.All() {
		fmt.Fprintf(w, " %.1s", s)
	}
	fmt.Fprintln(w)
}

func main() {
	if len(os.Args) > 1 {
		fmt.Fprintf(os.Stderr, "doubly_linked_list: unexpected argument %q; it takes none\n", os.Args[1])
		os.Exit(2)
	}
	run(os.Stdout)
}
