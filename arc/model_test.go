package arc

// Goroutines change one graph at random, and brute force judges it whenever they
// pause. They share no lock and no counter, which would hide races.

import (
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/core"
)

const workers = 5

// A world is what the goroutines share.
type world struct {
	t      *testing.T
	cells  [3]Cell[vertex]
	recent [4]atomic.Pointer[record] // whose weak handles anyone may upgrade
}

type vertex struct {
	*record
	links [2]Link[vertex]
	// Whoever puts a record here has adopted it, and whoever takes it out unadopts it.
	adopted [2]atomic.Pointer[record]
	// These are not atomic, so that the race detector judges who may touch them.
	uses   [workers]int // each by one worker
	hidden bool         // by GetMut, for a moment
}

// A record is what is known of a vertex, also after its death.
type record struct {
	world *world
	seed  uint64
	ref   Ref[vertex]
	weak  Weak[vertex] // nil in some, so that GetMut can succeed

	closes, reports atomic.Int32
	unwrapped       bool
	peers           []*record // its children that were tombstoned when it closed
	offspring       []*record // made by its Close
	panicked        bool
}

// A closed is the error of every Close.
type closed struct{ *record }

func (closed) Error() string { return "closed" }

// count notes the arrival of each error in err.
func count(err error) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, part := range joined.Unwrap() {
			count(part)
		}
	} else if r, ok := errors.AsType[closed](err); ok {
		r.reports.Add(1)
	}
}

func (v *vertex) children() (all []*record) {
	for i := range v.links {
		if l := &v.links[i]; !l.IsNil() {
			all = append(all, l.Get().record)
		}
		if r := v.adopted[i].Load(); r != nil {
			all = append(all, r)
		}
	}
	return all
}

func (v *vertex) DropOrder() int { return int(v.seed % 3) }

// Close checks once-only and owners-first, and now and then does as a worker does.
func (v *vertex) Close() error {
	t := v.world.t
	assert.EqualValues(t, 1, v.closes.Add(1), "a value is dropped twice")
	v.uses = [workers]int{}
	a := v.world.newActor(-1, v.seed)
	if a.rng.IntN(4) == 0 {
		runtime.Gosched()
	}
	for _, child := range v.children() {
		if !child.ref.Alive() {
			v.peers = append(v.peers, child)
			assert.Same(t, child, child.ref.Get().record)
		} else if assert.Zero(t, child.closes.Load(), "a value is dropped before its owner") && a.rng.IntN(4) == 0 {
			a.hold(child.ref.Clone())
		}
	}
	if a.rng.IntN(4) == 0 {
		for range 4 {
			a.step()
		}
		a.guard(func() { v.links[0].Set(v.ref, a.pick()) })
	}
	a.releaseAll()
	v.offspring = a.made
	if v.panicked = a.rng.IntN(16) == 0; v.panicked {
		panic(v.record)
	}
	return closed{v.record}
}

// An actor is a worker, or one Close.
type actor struct {
	*world
	id   int // -1 in a Close
	rng  *rand.Rand
	held []Arc[vertex]
	made []*record
}

func (w *world) newActor(id int, seed uint64) *actor {
	return &actor{world: w, id: id, rng: rand.New(rand.NewPCG(seed, 0))}
}

// guard runs f, and ignores the panic of a Close.
func (a *actor) guard(f func()) {
	defer func() {
		if p := recover(); p != nil {
			assert.IsType(a.t, new(record), p, "%v", p)
		}
	}()
	f()
}

func (a *actor) hold(h Arc[vertex]) {
	if !h.IsNil() {
		a.held = append(a.held, h)
		a.use(h)
	}
}

func (a *actor) use(h Arc[vertex]) *vertex {
	v := h.Get()
	if !h.Alive() || v.closes.Load() != 0 || v.hidden {
		a.t.Error("a held value is dropped, or in the hands of GetMut")
	}
	if a.id >= 0 {
		v.uses[a.id]++
	}
	return v
}

// pick lends one of the handles, or nil if there is none.
func (a *actor) pick() Arc[vertex] {
	if len(a.held) == 0 {
		return Arc[vertex]{}
	}
	return a.held[a.rng.IntN(len(a.held))]
}

func (a *actor) take() Arc[vertex] {
	i := a.rng.IntN(len(a.held))
	h := a.held[i]
	a.held = slices.Delete(a.held, i, i+1)
	return h
}

func (a *actor) releaseAll() {
	for len(a.held) > 0 {
		h := a.take()
		a.guard(h.Release)
	}
}

func (a *actor) create() Arc[vertex] {
	r := &record{world: a.world, seed: a.rng.Uint64()}
	h := NewCloser(vertex{record: r})
	r.ref = h.Ref()
	a.made = append(a.made, r)
	a.hold(h)
	if a.rng.IntN(2) == 0 {
		r.weak = h.Downgrade()
		a.recent[a.rng.IntN(len(a.recent))].Store(r)
	}
	return h
}

func (a *actor) step() {
	a.guard(func() {
		if op := a.rng.IntN(24); op < 6 || len(a.held) == 0 {
			a.acquire()
		} else if len(a.held) > 4 || op < 10 {
			a.letGo()
		} else {
			a.change(a.pick(), a.pick())
		}
	})
}

func (a *actor) acquire() {
	switch a.rng.IntN(8) {
	case 0:
		a.create()
	case 1: // a graph with a lock of its own
		if a.id >= 0 {
			x, y := a.create(), a.create()
			x.Get().links[1].Set(x, y)
			y.Get().links[1].Set(y, x)
		}
	case 2, 3, 4:
		a.hold(a.cells[a.rng.IntN(len(a.cells))].Load())
	default:
		if r := a.recent[a.rng.IntN(len(a.recent))].Load(); r != nil {
			h, _ := r.weak.Upgrade()
			a.hold(h)
		}
	}
}

func (a *actor) letGo() {
	h := a.take()
	defer h.Release()
	switch r := a.use(h).record; a.rng.IntN(4) {
	case 0:
		count(h.Close())
	case 1:
		if _, ok := h.TryUnwrap(); ok {
			r.unwrapped = true
		}
	case 2:
		if v, ok := h.GetMut(); ok {
			v.hidden = true
			runtime.Gosched()
			v.hidden = false
		}
	}
}

func (a *actor) change(h, other Arc[vertex]) {
	v, slot := a.use(h), a.rng.IntN(2)
	link, cell := &v.links[slot], &a.cells[a.rng.IntN(len(a.cells))]
	replaceAdopted := func(next *record) {
		if old := v.adopted[slot].Swap(next); old != nil {
			assert.True(a.t, Unadopt(h, old.ref), "an adoption is lost")
		}
	}
	switch a.rng.IntN(14) {
	case 0:
		a.hold(h.Clone())
	case 1, 2, 3:
		a.hold(link.Clone())
	case 4, 5:
		link.Set(h, other)
	case 6:
		link.Set(h, &other.Get().links[a.rng.IntN(2)])
	case 7:
		link.Set(h, nil)
	case 8:
		Adopt(h, other)
		replaceAdopted(other.Get().record)
	case 9:
		replaceAdopted(nil)
	case 10:
		cell.Store(link)
	case 11:
		a.hold(cell.Swap(h))
	case 12:
		cell.CompareAndSwap(h, other)
	default:
		view := View(h, v)
		a.guard(func() { link.Set(h, other) })
		view.Release()
	}
}

func reach(from []*record, next func(*record) []*record) map[*record]bool {
	found := map[*record]bool{}
	for todo := slices.Clone(from); len(todo) > 0; todo = todo[1:] {
		if r := todo[0]; !found[r] {
			found[r] = true
			todo = append(todo, next(r)...)
		}
	}
	return found
}

// judge compares every value with what the handles reach, and returns the live ones.
func (w *world) judge(actors []*actor, all []*record) (live []*record) {
	t := w.t
	var roots []*record
	for _, a := range actors {
		all, a.made = append(all, a.made...), nil
		for _, h := range a.held {
			roots = append(roots, h.Get().record)
		}
	}
	for i := range w.cells {
		if b := core.Target(w.cells[i].peek()); b != nil {
			roots = append(roots, b.get().record)
		}
	}
	strong := map[*record]int{}
	for _, r := range roots {
		strong[r]++
	}
	reachable := reach(roots, func(r *record) []*record {
		children := r.ref.Get().children()
		for _, child := range children {
			strong[child]++
		}
		return children
	})

	var nodes []Node
	for r := range reach(all, func(r *record) []*record { return r.offspring }) {
		var closes, reports int32
		if reachable[r] {
			live, nodes = append(live, r), append(nodes, r.ref)
		} else if !r.unwrapped {
			if closes = 1; !r.panicked {
				reports = 1
			}
		}
		got := [4]any{r.ref.Alive(), r.ref.StrongCount(), r.closes.Load(), r.reports.Load()}
		if want := [4]any{reachable[r], strong[r], closes, reports}; got != want {
			t.Fatalf("alive, count, drops and errors are %v, want %v", got, want)
		}
		for _, peer := range r.peers {
			require.True(t, reach([]*record{peer}, func(r *record) []*record { return r.peers })[r],
				"a value is tombstoned before its owner is dropped, and not in its cycle")
		}
	}
	requireSound(t, nodes...)
	return live
}

func TestConcurrentModel(t *testing.T) {
	OnCloseError(count)
	defer OnCloseError(nil)
	for seed := range uint64(rounds(24)) {
		w := &world{t: t}
		var actors []*actor
		var bursts []func()
		for id := range workers {
			a := w.newActor(id, seed*workers+uint64(id))
			actors = append(actors, a)
			bursts = append(bursts, func() {
				for range 300 {
					if a.step(); a.rng.IntN(8) == 0 {
						runtime.Gosched()
					}
				}
			})
		}
		var live []*record
		for range 4 {
			together(bursts...)
			require.False(t, t.Failed())
			live = w.judge(actors, live)
		}
		// A Close may fill a cell again.
		for a := actors[0]; len(live) > 0; live = w.judge(actors, live) {
			for i := range w.cells {
				a.hold(w.cells[i].Swap(nil))
			}
			for i, a := range actors {
				bursts[i] = a.releaseAll
			}
			together(bursts...)
		}
	}
}
