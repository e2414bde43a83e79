package arc_test

import (
	"fmt"
	"sync"

	"github.com/cactus-rc/cactus/arc"
)

type geoDB struct{ edition string }

func (db *geoDB) Close() error {
	fmt.Println("close", db.edition)
	return nil
}

func install(current *arc.Cell[geoDB], edition string) error {
	next := arc.NewCloser(geoDB{edition: edition})
	defer next.Release()
	old := current.Swap(next)
	return old.Close() // closes it, unless a request still has it
}

// A request keeps the edition that it started with, and closes it if it is last.
func ExampleCell() {
	var current arc.Cell[geoDB]
	defer current.Store(nil)
	fmt.Println(install(&current, "May"))

	request := current.Load()
	fmt.Println(install(&current, "June"))
	fmt.Println("look up in", request.Get().edition)
	request.Release()

	// Output:
	// <nil>
	// <nil>
	// look up in May
	// close May
	// close June
}

// Writers that build on the current value try again if another came first.
func ExampleCell_CompareAndSwap() {
	var generation arc.Cell[int]
	defer generation.Store(nil)
	advance := func() bool {
		old, n := generation.Load(), 0
		defer old.Release()
		if !old.IsNil() {
			n = *old.Get()
		}
		next := arc.New(n + 1)
		defer next.Release()
		return generation.CompareAndSwap(old, next)
	}

	var wg sync.WaitGroup
	for range 10 {
		wg.Go(func() {
			for !advance() {
			}
		})
	}
	wg.Wait()
	last := generation.Load()
	defer last.Release()
	fmt.Println(*last.Get())

	// Output: 10
}
