package bench

import (
	"testing"

	"github.com/cactus-rc/cactus/internal/testing/shapes"
)

func runShape(b *testing.B, name string, n int, peer string, shape shapes.Shape) {
	b.Run(name+"/"+named(n, peer), func(b *testing.B) { timeShape(b, shape, n, nil) })
}

// BenchmarkEdit makes the Sets of each edit in a random order.
func BenchmarkEdit(b *testing.B) {
	onArc, onBare := shapes.Edits(new(shapes.Arc), shapes.Random), shapes.Edits(bare{}, shapes.Random)
	for i, shape := range shapes.Edits(new(shapes.Cactus), shapes.Random) {
		for _, n := range []int{1e3, 1e5} {
			runShape(b, shape.Name, n, "cactus", shape)
			runShape(b, shape.Name, n, "arc", onArc[i])
			runShape(b, shape.Name, n, "bare", onBare[i])
		}
	}
}

// BenchmarkDocument sets the awkward order of a move beside the kind one.
func BenchmarkDocument(b *testing.B) {
	const n = 64_000
	runShape(b, "Rc", n, "cactus", shapes.DocumentMove(new(shapes.Cactus), false))
	runShape(b, "Rc", n, "kind", shapes.DocumentMove(new(shapes.Cactus), true))
	runShape(b, "Arc", n, "cactus", shapes.DocumentMove(new(shapes.Arc), false))
	runShape(b, "Arc", n, "kind", shapes.DocumentMove(new(shapes.Arc), true))
	runShape(b, "Rc_sections", n, "cactus", shapes.SectionMove(new(shapes.Cactus), false, 20))
	runShape(b, "Rc_sections", n, "kind", shapes.SectionMove(new(shapes.Cactus), true, 20))
}

func BenchmarkDocumentMemory(b *testing.B) {
	const n = 64_000
	bytesOf := func(shape shapes.Shape) float64 {
		return bytesEach(n, func() func() { _, end := shape.Start(n); return end })
	}
	b.Run(named(n, "cactus"), func(b *testing.B) {
		for b.Loop() {
			b.ReportMetric(bytesOf(shapes.DocumentMove(new(shapes.Cactus), true))-bytesOf(shapes.DocumentMove(bare{}, true)), "B/node")
		}
	})
}
