package inspect_test

import (
	"fmt"
	"runtime"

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
