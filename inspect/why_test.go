package inspect_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/inspect"
	"github.com/cactus-rc/cactus/internal/track"
)

var origins = regexp.MustCompile(`\n    .* from .*`)

// why returns the text of a chain, without what only cactusdebug adds.
func why(n cactus.Node) string { return origins.ReplaceAllString(inspect.Why(n).String(), "") }

func TestWhyNotAlive(t *testing.T) {
	for _, n := range []cactus.Node{nil, cactus.Rc[int]{}, cactus.Link[int]{}, cactus.Ref[int]{}, dead()} {
		assert.Empty(t, inspect.Why(n).Values)
		assert.Equal(t, "not alive", why(n))
	}
}

func TestWhyHeld(t *testing.T) {
	r := give(hold(t, 0), 1).Clone()
	defer r.Release()
	assert.Equal(t, "int (1) is held by 1 handle", why(r))
	assert.Equal(t, track.Debug, strings.Contains(inspect.Why(r).String(), "1 handle from Clone at "))
	assert.Equal(t, 2, r.StrongCount())
}

func TestWhyInsideADrop(t *testing.T) {
	var self, own, shared, waiting cactus.Node
	var got []string
	root := cactus.New(named("root"))
	r := cactus.NewWithDrop(named("dying"), func(named) {
		got = []string{why(self), why(own), why(shared), why(waiting)}
	})
	cactus.Adopt(root, r)
	self, own, waiting = r.Ref(), give(r, 1), give(root, 2)
	_, last := chain(t, 2)
	shared = give(last, 3)
	cactus.Adopt(r, shared)
	r.Release()
	root.Release()
	assert.Equal(t, []string{
		"not alive",
		"inspect_test.named is being dropped\n  which owns int (1)",
		"int (0) is held by 1 handle\n  which owns int (1)\n  which owns int (3)",
		"int (2) is unreachable, and waits for its turn to be dropped",
	}, got)
}

func TestWhyLongChain(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(256 << 10)) // too small to recurse
	_, last := chain(t, 20_000)
	assert.Len(t, inspect.Why(last).Values, 20_000)
	lines := strings.Split(why(last), "\n")
	require.Len(t, lines, 21)
	assert.Equal(t, []string{"  which owns int (9)", "  ... 19,980 more values ...", "  which owns int (19990)"}, lines[9:12])

	_, last = chain(t, 21)
	assert.NotContains(t, why(last), "...")
}

func TestWhyIsShortestAndRepeatable(t *testing.T) {
	for seed := range uint64(300) {
		require.Equal(t, checkRandomGraph(t, seed), checkRandomGraph(t, seed))
	}
}

// checkRandomGraph compares Why with distances found by relaxation, and returns
// all that it said.
func checkRandomGraph(t *testing.T, seed uint64) (said []string) {
	const n = 14
	rng := rand.New(rand.NewPCG(seed, 0))
	var handles [n]cactus.Rc[int]
	var refs [n]cactus.Ref[int]
	for i := range n {
		handles[i] = cactus.New(i)
		refs[i] = handles[i].Ref()
		defer handles[i].Release()
	}
	owns := map[[2]int]bool{}
	for range rng.IntN(4 * n) {
		a, b := rng.IntN(n), rng.IntN(n)
		cactus.Adopt(refs[a], refs[b])
		owns[[2]int{a, b}] = true
	}
	for _, i := range rng.Perm(n)[2:] {
		handles[i].Release()
	}
	var length [n]int // of the shortest chain, or 0
	for range n + 1 {
		for i := range n {
			if !handles[i].IsNil() {
				length[i] = 1
			}
		}
		for e := range owns {
			if a, b := length[e[0]], length[e[1]]; a > 0 && (b == 0 || a+1 < b) {
				length[e[1]] = a + 1
			}
		}
	}
	for i, ref := range refs {
		values := inspect.Why(ref).Values
		require.Len(t, values, length[i], "seed %d", seed)
		for j, v := range values {
			at := *v.(*int)
			require.Equal(t, j+1, length[at])
			if j+1 < len(values) {
				require.True(t, owns[[2]int{at, *values[j+1].(*int)}])
			} else {
				require.Same(t, ref.Get(), v)
			}
		}
		said = append(said, why(ref))
	}
	return said
}

type looped struct{ next cactus.Link[looped] }

func (l *looped) String() string { return fmt.Sprint("next ", l.next) }

func TestLabels(t *testing.T) {
	loop := hold(t, looped{})
	loop.Get().next.Set(loop, loop)
	text := named("text")
	for _, c := range []struct {
		n    cactus.Node
		want string
	}{
		{hold(t, text), "inspect_test.named (text)"},
		{hold(t, &text), "*inspect_test.named (text)"},
		{hold[fmt.Stringer](t, text), "fmt.Stringer (text)"},
		{hold[*named](t, nil), "*inspect_test.named"},
		{hold[fmt.Stringer](t, nil), "fmt.Stringer"},
		{hold[any](t, 1.5), "interface {} (1.5)"},
		{hold(t, []int{1}), "[]int"},
		{hold(t, "a\nb\x1b[0m\xff"), `string (a\nb\x1b[0m\xff)`},
		{hold(t, strings.Repeat("é", 201)), "string (" + strings.Repeat("é", 200) + "…)"},
		{hold(t, stringer(func() string { panic("boom") })), "inspect_test.stringer (String panicked: boom)"},
		{loop, "inspect_test.looped (next Link[inspect_test.looped](next Link[inspect_test.looped](...)))"},
	} {
		assert.Equal(t, c.want+" is held by 1 handle", why(c.n))
	}
}
