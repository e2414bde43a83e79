package arc_test

import (
	"bytes"
	"fmt"
	"sync"

	"github.com/cactus-rc/cactus/arc"
)

// Value saves a dereference where the value is a pointer, a slice or an interface.
func ExampleArc_Value() {
	names := arc.New([]string{"east", "west"})
	defer names.Release()
	fmt.Println(names.Value()[1], (*names.Get())[1])

	// Output: west west
}

func ExampleRef_Value() {
	names := arc.New([]string{"east", "west"})
	defer names.Release()
	borrowed := names.Ref()
	fmt.Println(borrowed.Value()[0])

	// Output: east
}

func ExampleLink_Value() {
	type page struct{ body arc.Link[*bytes.Buffer] }
	p, body := arc.New(page{}), arc.New(bytes.NewBufferString("hello"))
	defer p.Release()
	p.Get().body.Set(p, body)
	body.Release()
	fmt.Println(p.Get().body.Value().Len())

	// Output: 5
}

// A parser keeps one view of the input that is left, and shortens it in place. If
// each step made a view of the last view, all of them would live until the end.
func ExampleView_parser() {
	input := arc.NewWithDrop([]byte("GET /index.html HTTP/1.1"), func([]byte) { fmt.Println("recycle input") })
	rest := arc.View(input, input.Value())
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

// Each goroutine calls IntoInner when it has finished, and exactly one gets the
// value. With TryUnwrap and then Release, all of them could fail.
func ExampleArc_IntoInner() {
	squares := arc.New([3]int{})
	workers := []arc.Arc[[3]int]{squares.Clone(), squares.Clone(), squares.Take()}

	var wg sync.WaitGroup
	for i, mine := range workers {
		wg.Go(func() {
			mine.Get()[i] = i * i
			if all, ok := mine.IntoInner(); ok {
				fmt.Println(all)
			}
		})
	}
	wg.Wait()

	// Output: [0 1 4]
}
