package main

import "os"

func Example() {
	if err := run(os.Stdout); err != nil {
		panic(err)
	}
	// Output:
	// With a hand-written count:
	//   Close the descriptor of app.log
	//   Close the descriptor of socket a
	//   Close the descriptor of socket b
	//   0 of 3 files closed
	// With cactus:
	//   Close the descriptor of app.log
	//   Close the descriptor of socket a
	//   Close the descriptor of socket b
	//     closes socket b
	//     closes socket a
	//     closes app.log
	//   3 of 3 files closed
}
