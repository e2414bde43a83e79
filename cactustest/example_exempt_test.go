package cactustest_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/cactustest"
)

func ExampleExempt() {
	schema := sync.OnceValue(func() (s cactus.Rc[string]) {
		cactustest.Exempt(func() { s = cactus.New("CREATE TABLE items") })
		return s
	})

	run(func(t testing.TB) {
		cactustest.CheckLeaks(t)
		fmt.Println(*schema().Get())
	})
	// Output: CREATE TABLE items
}
