package arc_test

import (
	"errors"
	"fmt"

	"github.com/cactus-rc/cactus/arc"
)

// The copy keeps the values alive after the first slice has been closed.
func ExampleCloneAll() {
	pool := []arc.Arc[backend]{arc.New(backend{host: "east"}), arc.New(backend{host: "west"})}
	inUse := arc.CloneAll(pool)
	fmt.Println("pool:", arc.CloseAll(pool))
	fmt.Println("in use:", arc.CloseAll(inUse))

	// Output:
	// pool: <nil>
	// disconnect east
	// disconnect west
	// in use: <nil>
}

type volume struct{ name string }

func (v volume) Close() error { return errors.New(v.name + " is busy") }

// An error stops no other Close.
func ExampleCloseAll() {
	volumes := []arc.Arc[volume]{arc.NewCloser(volume{"data"}), arc.NewCloser(volume{"logs"})}
	fmt.Println(arc.CloseAll(volumes))
	fmt.Println(volumes[0].IsNil(), volumes[1].IsNil())

	// Output:
	// cactus: Close of arc_test.volume: data is busy
	// cactus: Close of arc_test.volume: logs is busy
	// true true
}
