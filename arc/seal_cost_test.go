package arc

import (
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/graph"
)

// adoptNew gives owner a link to a new value.
func adoptNew(owner Node, sealed bool) {
	child := New(0)
	defer child.Release()
	if sealed {
		Seal(child)
	}
	Adopt(owner, child)
}

func TestOneSealedLinkAmongManyIsFoundAtOnce(t *testing.T) {
	var drops atomic.Int32
	owner := newItem(&drops)
	defer owner.Release()
	children := make([]Ref[item], rounds(200_000))
	steps := graph.CountSteps(func() {
		for i := range children {
			child := newSealed(&drops)
			Adopt(owner, child)
			children[i] = child.Ref()
			child.Release()
		}
		for i := range children {
			Unadopt(owner, children[i*7919%len(children)])
		}
	})
	require.Less(t, steps, 4*len(children))
	require.EqualValues(t, len(children), drops.Load())
	require.Empty(t, endOf(owner).Vertex().SealedLinks())
}

func TestViewOfASealedValueIsOneAllocation(t *testing.T) {
	skipIfDebug(t)
	buffer := New(make([]byte, 8))
	defer buffer.Release()
	Seal(buffer)
	require.Equal(t, 1.0, testing.AllocsPerRun(100, func() {
		view := View(buffer, buffer.Value()[2:])
		view.Release()
	}))
}

func TestFirstLinkToASealedViewIsAtMostFourAllocations(t *testing.T) {
	skipIfDebug(t)
	buffer := New(0)
	defer buffer.Release()
	Seal(buffer)
	const views = 2
	require.LessOrEqual(t, testing.AllocsPerRun(100, func() {
		view := View(buffer, 1)
		inner := View(view, 2)
		inner.Release()
		view.Release()
	}), views+4.0)
}

func TestRefusedTryUnwrapDoesNotReadEveryLink(t *testing.T) {
	const links = 4000
	for _, sealed := range []bool{false, true} {
		owner := New(0)
		refuse := func() {
			_, ok := owner.TryUnwrap()
			require.False(t, ok)
		}
		require.Less(t, graph.CountSteps(func() {
			for range links {
				adoptNew(owner, sealed)
				refuse()
			}
		}), 20*links, "sealed: %v", sealed)
		require.Zero(t, testing.AllocsPerRun(10, refuse))
		owner.Release()
	}
}

func TestOtherLinksOfAnOwnerDoNotSlowItsJumpsInARing(t *testing.T) {
	const size, jumps = 5000, 300
	steps := func(others int, sealed bool) int {
		var drops atomic.Int32
		owner, ring := newItem(&drops), make([]Arc[item], size)
		defer owner.Release()
		for range others {
			adoptNew(owner, sealed)
		}
		refs := make([]Ref[item], size)
		for i := range ring {
			ring[i] = newItem(&drops)
			refs[i] = ring[i].Ref()
		}
		for i, node := range ring {
			node.Get().next.Set(node, ring[(i+1)%size])
		}
		owner.Get().next.Set(owner, ring[0])
		require.NoError(t, CloseAll(ring))
		random := rand.New(rand.NewPCG(1, 2))
		jump := func() {
			for range jumps {
				owner.Get().next.Set(owner, refs[random.IntN(size)])
			}
		}
		jump() // the first jumps are slow in any case
		return graph.CountSteps(jump)
	}
	alone := steps(0, false)
	require.Less(t, steps(size, false), 4*alone)
	require.Less(t, steps(size, true), 4*alone)
}
