package cactus_test

import (
	"bufio"
	"errors"
	"fmt"
	"os"

	"github.com/cactus-rc/cactus"
)

type device struct{ name string }

func (d *device) Drop() { fmt.Println("close", d.name) }

type printer struct {
	buf    *bufio.Writer
	device cactus.Link[device]
}

func (p *printer) Drop() {
	fmt.Println("flush to", p.device.Get().name) // what p owns is still alive
	p.buf.Flush()
}

// An owner is dropped before what it owns, whichever handle goes last.
func ExampleDropper() {
	d := cactus.New(device{name: "console"})
	p := cactus.New(printer{buf: bufio.NewWriter(os.Stdout)})
	p.Get().device.Set(p, d)
	fmt.Fprintln(p.Get().buf, "hello")

	d.Release()
	p.Release()

	// Output:
	// flush to console
	// hello
	// close console
}

type partner struct {
	name  string
	other cactus.Link[partner]
}

func (p *partner) Drop() {
	fmt.Println(p.name, "sees", p.other.Get().name, "alive:", p.other.Alive())
}

// Each Drop in a cycle can read every member, though none is alive any more.
func ExampleDropper_cycle() {
	left, right := cactus.New(partner{name: "left"}), cactus.New(partner{name: "right"})
	left.Get().other.Set(left, right)
	right.Get().other.Set(right, left)
	left.Release()
	right.Release()

	// Unordered output:
	// left sees right alive: false
	// right sees left alive: false
}

// Misuse panics with an error that names the call and the type.
func Example_misuse() {
	defer func() {
		err, _ := recover().(error)
		fmt.Printf("%v %.42s\n", errors.Is(err, cactus.ErrDropped), err) // the rest is advice
	}()

	r := cactus.New(42)
	borrowed := r.Ref()
	r.Release()
	borrowed.Get()

	// Output: true cactus: Get of int: value has been dropped
}
