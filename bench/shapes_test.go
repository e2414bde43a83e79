package bench

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/cactus-rc/cactus/internal/testing/shapes"
)

// warmUp is the number of changes made before the clock starts, so that a short
// run is not all first search.
const warmUp = 200

func named(n int, peer string) string { return fmt.Sprintf("n=%d/peer=%s", n, peer) }

func report(b *testing.B, unitsPerOp int) {
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(unitsPerOp), "ns/unit")
}

func sizes(shape shapes.Shape) []int {
	switch {
	case shape.Dense:
		return []int{10, 100, 300}
	case shape.Name == "step/ring":
		return []int{1e3, 1e4, 1e5, 1e6}
	case shape.Name == "life/chain", shape.Name == "life/double_ring":
		return []int{1e3, 1e5, 1e6, 1e7}
	}
	return []int{1e3, 1e5, 1e6}
}

func BenchmarkShape(b *testing.B) {
	heap := new(shapes.Cactus)
	for i, shape := range shapes.All(heap) {
		for _, n := range sizes(shape) {
			run := func(peer string, f func(*testing.B)) { b.Run(shape.Name+"/"+named(n, peer), f) }
			run("cactus", func(b *testing.B) {
				timeShape(b, shape, n, nil)
				if heap.Live != 0 {
					b.Fatalf("%d nodes leaked", heap.Live)
				}
			})
			run("bare", func(b *testing.B) { timeShape(b, shapes.All(bare{})[i], n, nil) })
			if n > 1e6 {
				continue
			}
			run("cleanup", func(b *testing.B) {
				c := new(cleanups)
				timeShape(b, shapes.All(c)[i], n, c)
				c.wait(b, 0)
			})
			if shape.Acyclic {
				run("counted", func(b *testing.B) { timeShape(b, shapes.All(new(counted))[i], n, nil) })
			}
			if n <= 1e4 { // merely building a larger graph takes it minutes
				run("whole", func(b *testing.B) { timeShape(b, shapes.All(new(wholeGraph))[i], n, nil) })
			}
		}
	}
}

// timeShape times shape's operation and, if c is not nil, the wait for its cleanups.
func timeShape(b *testing.B, shape shapes.Shape, n int, c *cleanups) {
	op, end := shape.Start(n)
	defer end()
	var live int64
	if c != nil {
		live = c.made
	}
	units := 1
	if shape.Units != nil {
		units = shape.Units(n)
	} else {
		for range warmUp {
			op()
		}
		if c != nil && c.made > live {
			live++ // a shape may keep one node more than it starts with
			c.wait(b, live)
		}
	}
	runtime.GC()
	for b.Loop() {
		op()
	}
	if c != nil {
		b.StartTimer()
		c.wait(b, live)
		b.StopTimer()
	}
	report(b, units)
}
