package tests

import (
	"flag"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/cactus-rc/cactus/internal/testing/effort"
)

func TestMain(m *testing.M) {
	// A default only: -rapid.seed=0 explores, and -rapid.checks goes on longer.
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	if !effort.Full() || onArc && underRace { // see brief
		if err := flag.Set("rapid.checks", "15"); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// A player reads a script as operations on a model. Every script is valid.
type player struct {
	model
	script  []byte
	wanders bool   // half of its steps are calm runs
	panics  []*int // for each step under way, the first panic of its Drops
}

func play(script []byte) *model { return (&player{script: script}).play() }

func (p *player) play() *model {
	p.onDrop = p.meddle
	for len(p.script) > 0 && p.fault == nil {
		if p.pick(func(o *object) bool { return o.stage == alive }) == nil {
			p.releaseAll()
			p.objects = nil
			p.build()
			p.onDrop = p.meddle
		}
		p.step()
	}
	p.releaseAll()
	return &p.model
}

func (p *player) choose(n int) int {
	if len(p.script) == 0 {
		return 0
	}
	b := p.script[0]
	p.script = p.script[1:]
	return int(b) % n
}

// pick returns one of the objects that fit, or nil.
func (p *player) pick(fits func(*object) bool) *object {
	some := slices.DeleteFunc(slices.Clone(p.objects), func(o *object) bool { return !fits(o) })
	if len(some) == 0 {
		return nil
	}
	return some[p.choose(len(some))]
}

// pickAny now and then returns a dead object.
func (p *player) pickAny() *object {
	orDead := p.choose(16) == 1
	return p.pick(func(o *object) bool { return orDead || o.stage != dead })
}

// build starts from a shape that a single handle holds.
func (p *player) build() {
	shape, n := p.choose(10), 1+p.choose(100)
	rng := rand.New(rand.NewPCG(uint64(p.choose(256)), 0))
	switch {
	case shape == 0:
		n = 1
	case shape == 9 && n < 90:
		n = 1 + n/6 // large dense graphs are slow to judge
	}
	kinds := []int{1, 1, 6, 40}[rng.IntN(4)] // no DropOrder, many, or few
	for range n {
		p.create(rng.IntN(kinds))
	}
	all := p.objects
	both := func(a, b *object) { p.adopt(a, b); p.adopt(b, a) }
	for i, o := range all {
		next := all[(i+1)%n]
		switch {
		case shape == 1, shape == 2 && i+1 < n: // ring, chain
			p.set(o, 0, next)
		case shape == 3, shape == 4 && i+1 < n: // doubly linked ring, list
			p.set(o, 0, next)
			p.set(next, 1, o)
		case shape == 5: // star
			both(all[0], o)
		case shape == 6: // tree with parent links
			both(all[i/3], o)
		case shape == 7: // ring with chords
			p.adopt(o, next)
			p.set(o, 0, all[rng.IntN(n)])
		case shape == 8: // tree with links across
			p.adopt(all[rng.IntN(i+1)/2], o)
			p.set(o, 1, all[rng.IntN(n)])
		case shape == 9: // dense
			for _, other := range all {
				if rng.IntN(3) > 0 {
					p.adopt(o, other)
				}
			}
		}
	}
	for _, i := range rng.Perm(n - 1) {
		p.onDrop = nil
		p.release(all[i+1])
	}
	p.judge()
}

// meddle is the body of every Drop and DropOrder.
func (p *player) meddle() {
	for len(p.calls) < 4 && p.choose(4) == 1 {
		p.step()
	}
	if first := &p.panics[len(p.panics)-1]; p.choose(32) == 1 {
		mine := new(int)
		if *first == nil {
			*first = mine
		}
		panic(mine)
	}
}

func (p *player) step() {
	p.panics = append(p.panics, nil)
	got := panicOf(p.operate)
	want := pop(&p.panics)
	p.expect(got == nil && want == nil || got == any(want), "the caller gets the panic %v, want %v", got, want)
	p.judge()
}

func (p *player) operate() {
	if p.wanders && p.choose(2) == 0 {
		p.wander()
		return
	}
	o, held := p.pickAny(), p.pick(func(o *object) bool { return len(o.handles) > 0 })
	op := p.choose(31)
	if o == nil || held == nil && 14 <= op && op <= 26 {
		op = 0
	}
	switch op {
	case 0:
		p.create(p.choose(12))
	case 1:
		p.clone(o)
	case 2:
		p.upgrade(o)
	case 3:
		if len(o.weaks) > 0 {
			w := pop(&o.weaks)
			w.Release()
		}
	case 4, 5, 6:
		p.adopt(o, p.pickOr(o))
	case 7:
		p.unadopt(o, p.pickOr(o))
	case 8, 9, 10:
		if len(o.adopted) > 0 {
			p.unadopt(o, o.adopted[p.choose(len(o.adopted))])
		}
	case 11:
		p.set(o, p.choose(2), p.pickAny())
	case 12:
		p.set(o, p.choose(2), nil)
	case 13: // skip a node, as a list does
		if slot := p.choose(2); o.links[slot] != nil {
			p.set(o, slot, o.links[slot].links[slot])
		}
	case 14:
		p.makeMut(held)
	case 15:
		p.tryUnwrap(held)
	case 16, 17, 18:
		p.release(held)
	case 19: // a handle steps
		if next := held.children(); len(next) > 0 {
			p.clone(next[p.choose(len(next))])
			p.release(held)
		}
	case 24:
		p.view(o, p.choose(12))
	case 25:
		p.intoInner(held)
	case 26:
		if p.choose(2) == 0 { // or else little would stay unsealed
			p.create(p.choose(12))
			owner := o
			o = p.objects[len(p.objects)-1]
			defer p.adopt(owner, o)
		}
		p.seal(o)
	case 27:
		p.holdInScope(o, p.pickOr(o))
	case 28:
		p.tryHold(o)
	case 29, 30:
		p.releaseScope()
	default: // a handle jumps
		p.clone(o)
		p.release(held)
	}
}

func (p *player) pickOr(o *object) *object {
	if other := p.pickAny(); other != nil {
		return other
	}
	return o
}

func randomScript(seed uint64, n int) []byte {
	rng := rand.New(rand.NewPCG(seed, 0))
	script := make([]byte, n)
	for i := range script {
		script[i] = byte(rng.Uint32())
	}
	return script
}

func TestModel(t *testing.T) {
	// rapid favours small numbers, which shrink well but pick the same objects
	// over and over; so it draws the seeds of short, even stretches instead.
	t.Log("full:", effort.Full()) // TestMain reads it too early for the cache of go test
	rapid.Check(t, func(t *rapid.T) {
		var script []byte
		for i, seed := range rapid.SliceOfN(rapid.Uint64(), 12, 200).Draw(t, "stretches") {
			script = append(script, randomScript(seed*31+uint64(i), 128)...)
		}
		require.NoError(t, play(script).fault)
	})
}

// Fuzz with -fuzzminimizetime 1x: by default, Go spends a minute shrinking each
// script that covers something new.
func FuzzModel(f *testing.F) {
	for shape := range byte(10) {
		f.Add(append([]byte{shape, 99}, randomScript(uint64(shape), 600)...))
		f.Add(append([]byte{shape, 5}, randomScript(uint64(shape), 2000)...))
	}
	f.Fuzz(func(t *testing.T, script []byte) {
		require.NoError(t, play(script[:min(len(script), 2048)]).fault)
	})
}

func TestOrderIsTheSameOnEveryRun(t *testing.T) {
	for shape := range byte(10) {
		script := append([]byte{shape, 95}, randomScript(7, 200)...)
		first := play(script).order
		require.NotEmpty(t, first)
		require.Equal(t, first, play(script).order)
	}
}
