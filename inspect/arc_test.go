package inspect_test

import (
	"io"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/container"
	"github.com/cactus-rc/cactus/inspect"
)

func holdArc[T any](t *testing.T, v T) arc.Ref[T] {
	r := arc.New(v)
	t.Cleanup(r.Release)
	return r.Ref()
}

func giveArc[T any](owner arc.Node, v T) arc.Ref[T] {
	r := arc.New(v)
	defer r.Release()
	arc.Adopt(owner, r)
	return r.Ref()
}

var originLines = regexp.MustCompile(`\n    .*`)

// reason returns what Why says in both builds.
func reason(n cactus.Node) string { return originLines.ReplaceAllString(inspect.Why(n).String(), "") }

func TestArcsLookLikeRcs(t *testing.T) {
	rc, shared := hold(t, named("a")), holdArc(t, named("a"))
	rcLeaf, sharedLeaf := give(give(rc, 1), true), giveArc(giveArc(shared, 1), true)
	cactus.Adopt(rcLeaf, rc)
	arc.Adopt(sharedLeaf, shared)
	assert.Equal(t, reason(rcLeaf), reason(sharedLeaf))
	assert.Equal(t, dotOf(t, rc), dotOf(t, shared))
	assert.Equal(t, 6, strings.Count(dotOf(t, rc, shared, holdArc(t, "unlinked")), " -> "))
	assert.Same(t, sharedLeaf.Get(), inspect.Why(sharedLeaf).Values[2])
	assert.Equal(t, 2, shared.StrongCount())
}

func TestNilAndDeadArcs(t *testing.T) {
	for _, n := range []cactus.Node{arc.Arc[int]{}, new(arc.Link[int]), (*arc.Link[int])(nil), (*cactus.Rc[int])(nil)} {
		assert.Empty(t, inspect.Why(n).Values)
		assert.Equal(t, dotOf(t), dotOf(t, n))
	}
	r := arc.New(named("gone"))
	gone := r.Ref()
	r.Release()
	assert.Equal(t, "not alive", reason(gone))
	assert.Equal(t, dotOf(t, dead()), dotOf(t, gone))
}

func TestViewsAndWeakKeysAreOwners(t *testing.T) {
	buffer := arc.New("buffer")
	view, subject := arc.View(buffer, (*buffer.Get())[:3]), buffer.Ref()
	defer view.Release()
	buffer.Release()
	assert.Equal(t, "string (buf) is held by 1 handle\n  which owns string (buffer)", reason(subject))

	var notes container.WeakKeyMap[string, int]
	key, note := hold(t, "key"), cactus.New(7)
	notes.Set(key, note)
	value := note.Ref()
	note.Release()
	assert.Equal(t, "string (key) is held by 1 handle\n  which owns int (7)", reason(value))
	assert.Contains(t, dotOf(t, key), "n0 -> n1;")
}

func TestStringRunsUnderNoLock(t *testing.T) {
	root := holdArc(t, 0)
	leaf := giveArc(root, stringer(func() string { giveArc(root, 1); return "linked" }))
	assert.Contains(t, reason(leaf), "(linked)")
	assert.Contains(t, dotOf(t, root), "linked")
}

func TestValueIsHeldOnlyWhileItsStringRuns(t *testing.T) {
	var r arc.Arc[stringer]
	drops := 0
	r = arc.NewWithDrop[stringer](func() string {
		r.Release()
		panic("in String")
	}, func(stringer) { drops++; panic("in Drop") })
	assert.PanicsWithValue(t, "in Drop", func() { inspect.Why(r.Ref()) })
	assert.Equal(t, 1, drops)

	r = arc.NewWithDrop[stringer](func() string { r.Release(); return strconv.Itoa(drops) }, func(stringer) { drops++ })
	assert.Contains(t, reason(r.Ref()), "(1) is held")
	assert.Equal(t, 2, drops)
}

func TestValueThatHasLeftTheGraphIsNotRead(t *testing.T) {
	var root arc.Ref[stringer]
	var child arc.Ref[string]
	root = holdArc(t, stringer(func() string {
		clone := child.Clone()
		t.Cleanup(clone.Release) // its holder may now use GetMut
		arc.Unadopt(root, child)
		return ""
	}))
	child = giveArc(root, "private")
	assert.Contains(t, dotOf(t, root), `n1 [label="string\nstrong 1, weak 0"]`)
}

func TestWhyDuringAnotherGoroutinesDrop(t *testing.T) {
	entered, resume := make(chan struct{}), make(chan struct{})
	r := arc.NewWithDrop(1, func(int) { close(entered); <-resume })
	child := giveArc(r, 2)
	var wg sync.WaitGroup
	wg.Go(r.Release)
	<-entered
	assert.Equal(t, "int is being dropped\n  which owns int (2)", reason(child))
	close(resume)
	wg.Wait()
	assert.False(t, child.Alive())
}

// A station counts its own life, and has a label that only a sole holder writes.
type station struct {
	name string
	live *atomic.Int32
	out  [2]arc.Link[station]
}

func newStation(live *atomic.Int32) arc.Arc[station] {
	live.Add(1)
	return arc.New(station{name: "open", live: live})
}

func (s *station) String() string { return s.name }
func (s *station) Drop()          { s.name = "closed"; s.live.Add(-1) }

// rewire makes one change at or below hub, whose first link is never nil.
func rewire(random *rand.Rand, hub arc.Ref[station]) {
	at, fresh := hub.Get().out[0].Clone(), newStation(hub.Get().live)
	defer at.Release()
	defer fresh.Release()
	switch random.IntN(4) {
	case 0:
		fresh.Get().out[0].Set(fresh, at)
		at.Get().out[1].Set(at, fresh)
	case 1:
		fresh.Get().out[1].Set(fresh, hub)
		weak := fresh.Downgrade()
		fresh.MakeMut(nil) // moves
		weak.Release()
		hub.Get().out[0].Set(hub, fresh)
	case 2:
		fresh.Get().out[0].Set(fresh, at)
		hub.Get().out[0].Set(hub, fresh)
	case 3:
		at.Get().out[0].Set(at, nil)
	}
}

var (
	strongCounts = regexp.MustCompile(`n(\d+) \[label="[^"]*strong (\d+)`)
	arrowHeads   = regexp.MustCompile(`-> n(\d+)`)
)

func TestToolsWhileOthersChangeTheGraph(t *testing.T) {
	profile := startProfile(t)
	var live atomic.Int32
	hub, first := newStation(&live), newStation(&live)
	link := &hub.Get().out[0]
	link.Set(hub, first)
	first.Release()

	var stop atomic.Bool
	var wg sync.WaitGroup
	for seed := range uint64(2) {
		wg.Go(func() {
			for random := rand.New(rand.NewPCG(seed, 1)); !stop.Load(); {
				rewire(random, hub.Ref())
			}
		})
	}
	for range 500 {
		why := reason(link)
		assert.Contains(t, why, " is held by ", "the target of a held value's link is alive")
		picture := dotOf(t, hub)
		assert.NotContains(t, why+picture, "closed")
		assert.NotContains(t, picture, "not alive", "all that a held value owns is alive")

		arrows := map[string]int{}
		for _, m := range arrowHeads.FindAllStringSubmatch(picture, -1) {
			arrows[m[1]]++
		}
		for _, m := range strongCounts.FindAllStringSubmatch(picture, -1) {
			strong, _ := strconv.Atoi(m[2])
			assert.GreaterOrEqual(t, strong, max(1, arrows[m[1]]))
		}
		assert.NoError(t, inspect.WriteDOT(io.Discard, link, hub, link))
	}
	assert.NoError(t, profile.WriteTo(io.Discard, 1))
	stop.Store(true)
	wg.Wait()
	assert.EqualValues(t, live.Load(), profile.Count())
	hub.Release()
	assert.Zero(t, live.Load())
	assert.Zero(t, profile.Count())
}

func viaArc() arc.Arc[int]                 { return arc.New(1) }
func viaArcView(of arc.Node) arc.Arc[bool] { return arc.View(of, true) }

func TestProfileFollowsAnArc(t *testing.T) {
	p := startProfile(t)
	r, err := new(arc.Registry[int, int]).Get(t.Context(), 1, func() (arc.Arc[int], error) { return viaArc(), nil })
	require.NoError(t, err)
	r.MakeMut(nil) // moves, since the registry is a weak handle
	view := viaArcView(r)
	assert.ElementsMatch(t, []string{"1 viaArc", "1 viaArcView"}, leaves(t, p))
	view.Release()
	r.TryUnwrap()
	assert.Zero(t, p.Count())
}
