package cactus_test

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/cactus-rc/cactus"
)

type upload struct{ *strings.Reader }

func (*upload) Drop() { fmt.Println("delete upload") }

// A view gives a handle an interface type. With New in its place, the upload's
// Drop would run twice: once for each box.
func ExampleView() {
	file := cactus.New(upload{strings.NewReader("hello")})
	reader := cactus.View[io.Reader](file, file.Get())
	file.Release()

	text, err := io.ReadAll(*reader.Get())
	fmt.Println(string(text), err)
	reader.Release()

	// Output:
	// hello <nil>
	// delete upload
}

// A slice keeps the whole buffer out of its pool.
func ExampleView_slice() {
	packet := cactus.NewWithDrop([]byte("HEADbody"), func([]byte) { fmt.Println("back to the pool") })
	body := cactus.View(packet, (*packet.Get())[4:])
	packet.Release()

	fmt.Printf("%s\n", *body.Get())
	body.Release()

	// Output:
	// body
	// back to the pool
}

// A parser keeps one view of the input that is left, and shortens it in place. If
// each step made a view of the last view, all of them would live until the end.
func ExampleView_parser() {
	input := cactus.NewWithDrop([]byte("GET /index.html HTTP/1.1"), func([]byte) { fmt.Println("recycle input") })
	rest := cactus.View(input, input.Value())
	defer rest.Release()
	input.Release()

	for len(rest.Value()) > 0 {
		word, after, _ := bytes.Cut(rest.Value(), []byte(" "))
		fmt.Printf("%s\n", word)
		*rest.Get() = after // only the parser has a handle to this view
	}

	// Output:
	// GET
	// /index.html
	// HTTP/1.1
	// recycle input
}
