package arc

// Goroutines change one graph at random, and brute force judges it whenever they
// pause. They share no lock and no counter, which would hide races.

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
)

const workers = 5

// A world is what the goroutines share.
type world struct {
	t      *testing.T
	cells  [3]Cell[*vertex]
	recent [4]atomic.Pointer[record] // whose weak handles anyone may upgrade
	pool   sync.Pool                 // of dead vertices that had a Count
	groups [2]Group

	runsGoroutines bool
	seen           *sightings
}

type vertex struct {
	*record
	refs  Count[vertex] // in use if the record says so
	links [2]Link[*vertex]
	list  Slice[*vertex]
	named Map[int, *vertex]
	// Whoever puts a record here has adopted it, and whoever takes it out unadopts it.
	adopted [2]atomic.Pointer[record]
	stuck   atomic.Pointer[adoption] // those that a Seal has kept from being unadopted
	// These are not atomic, so that the race detector judges who may touch them.
	uses   [workers]int // each by one worker
	hidden bool         // by GetMut, for a moment
}

type adoption struct {
	child *record
	next  *adoption
}

// A record is what is known of a vertex, also after its death.
type record struct {
	world   *world
	seed    uint64
	counted bool
	ref     Ref[*vertex]
	weak    Weak[*vertex] // nil in some, so that GetMut can succeed

	closes, reports atomic.Int32
	unwrapped       bool
	panicked        bool
	inGroup         [2]atomic.Bool

	peersOnce sync.Once
	peers     []*record // its children that were tombstoned with it

	mu        sync.Mutex
	offspring []*record // guarded by mu; made by its Close and its goroutines
}

// A closed is the error of every Close.
type closed struct{ *record }

func (closed) Error() string { return "closed" }

// countErrors notes the arrival of each error in err, and returns whose they are.
func countErrors(err error) (from []*record) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, part := range joined.Unwrap() {
			from = append(from, countErrors(part)...)
		}
	} else if r := (closed{}); errors.As(err, &r) {
		r.reports.Add(1)
		return []*record{r.record}
	}
	return from
}

// A closeCall is the context of one CloseContext.
type closeCall struct {
	context.Context
	dropped []*record // not atomic: only the caller's goroutine may get the context
}

// closeWith requires that the context reaches just the values whose errors the call returns.
func (w *world) closeWith(closeContext func(context.Context) error) {
	call := &closeCall{Context: context.Background()}
	failed := countErrors(closeContext(call))
	assert.True(w.t, slices.Equal(failed, call.dropped), "the context and the errors go different ways")
}

func (v *vertex) children() (all []*record) {
	for i := range v.links {
		if l := &v.links[i]; !l.IsNil() {
			all = append(all, l.Value().record)
		}
		if r := v.adopted[i].Load(); r != nil {
			all = append(all, r)
		}
	}
	for a := v.stuck.Load(); a != nil; a = a.next {
		all = append(all, a.child)
	}
	for _, r := range v.list.All() {
		all = append(all, r.Value().record)
	}
	for _, r := range v.named.All() {
		all = append(all, r.Value().record)
	}
	return all
}

// notePeers comes before any change to the links of a tombstoned v.
func (v *vertex) notePeers() {
	v.peersOnce.Do(func() {
		v.peers = slices.DeleteFunc(v.children(), func(child *record) bool { return child.ref.Alive() })
	})
}

// finishFor ends a's work on behalf of r.
func (a *actor) finishFor(r *record) {
	a.releaseAll()
	r.mu.Lock()
	defer r.mu.Unlock()
	r.offspring, a.made = append(r.offspring, a.made...), nil
}

func (v *vertex) DropOrder() int { return int(v.seed % 3) }

// Close checks once-only and owners-first, and now and then does as a worker does.
func (v *vertex) Close(ctx context.Context) error {
	t := v.world.t
	call, hasCaller := ctx.(*closeCall)
	if hasCaller {
		call.dropped = append(call.dropped, v.record)
	} else if _, ok := ctx.(shutdownCall); !ok {
		assert.Equal(t, context.Background(), ctx)
	}
	assert.EqualValues(t, 1, v.closes.Add(1), "a value is dropped twice")
	v.uses = [workers]int{}
	a := v.world.newActor(-1, v.seed)
	if a.rng.IntN(4) == 0 {
		runtime.Gosched()
	}
	v.notePeers()
	for _, child := range v.children() {
		if !child.ref.Alive() {
			assert.True(t, slices.Contains(v.peers, child), "a value is tombstoned while its owner waits")
			assert.Same(t, child, child.ref.Value().record)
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
	r := v.record
	a.finishFor(r)
	// At the end of a goroutine, nothing could recover.
	r.panicked = a.rng.IntN(16) == 0 && (hasCaller || !a.runsGoroutines)
	if a.runsGoroutines && a.rng.IntN(8) == 0 {
		a.start(v, 1)
	} else if r.counted && len(r.peers) == 0 { // peers would still read it
		r.world.pool.Put(v)
	}
	if r.panicked {
		panic(r)
	}
	return closed{r}
}

// An actor is a worker, one Close, or one goroutine from Go.
type actor struct {
	*world
	id       int // -1 unless it is a worker
	rng      *rand.Rand
	held     []Arc[*vertex]
	retained []*vertex
	scope    Scope
	scoped   []*record // what scope holds
	made     []*record
	isCalm   bool // it changes no link for now
}

func (w *world) newActor(id int, seed uint64) *actor {
	return &actor{world: w, id: id, rng: rand.New(rand.NewPCG(seed, 0))}
}

// guard runs f, and ignores the panic of a Close, or of a change to a sealed value.
func (a *actor) guard(f func()) {
	defer func() {
		p := recover()
		if err, _ := p.(error); p != nil && !errors.Is(err, cactus.ErrSealed) {
			assert.IsType(a.t, new(record), p, "%v", p)
		}
	}()
	f()
}

func (a *actor) hold(h Arc[*vertex]) {
	if !h.IsNil() {
		a.held = append(a.held, h)
		a.use(h)
	}
}

func (a *actor) use(h Arc[*vertex]) *vertex {
	v := h.Value()
	if !h.Alive() || v.closes.Load() != 0 || v.hidden {
		a.t.Error("a held value is dropped, or in the hands of GetMut")
	}
	if a.id >= 0 {
		v.uses[a.id]++
	}
	return v
}

// pick lends one of the handles, or nil if there is none.
func (a *actor) pick() Arc[*vertex] {
	if len(a.held) == 0 {
		return Arc[*vertex]{}
	}
	return a.held[a.rng.IntN(len(a.held))]
}

func (a *actor) take() Arc[*vertex] {
	i := a.rng.IntN(len(a.held))
	h := a.held[i]
	a.held = slices.Delete(a.held, i, i+1)
	return h
}

func (a *actor) takeReference() *vertex {
	v := a.retained[0]
	a.retained = a.retained[1:]
	return v
}

func (a *actor) releaseAll() {
	a.scoped = nil
	a.guard(a.scope.Release)
	for len(a.held) > 0 {
		h := a.take()
		a.guard(h.Release)
	}
	for len(a.retained) > 0 {
		a.guard(a.takeReference().refs.Release)
	}
}

func (a *actor) create() Arc[*vertex] {
	r := &record{world: a.world, seed: a.rng.Uint64(), counted: a.rng.IntN(3) == 0}
	var h Arc[*vertex]
	if r.counted {
		v, _ := a.pool.Get().(*vertex)
		v = cmp.Or(v, new(vertex))
		*v = vertex{record: r}
		v.refs.InitContext(v, (*vertex).Close)
		h = v.refs.Ref().Clone()
		v.refs.Release()
	} else {
		h = NewCloser(&vertex{record: r})
	}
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
		if op := a.rng.IntN(26); op < 6 || len(a.held) == 0 {
			a.acquire()
		} else if op >= 24 || a.isCalm {
			a.walk()
		} else if len(a.held) > 4 || op < 10 {
			a.letGo()
		} else if op < 19 {
			a.change(a.pick(), a.pick())
		} else if op < 22 {
			a.useContainers(a.use(a.pick()))
		} else {
			a.useGoOrGroup(a.pick())
		}
	})
}

func (a *actor) acquire() {
	switch a.rng.IntN(8) {
	case 0:
		if a.id >= 0 && a.rng.IntN(8) == 0 {
			a.createRing()
		} else {
			a.create()
		}
	case 1: // a graph with a lock of its own
		if a.id >= 0 {
			x, y := a.create(), a.create()
			x.Value().links[1].Set(x, y)
			y.Value().links[1].Set(y, x)
			if a.rng.IntN(2) == 0 {
				Seal(x)
			}
		}
	case 2, 3, 4:
		a.hold(a.cells[a.rng.IntN(len(a.cells))].Load())
	case 5:
		if r := a.recent[a.rng.IntN(len(a.recent))].Load(); r != nil && a.scope.TryHold(r.ref) {
			a.scoped = append(a.scoped, r)
			a.hold(r.ref.Clone())
		}
	default:
		if r := a.recent[a.rng.IntN(len(a.recent))].Load(); r != nil {
			h, _ := r.weak.Upgrade()
			a.hold(h)
		}
	}
}

// walk moves one handle along a few links, hand over hand.
func (a *actor) walk() {
	h := a.take()
	defer func() { a.hold(h) }()
	for range a.rng.IntN(8) {
		v := a.use(h)
		next := v.links[a.rng.IntN(2)].Clone()
		if next.IsNil() {
			return
		}
		a.guard(h.Release)
		h = next
	}
}

// createRing makes one that is long enough to be knotted, and leaves it in a cell.
func (a *actor) createRing() {
	first := len(a.held)
	for range 12 {
		a.create()
	}
	ring := slices.Clone(a.held[first:])
	a.held = a.held[:first]
	for i, h := range ring {
		for slot := range 2 {
			a.guard(func() { h.Value().links[slot].Set(h, ring[(i+1+4*slot)%len(ring)]) })
		}
	}
	a.hold(a.cells[a.rng.IntN(len(a.cells))].Swap(ring[0]))
	for _, h := range ring {
		a.guard(h.Release)
	}
}

func (a *actor) letGo() {
	if len(a.scoped) > 0 && a.rng.IntN(6) == 0 {
		a.scoped = nil
		a.closeWith(a.scope.CloseContext)
		return
	}
	if len(a.retained) > 0 && a.rng.IntN(2) == 0 {
		v := a.takeReference()
		if a.rng.IntN(2) == 0 {
			a.hold(v.refs.Ref().Clone())
		}
		a.closeWith(v.refs.CloseContext)
		return
	}
	h := a.take()
	defer h.Release()
	switch r := a.use(h).record; a.rng.IntN(6) {
	case 0:
		countErrors(h.Close())
	case 4:
		a.closeWith(h.CloseContext)
	case 1:
		if _, ok := h.TryUnwrap(); ok {
			r.unwrapped = true
		}
	case 2:
		if v, ok := h.GetMut(); ok {
			(*v).hidden = true
			runtime.Gosched()
			(*v).hidden = false
		}
	case 3:
		if _, ok := h.IntoInner(); ok {
			r.unwrapped = true
		}
	}
}

func (a *actor) change(h, other Arc[*vertex]) {
	v, slot := a.use(h), a.rng.IntN(2)
	link, cell := &v.links[slot], &a.cells[a.rng.IntN(len(a.cells))]
	replaceAdopted := func(next *record) {
		if old := v.adopted[slot].Swap(next); old != nil {
			defer func() {
				p := recover()
				if err, _ := p.(error); errors.Is(err, cactus.ErrSealed) {
					for s := (&adoption{old, v.stuck.Load()}); !v.stuck.CompareAndSwap(s.next, s); {
						s.next = v.stuck.Load()
					}
				} else if p != nil {
					panic(p)
				}
			}()
			assert.True(a.t, Unadopt(h, old.ref), "an adoption is lost")
		}
	}
	switch a.rng.IntN(18) {
	case 0:
		a.hold(h.Clone())
	case 1, 2:
		a.hold(link.Clone())
	case 3:
		next, _ := link.TryClone()
		a.hold(next)
	case 4, 5:
		link.Set(h, other)
	case 6:
		link.Set(h, &other.Value().links[a.rng.IntN(2)])
	case 7:
		link.Set(h, nil)
	case 8:
		Adopt(h, other)
		replaceAdopted(other.Value().record)
	case 9:
		replaceAdopted(nil)
	case 10:
		cell.Store(link)
	case 11:
		a.hold(cell.Swap(h))
	case 12:
		cell.CompareAndSwap(h, other)
	case 13:
		if !v.counted {
			break
		}
		if a.rng.IntN(2) == 0 {
			v.refs.Retain()
		} else {
			assert.True(a.t, v.refs.TryRetain())
		}
		a.retained = append(a.retained, v)
	case 14:
		if a.rng.IntN(4) == 0 {
			Seal(h)
		}
	case 15:
		var n Node = h
		if v.counted {
			n = &v.refs
		}
		a.scope.Hold(n)
		a.scoped = append(a.scoped, v.record)
	case 16:
		edit := Hold(link, &v.links[1-slot])
		defer a.closeWith(edit.CloseContext)
		link.Set(h, other)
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
	synctest.Wait() // for the goroutines that have been cancelled, and all that they drop
	t := w.t
	var roots []*record
	for _, a := range actors {
		all, a.made = append(all, a.made...), nil
		for _, h := range a.held {
			roots = append(roots, h.Value().record)
		}
		roots = append(roots, a.scoped...)
		for _, v := range a.retained {
			roots = append(roots, v.record)
		}
	}
	for i := range w.cells {
		if b := core.Target(w.cells[i].peek()); b != nil {
			roots = append(roots, refTo(b).Value().record)
		}
	}
	strong := map[*record]int{}
	for _, r := range roots {
		strong[r]++
	}
	reachable := reach(roots, func(r *record) []*record {
		children := r.ref.Value().children()
		for _, child := range children {
			strong[child]++
		}
		return children
	})

	var nodes []Node
	for r := range reachable {
		nodes = append(nodes, r.ref)
	}
	requireSound(t, nodes...) // first, since asking for a count tightens
	for r := range reach(all, func(r *record) []*record { return r.offspring }) {
		var closes, reports int32
		if reachable[r] {
			live = append(live, r)
		} else if !r.unwrapped {
			if closes = 1; !r.panicked {
				reports = 1
			}
		}
		require.False(t, r.counted && r.unwrapped)
		w.seen.note(r.ref)
		got := [4]any{r.ref.Alive(), r.ref.StrongCount(), r.closes.Load(), r.reports.Load()}
		if want := [4]any{reachable[r], strong[r], closes, reports}; got != want {
			t.Fatalf("alive, count, drops and errors are %v, want %v", got, want)
		}
		for _, peer := range r.peers {
			require.True(t, reach([]*record{peer}, func(r *record) []*record { return r.peers })[r],
				"a value is tombstoned before its owner is dropped, and not in its cycle")
		}
	}
	w.judgeGroups(live)
	return live
}

func TestConcurrentModel(t *testing.T) {
	OnCloseError(func(err error) { countErrors(err) })
	defer OnCloseError(nil)
	var seen sightings
	defer seen.require(t)
	for seed := range uint64(rounds(32)) {
		synctest.Test(t, func(t *testing.T) {
			if seed%4 > 0 {
				defer graph.TieAtOnce()()
			}
			(&world{t: t, runsGoroutines: seed%2 == 0, seen: &seen}).run(seed)
		})
	}
}

func (w *world) run(seed uint64) {
	var actors []*actor
	var bursts []func()
	for id := range workers {
		a := w.newActor(id, seed*workers+uint64(id))
		actors = append(actors, a)
		bursts = append(bursts, func() {
			for i := range 400 {
				a.isCalm = i >= 300
				if a.step(); a.rng.IntN(8) == 0 {
					runtime.Gosched()
				}
			}
		})
	}
	var live []*record
	for range 4 {
		together(bursts...)
		require.False(w.t, w.t.Failed())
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
