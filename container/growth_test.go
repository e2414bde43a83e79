package container_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/container"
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

func TestCopyOnWriteDoesNotReadWhatPointsAtTheValue(t *testing.T) {
	const n = 2000
	var byValue container.WeakValueMap[int, node]
	var byKey container.WeakKeyMap[node, node]
	for name, point := range map[string]func(i int, other, shared ref){
		"as a weak value":  func(i int, _, shared ref) { byValue.Set(i, shared) },
		"as a key's value": func(_ int, other, shared ref) { byKey.Set(other, shared) },
		"as a key":         func(_ int, other, shared ref) { new(container.WeakKeyMap[node, node]).Set(shared, other) },
		"as a child":       func(_ int, other, shared ref) { cactus.Adopt(other, shared) },
	} {
		shared, others := cactus.New(node{}), make([]cactus.Rc[node], n)
		for i := range others {
			others[i] = cactus.New(node{})
			point(i, others[i].Ref(), shared.Ref())
		}
		shared.Get().next.Set(shared, others[n-1])
		steps := graph.CountSteps(func() {
			for range n {
				copied := shared.Clone()
				copied.MakeMut(cloneNode)
				copied.Release()
			}
		})
		require.Less(t, steps, 40*n, name)
		require.NoError(t, cactus.CloseAll(append(others, shared)))
	}
}
