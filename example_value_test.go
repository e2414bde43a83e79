package cactus_test

import (
	"bytes"
	"fmt"

	"github.com/cactus-rc/cactus"
)

// Value saves a dereference where the value is a pointer, a slice or an interface.
func ExampleRc_Value() {
	names := cactus.New([]string{"east", "west"})
	defer names.Release()
	fmt.Println(names.Value()[1], (*names.Get())[1])

	// Output: west west
}

func ExampleRef_Value() {
	names := cactus.New([]string{"east", "west"})
	defer names.Release()
	borrowed := names.Ref()
	fmt.Println(borrowed.Value()[0])

	// Output: east
}

func ExampleLink_Value() {
	type page struct{ body cactus.Link[*bytes.Buffer] }
	p, body := cactus.New(page{}), cactus.New(bytes.NewBufferString("hello"))
	defer p.Release()
	p.Get().body.Set(p, body)
	body.Release()
	fmt.Println(p.Get().body.Value().Len())

	// Output: 5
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

// Each holder calls IntoInner when it has finished, and the last gets the value.
func ExampleRc_IntoInner() {
	first := cactus.New(conn{host: "db"})
	second := first.Clone()

	_, ok := first.IntoInner()
	fmt.Println(ok)
	c, ok := second.IntoInner()
	fmt.Println(ok, c.host) // no Drop has run: c is now the caller's to close

	// Output:
	// false
	// true db
}
