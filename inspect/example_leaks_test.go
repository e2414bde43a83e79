package inspect_test

import (
	"fmt"
	"runtime"
	"strings"

	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/inspect"
)

type upload struct{ name string }

func forgetToRelease() {
	u := arc.New(upload{name: "photo.jpg"})
	fmt.Println("store", u.Get().name)
}

// This example watches every value, and asks for a collection. A service would
// watch a sample, and log the leaks: defer inspect.ReportLeaks(1000, nil)().
func ExampleReportLeaks() {
	leaks := make(chan inspect.Leak, 1)
	stop := inspect.ReportLeaks(1, func(l inspect.Leak) { leaks <- l })
	defer stop()

	forgetToRelease()
	runtime.GC()
	fmt.Println("leaked:", (<-leaks).Type)

	// Output:
	// store photo.jpg
	// leaked: inspect_test.upload
}

// The first frame of the stack is the function that made the value.
func ExampleLeak() {
	leaks := make(chan inspect.Leak, 1)
	defer inspect.ReportLeaks(1, func(l inspect.Leak) { leaks <- l })()
	forgetToRelease()
	runtime.GC()

	leak := <-leaks
	frame, _ := runtime.CallersFrames(leak.Stack).Next()
	fmt.Println(frame.Function)

	// Output:
	// store photo.jpg
	// github.com/cactus-rc/cactus/inspect_test.forgetToRelease
}

func ExampleLeak_String() {
	leaks := make(chan inspect.Leak, 1)
	defer inspect.ReportLeaks(1, func(l inspect.Leak) { leaks <- l })()
	forgetToRelease()
	runtime.GC()

	heading, _, _ := strings.Cut((<-leaks).String(), "\n") // the stack follows
	fmt.Println(heading)

	// Output:
	// store photo.jpg
	// cactus: leak: a handle or reference to a value of type inspect_test.upload was never released; made at:
}
