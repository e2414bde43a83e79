package cactus_test

import (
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
