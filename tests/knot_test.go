package tests

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/inspect"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/testing/effort"
	"github.com/cactus-rc/cactus/internal/testing/shapes"
)

// wander is a calm run: it moves the ways into the graph, and ends no link inside it.
func (p *player) wander() {
	rng := rand.New(rand.NewPCG(uint64(p.choose(256)), 0))
	draw := func(fits func(*object) bool) *object {
		if some := slices.DeleteFunc(slices.Clone(p.objects), func(o *object) bool { return o.stage != alive || !fits(o) }); len(some) > 0 {
			return some[rng.IntN(len(some))]
		}
		return nil
	}
	owners, way := p.owners(), rng.IntN(6)
	for range rng.IntN(30) {
		from := draw(func(o *object) bool { return len(o.handles) > 0 })
		to := draw(func(o *object) bool { return len(owners[o]) > 0 })
		if from == nil || to == nil {
			return
		}
		switch {
		case way == 0: // a reader
			p.clone(to)
			from = to
		case way == 1:
			p.view(to, 0)
		case way <= 3 && len(owners[from]) == 0 && !from.sealed && !from.isPart:
			p.set(from, 0, to)
			continue
		case way <= 3:
			p.create(0)
			p.set(p.objects[len(p.objects)-1], 0, to)
		default:
			p.clone(to)
		}
		p.release(from)
	}
}

// calmScript builds a graph of one shape, and then wanders before most other steps.
func calmScript(seed uint64) *player {
	p := &player{script: append([]byte{byte(seed), byte(seed * 7)}, randomScript(seed, 500)...)}
	p.wanders = true
	return p
}

func TestModelWithCalmRuns(t *testing.T) {
	for name, threshold := range map[string]func() func(){"usual": graph.TieAsUsual, "lowest": graph.TieAtOnce} {
		t.Run(name, func(t *testing.T) {
			defer threshold()()
			seeds, withKnots, withLoose := effort.Pick(40, 400), 0, 0
			if brief() {
				seeds = 30
			}
			for seed := range uint64(seeds) {
				m := calmScript(seed).play()
				require.NoError(t, m.fault, "seed %d", seed)
				withKnots, withLoose = withKnots+min(1, m.knotted), withLoose+min(1, m.loose)
			}
			t.Logf("of %d runs, %d have knots and %d loose values", seeds, withKnots, withLoose)
			require.Greater(t, withKnots, seeds/10)
			require.Equal(t, onArc, withLoose > seeds/2)
		})
	}
}

// Asking for a count tightens a value, so a program that is watched has fewer loose ones.
func TestLoosenessChangesNoOrder(t *testing.T) {
	if !onArc {
		t.Skip("only package arc loosens")
	}
	defer graph.TieAtOnce()()
	for seed := range uint64(effort.Pick(15, 100)) {
		watched := calmScript(seed)
		watched.tightens = true
		require.Equal(t, watched.play().order, calmScript(seed).play().order, "seed %d", seed)
	}
}

func TestKnotsAreInvisible(t *testing.T) {
	skipIfDebug(t)
	const n = 300
	type state struct {
		id int
		on [2]Link[state]
	}
	run := func(threshold func() func()) (seen string, knots int) {
		defer threshold()()
		var text strings.Builder
		all, refs := make([]Rc[state], n), make([]Ref[state], n)
		for i := range all {
			all[i] = NewWithDrop(state{id: i}, func(s state) { fmt.Fprintln(&text, "drop", s.id) })
			refs[i] = all[i].Ref()
		}
		for i := range 2 * n {
			refs[i/2].Get().on[i%2].Set(refs[i/2], refs[i%n])
		}
		at := all[0].Take()
		require.NoError(t, CloseAll(all))
		knots = graph.CountKnots(func() {
			for i := range 100 {
				next := refs[i*i%n].Clone()
				at.Release()
				at = next
			}
		})
		require.NoError(t, inspect.WriteDOT(&text, at))
		for _, r := range refs {
			fmt.Fprintln(&text, r.StrongCount(), inspect.Why(r))
		}
		at.Release()
		return text.String(), knots
	}
	with, knots := run(graph.TieAsUsual)
	require.Positive(t, knots)
	without, knots := run(graph.TieNever)
	require.Zero(t, knots)
	require.Equal(t, without, with)
}

func TestWayInMovesInAFewStepsWhateverTheShape(t *testing.T) {
	onlyOnce(t)
	skipIfDebug(t)
	defer graph.TieAsUsual()()
	const warmUp, moves = 1000, 1000
	rc, arc := new(shapes.Cactus), new(shapes.Arc)
	for _, shape := range append(shapes.Moves(rc), shapes.Moves(arc)...) {
		op, end := shape.Start(effort.Pick(3000, 20_000))
		stepsOf(op, warmUp)
		require.Less(t, stepsOf(op, moves)/moves, 400, shape.Name)
		end()
	}
	require.Zero(t, rc.Live+arc.Live)
}

// The cursor is owned, and so pays little rent. Its second link points below the cycle, where
// no search would find rent.
func TestCursorSoonMovesQuicklyEvenAfterEdits(t *testing.T) {
	skipIfDebug(t)
	defer graph.TieAsUsual()()
	const n = 2000
	root, cursor, rng := New(cell{}), New(cell{}), rand.New(rand.NewPCG(1, 2))
	defer root.Release()
	Adopt(root, cursor)
	at := cursor.Ref()
	cursor.Release()
	all, states := make([]Rc[cell], n), make([]Ref[cell], n)
	for i := range all {
		item := New(cell{})
		all[i] = New(cell{})
		states[i] = all[i].Ref()
		states[i].Get().next.Set(states[i], item)
		item.Release()
	}
	for i := range 2 * n {
		Adopt(states[i/2], states[i%n])
	}
	move := func() {
		to := states[rng.IntN(n)]
		at.Get().next.Set(at, to)
		at.Get().prev.Set(at, to.Get().next.Ref())
	}
	move()
	require.NoError(t, CloseAll(all))
	for range 4 {
		Adopt(states[5], states[77])
		knot := core.BoxOf(states[5]).Header().Vertex()
		for moves := 0; knot.KnotSize() < n*3/4; moves++ {
			require.Less(t, moves, 1000)
			move()
		}
		Unadopt(states[5], states[77])
	}
}

// The only handle is to the newest node, and so is always a first handle.
func TestCycleThatGrowsAtRandomPlacesIsNotSearchedEachTime(t *testing.T) {
	skipIfDebug(t)
	defer graph.TieAsUsual()()
	const n = 4000
	newest, rng := New(0), rand.New(rand.NewPCG(1, 2))
	all := []Ref[int]{newest.Ref()}
	grow := func() {
		next := New(0)
		Adopt(all[rng.IntN(len(all))], next)
		Adopt(next, all[rng.IntN(len(all))])
		all = append(all, next.Ref())
		newest.Release()
		newest = next
	}
	stepsOf(grow, n)
	require.Less(t, stepsOf(grow, n)/n, 400)
	newest.Release()
	require.False(t, all[0].Alive())
}

func TestGraphWhoseHandlesStayPutGetsNoKnot(t *testing.T) {
	onlyOnce(t)
	skipIfDebug(t)
	defer graph.TieAsUsual()()
	heap := new(shapes.Cactus)
	all := append(shapes.Edits(heap, shapes.Random), shapes.DocumentMove(heap, false), shapes.SectionMove(heap, false, 20))
	for _, shape := range shapes.All(heap) {
		if kind, _, _ := strings.Cut(shape.Name, "/"); slices.Contains([]string{"list", "tree", "graph"}, kind) {
			all = append(all, shape)
		}
	}
	for _, shape := range all {
		require.Zero(t, graph.CountKnots(func() {
			op, end := shape.Start(3000)
			defer end()
			stepsOf(op, 1000)
		}), shape.Name)
	}
}

// Each edit unties any knot. So it is eager vertices and their trails that keep these jumps
// short, and prune the steps.
func TestMovesAmongEditsStayQuick(t *testing.T) {
	onlyOnce(t)
	skipIfDebug(t)
	defer graph.TieAsUsual()()
	heap := new(shapes.Cactus)
	for _, shape := range shapes.MovesAmongEdits(heap) {
		const warmUp, rounds = 2000, 1000
		op, end := shape.Start(effort.Pick(8000, 50_000))
		stepsOf(op, warmUp)
		steps := stepsOf(op, rounds) / rounds
		t.Logf("%s: %d steps", shape.Name, steps)
		require.Less(t, steps, 2000, shape.Name)
		end()
	}
	require.Zero(t, heap.Live)
}
