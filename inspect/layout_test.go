package inspect_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/inspect"
	"github.com/cactus-rc/cactus/internal/testing/effort"
	"github.com/cactus-rc/cactus/internal/track"
)

// A shape is a graph of n values, in which value i owns those that owns lists.
type shape struct {
	n     int
	label string
	owns  func(i, n int) []int
}

func (s shape) build(t *testing.T) (root cactus.Node) {
	values := make([]cactus.Rc[named], s.n)
	for i := range values {
		values[i] = cactus.New(named(s.label))
		defer values[i].Release()
	}
	for i, owner := range values {
		for _, j := range s.owns(i, s.n) {
			cactus.Adopt(owner, values[j%s.n])
		}
	}
	held := values[0].Clone()
	t.Cleanup(held.Release)
	return held.Ref()
}

func ringToHead(i, _ int) []int { return []int{i + 1, 0} }

func everyOther(_, n int) (all []int) {
	for j := range n {
		all = append(all, j)
	}
	return all
}

func hub(i, n int) []int {
	if i == 0 {
		return everyOther(i, n)
	}
	return []int{0}
}

func chords(each int) func(i, n int) []int {
	return func(i, n int) []int {
		random, all := rand.New(rand.NewPCG(1, uint64(i))), []int{i + 1}
		for range each {
			j := random.IntN(n)
			all = append(all, j, j)
		}
		return all
	}
}

var hardShapes = map[string]shape{
	"small ring to head": {40, "", func(i, _ int) []int { return []int{i + 1, 0, 0} }},
	"small chords":       {26, "", chords(2)},
	"small complete":     {8, "", everyOther},
	"ring to head":       {100, "", ringToHead},
	"long ring to head":  {600, "", ringToHead},
	"hub":                {2000, "", hub},
	"tree":               {2000, "", func(i, _ int) []int { return []int{2*i + 1, 2*i + 2} }},
	"chords":             {500, "", chords(1)},
	"dense and cut":      {1000, "", chords(30)},
	"complete":           {200, "", everyOther},
	"wide labels":        {500, strings.Repeat("W", 300), ringToHead},
	"tall labels":        {500, strings.Repeat("x\n", 300), hub},
}

// With the layered layout, several of these would outlast the test's timeout.
func TestHardShapesAreDrawn(t *testing.T) {
	effort.SkipUnlessFull(t)
	if track.Debug {
		t.Skip("is the same in both builds")
	}
	for name, s := range hardShapes {
		t.Run(name, func(t *testing.T) {
			nodes := drawn(t, dotOf(t, s.build(t)))
			delete(nodes, "cut")
			delete(nodes, "thinned")
			assert.Len(t, nodes, min(s.n, inspect.MaxNodes))
		})
	}
}

func TestOnlySmallPicturesAreLayered(t *testing.T) {
	for name, s := range hardShapes {
		assert.Equal(t, strings.HasPrefix(name, "small"), !strings.Contains(dotOf(t, s.build(t)), "layout=sfdp"), name)
	}
	assert.Contains(t, dotOf(t, shape{20, "", everyOther}.build(t)), "layout=sfdp")
}

func TestDensePictureKeepsAWayToEachValue(t *testing.T) {
	out := dotOf(t, shape{200, "", func(i, _ int) []int {
		if i >= 100 {
			return nil
		}
		return append(everyOther(i, 100), 100+i)
	}}.build(t))
	assert.Equal(t, 5000, strings.Count(out, " -> "))
	for i := range 200 {
		assert.Positive(t, strings.Count(out, fmt.Sprintf(" -> n%d;", i)), "arrows to value %d", i)
	}
	assert.Equal(t, 1, strings.Count(out, `cut after 5,000 arrows:\n5,100 more arrows not shown`))
}
