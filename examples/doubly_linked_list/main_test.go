package main

import "os"

func Example() {
	run(os.Stdout)
	// Output:
	// list of 10: a b c d e f g h i j
	// popped a
	// list of 9: b c d e f g h i j
	// popped node: strong count 1 (our handle)
	// new head: strong count 3 (the list and two neighbours)
	// while the popped node is held: 0 MiB dropped, weak handle upgrades: true
	// after releasing the popped node: 1 MiB dropped, weak handle upgrades: false
	// after releasing the list: 10 MiB dropped, weak handle upgrades: false
}
