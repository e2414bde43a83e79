package cactustest_test

import (
	"fmt"
	"regexp"
	"sync"
	"testing"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/cactustest"
)

func ExampleCheckLeaks() {
	test := func(t testing.TB) {
		cactustest.CheckLeaks(t)

		list := cactus.New("list") // never released
		for i := range 9999 {
			item := cactus.New(i)
			cactus.Adopt(list, item)
			item.Release()
		}
	}
	run(test)
	// Output:
	// cactustest: leak: 10,000 values made during the test are still alive.
	// Held by a handle:
	//   string made at example_test.go:17, and 9,999 values that it owns
}

func ExampleCheckMain() {
	// Declare this as func TestMain(m *testing.M).
	_ = func(m *testing.M) {
		cactustest.CheckMain(m)
	}
}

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

// run stands in for "go test", and prints the start of a failure.
func run(test func(testing.TB)) {
	t := new(printingT)
	test(t)
	t.cleanup()
}

type printingT struct {
	testing.TB
	cleanup func()
}

func (t *printingT) Helper()            {}
func (t *printingT) Setenv(_, _ string) {}
func (t *printingT) Cleanup(f func())   { t.cleanup = f }

func (t *printingT) Errorf(format string, args ...any) {
	start := regexp.MustCompile(`(.*\n){3}`).FindString(fmt.Sprintf(format, args...))
	fmt.Print(regexp.MustCompile(`at .*/`).ReplaceAllString(start, "at "))
}
