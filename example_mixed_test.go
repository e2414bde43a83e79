package cactus_test

import (
	"fmt"

	"github.com/cactus-rc/cactus"
)

// A Node is any part of a sound's graph.
type Node interface{ Drop() }

type Gain struct {
	input cactus.Link[Node]
	level float64
}

type Echo struct{ input cactus.Link[Node] }

func (*Gain) Drop() { fmt.Println("drop the gain") }
func (*Echo) Drop() { fmt.Println("drop the echo") }

// Nodes of different types link to each other through one interface.
func Example_mixedTypes() {
	g, e := &Gain{level: 0.5}, &Echo{}
	gain, echo := cactus.New[Node](g), cactus.New[Node](e)
	defer echo.Release()
	defer gain.Release()
	g.input.Set(gain, echo)
	e.input.Set(echo, gain) // a feedback loop

	if source, ok := e.input.Value().(*Gain); ok {
		fmt.Println("the echo hears a gain of", source.level)
	}
	fmt.Println("the same node:", e.input.Ref() == gain.Ref())

	// Unordered output:
	// the echo hears a gain of 0.5
	// the same node: true
	// drop the echo
	// drop the gain
}
