package cactus_test

import (
	"errors"
	"fmt"

	"github.com/cactus-rc/cactus"
)

// The copy keeps the values alive after the first slice has been closed.
func ExampleCloneAll() {
	pool := []cactus.Rc[conn]{cactus.New(conn{host: "east"}), cactus.New(conn{host: "west"})}
	inUse := cactus.CloneAll(pool)
	fmt.Println("pool:", cactus.CloseAll(pool))
	fmt.Println("in use:", cactus.CloseAll(inUse))

	// Output:
	// pool: <nil>
	// close east
	// close west
	// in use: <nil>
}

type volume struct{ name string }

func (v volume) Close() error { return errors.New(v.name + " is busy") }

// An error stops no other Close.
func ExampleCloseAll() {
	volumes := []cactus.Rc[volume]{cactus.NewCloser(volume{"data"}), cactus.NewCloser(volume{"logs"})}
	fmt.Println(cactus.CloseAll(volumes))
	fmt.Println(volumes[0].IsNil(), volumes[1].IsNil())

	// Output:
	// cactus: Close of cactus_test.volume: data is busy
	// cactus: Close of cactus_test.volume: logs is busy
	// true true
}
