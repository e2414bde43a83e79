package tests

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/inspect"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/testing/effort"
)

// A rowPlayer edits long two-way rows carelessly, between the steps of a player.
type rowPlayer struct {
	player
	rng   *rand.Rand
	owner *object
}

func newRowPlayer(seed uint64) *rowPlayer {
	p := &rowPlayer{rng: rand.New(rand.NewPCG(seed, 1))}
	p.script = randomScript(seed, 4000)
	for range 40 + p.rng.IntN(60) {
		p.create(p.rng.IntN(60))
	}
	p.owner = p.objects[0]
	row := p.objects[1:]
	for i, o := range row[1:] {
		p.set(row[i], 0, o)
		p.set(o, 1, row[i])
	}
	p.adopt(p.owner, row[0])
	if last := row[len(row)-1]; seed%3 == 0 {
		p.set(last, 0, row[0])
		p.set(row[0], 1, last)
	} else {
		p.adopt(p.owner, last)
	}
	for _, o := range row {
		if seed%3 == 1 {
			p.adopt(o, p.owner)
		}
		p.release(o)
	}
	p.onDrop = p.meddle
	return p
}

// do runs one operation as a step of its own, whose Drops may edit and panic.
func (p *rowPlayer) do(f func()) {
	p.panics = append(p.panics, nil)
	got := panicOf(f)
	want := pop(&p.panics)
	p.expect(got == nil && want == nil || got == any(want), "the caller gets the panic %v, want %v", got, want)
}

func (p *rowPlayer) inAnyOrder(fs ...func()) {
	for _, i := range p.rng.Perm(len(fs)) {
		p.do(fs[i])
		p.judge()
	}
}

func (p *rowPlayer) setter(owner *object, slot int, target *object) func() {
	return func() { p.set(owner, slot, target) }
}

func (p *rowPlayer) edit() {
	a := p.pick(func(o *object) bool { return o.stage == alive && o.links[0] != nil })
	if a == nil {
		return
	}
	switch b := a.links[0]; p.rng.IntN(8) {
	case 0, 1, 2: // insert
		p.create(p.rng.IntN(60))
		x := p.objects[len(p.objects)-1]
		p.inAnyOrder(p.setter(a, 0, x), p.setter(b, 1, x), p.setter(x, 0, b), p.setter(x, 1, a))
		if len(x.handles) > 0 {
			p.do(func() { p.release(x) })
		}
	case 3, 4: // remove
		if c := b.links[0]; c != nil {
			p.inAnyOrder(p.setter(a, 0, c), p.setter(c, 1, a))
		}
	case 5, 6: // cut and join
		p.inAnyOrder(p.setter(a, 0, nil), p.setter(b, 1, nil))
		p.inAnyOrder(p.setter(a, 0, b), p.setter(b, 1, a))
	default:
		p.step()
	}
}

// compareTables requires that the neighbours of each vertex are those of the model.
func (p *rowPlayer) compareTables(t *testing.T) (inLanes int) {
	objectOf := map[*graph.Vertex]*object{}
	for _, o := range p.objects {
		if v := core.BoxOf(o.ref).Header().Vertex(); o.stage == alive && v != nil {
			objectOf[v] = o
		}
	}
	owners := p.owners()
	for v, o := range objectOf {
		if v.InLane() {
			inLanes++
		}
		if o.sealed || slices.ContainsFunc(o.children(), func(c *object) bool { return c.sealed || c.stage != alive }) {
			continue // such links are not in both tables
		}
		want, got := map[*object]int{}, map[*object]int{}
		for _, c := range o.children() {
			want[c]++
		}
		for child, n := range v.Children() {
			got[objectOf[child]] = n
		}
		require.True(t, maps.Equal(want, got), "the children of %d", o.id)
		want, got = map[*object]int{o: 1}, map[*object]int{o: 1}
		for _, owner := range owners[o] {
			want[owner] = 1
		}
		for owner := range v.Owners() {
			got[objectOf[owner]] = 1
		}
		require.True(t, maps.Equal(want, got), "the owners of %d", o.id)
	}
	return inLanes
}

func TestModelOnLongRows(t *testing.T) {
	for _, shortest := range []int{2, 24} {
		t.Run(fmt.Sprint(shortest), func(t *testing.T) {
			defer graph.SetMinLane(shortest)()
			const edits = 60
			seeds, withLanes := effort.Pick(9, 200), 0
			if underRace {
				seeds = 6
			}
			for seed := range uint64(seeds) {
				p := newRowPlayer(seed)
				for range edits {
					p.edit()
					p.judge()
					require.NoError(t, p.fault, "seed %d", seed)
					withLanes += min(1, p.compareTables(t))
				}
				p.releaseAll()
				require.NoError(t, p.fault, "seed %d", seed)
			}
			require.Greater(t, withLanes, seeds*edits/3)
		})
	}
}

func TestLanesAreInvisibleToTheTools(t *testing.T) {
	skipIfDebug(t)
	picture := func(shortest int) (seen string, inLanes int) {
		defer graph.SetMinLane(shortest)()
		p := newRowPlayer(1)
		p.onDrop = nil
		defer p.releaseAll()
		for _, i := range []int{5, 30, 12} {
			a, b := p.objects[i], p.objects[i+1]
			p.set(a, 0, nil)
			p.set(a, 0, b)
			p.set(b, 1, nil)
			p.set(b, 1, a)
		}
		var text strings.Builder
		require.NoError(t, inspect.WriteDOT(&text, p.owner.ref))
		for _, o := range p.objects {
			fmt.Fprintln(&text, inspect.Why(o.ref))
		}
		return text.String(), p.compareTables(t)
	}
	with, inLanes := picture(2)
	require.Greater(t, inLanes, 20)
	without, inLanes := picture(graph.MaxCount)
	require.Zero(t, inLanes)
	require.Equal(t, without, with)
}
