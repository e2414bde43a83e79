package container_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/graph"
)

// The elements' own links are what could make a removal search again and again.
func TestRemovalIsLinear(t *testing.T) {
	own := func(a, b ref) { a.Get().kids.Append(a, b) }
	random := rand.New(rand.NewPCG(1, 2))
	shapes := map[string]func(p ref, i, n int, at func(int) ref){
		"apart":     func(ref, int, int, func(int) ref) {},
		"own owner": func(p ref, i, _ int, at func(int) ref) { own(at(i), p) },
		"ring":      func(_ ref, i, n int, at func(int) ref) { own(at(i), at((i+1)%n)) },
		"back ring": func(_ ref, i, n int, at func(int) ref) { own(at((i+1)%n), at(i)) },
		"two ways":  func(_ ref, i, n int, at func(int) ref) { own(at(i), at((i+1)%n)); own(at((i+1)%n), at(i)) },
		"star":      func(_ ref, i, _ int, at func(int) ref) { own(at(0), at(i)); own(at(i), at(0)) },
		"random": func(_ ref, i, n int, at func(int) ref) {
			own(at(i), at(random.IntN(n)))
			own(at(i), at(random.IntN(n)))
		},
	}
	removals := map[string]func(p ref){
		"Clear": func(p ref) { p.Get().kids.Clear(p) },
		"DeleteFunc": func(p ref) {
			i := 0
			p.Get().kids.DeleteFunc(p, func(ref) bool { i++; return i%100 != 50 })
		},
	}
	for shape, connect := range shapes {
		for removal, remove := range removals {
			const n = 20_000
			p := cactus.New(node{})
			for range n {
				kid := cactus.New(node{})
				own(p.Ref(), kid.Ref())
				kid.Release()
			}
			for i := range n {
				connect(p.Ref(), i, n, p.Get().kids.At)
			}
			steps := graph.CountSteps(func() { remove(p.Ref()) })
			require.Less(t, steps, 40*n, "%s, %s", shape, removal)
			p.Release()
		}
	}
}
