package arc

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/graph"
)

type bead struct {
	next, prev Link[bead]
	fate       *fate
}

type fate struct {
	removed bool // not atomic: the removal must synchronize before the Drop
	drops   atomic.Int32
	t       *testing.T
	edit    func() // for the Drop to call
}

func (b *bead) Drop() {
	assert.True(b.fate.t, b.fate.removed, "a bead is dropped while it is in the row")
	b.fate.drops.Add(1)
	if b.fate.edit != nil {
		b.fate.edit()
	}
}

// A stretch is the part of a shared row that one goroutine edits. Its ends stay put.
type stretch struct {
	t     *testing.T
	rng   *rand.Rand
	beads []Ref[bead]
	fates []*fate
}

func (s *stretch) newFate() *fate {
	s.fates = append(s.fates, &fate{t: s.t})
	return s.fates[len(s.fates)-1]
}

func (s *stretch) newBead() Arc[bead] { return New(bead{fate: s.newFate()}) }

func (s *stretch) inAnyOrder(fs ...func()) {
	for _, i := range s.rng.Perm(len(fs)) {
		fs[i]()
	}
}

func copyOf[T any](p *T) T { return *p }

func setNext(a, b Ref[bead]) func() { return func() { a.Get().next.Set(a, b) } }
func setPrev(a, b Ref[bead]) func() { return func() { a.Get().prev.Set(a, b) } }

// edit changes the stretch at random. A bead that goes calls onDrop.
func (s *stretch) edit(onDrop func()) {
	var none Ref[bead]
	i := s.rng.IntN(len(s.beads) - 2)
	if j := s.rng.IntN(4 * len(s.beads)); j < len(s.beads) && j != i+1 {
		// Meanwhile there is a chord, and one link is doubled.
		far, near := s.beads[j], s.beads[max(i-1, 0)]
		Adopt(far, s.beads[i])
		Adopt(near, s.beads[i])
		defer Unadopt(far, s.beads[i])
		defer Unadopt(near, s.beads[i])
	}
	switch a, b, c := s.beads[i], s.beads[i+1], s.beads[i+2]; s.rng.IntN(4) {
	case 0:
		s.inAnyOrder(setNext(a, none), setPrev(b, none))
		s.inAnyOrder(setNext(a, b), setPrev(b, a))
	case 1: // a copy takes the place of b
		h := b.Clone()
		h.MakeMut(copyOf[bead]).fate = s.newFate()
		b.Get().fate.removed, b.Get().fate.edit = true, onDrop
		s.inAnyOrder(setNext(a, h.Ref()), setPrev(c, h.Ref()))
		s.beads[i+1] = h.Ref()
		h.Release()
	default: // a new bead comes, and b goes
		h := s.newBead()
		x := h.Ref()
		s.inAnyOrder(setNext(a, x), setPrev(b, x), setNext(x, b), setPrev(x, a))
		h.Release()
		b.Get().fate.removed, b.Get().fate.edit = true, onDrop
		s.inAnyOrder(setNext(x, c), setPrev(c, x))
		s.beads[i+1] = x
	}
}

// Each editor has a stretch of one row, while others take handles and links to
// any bead. So lanes are made, turned and split by different goroutines.
func TestLanesOnManyGoroutines(t *testing.T) {
	for _, shortest := range []int{2, 24} {
		restore := graph.SetMinLane(shortest)
		owner := New(0)
		var weaks []Weak[bead]
		var last Ref[bead]
		stretches := make([]*stretch, 3)
		for k := range stretches {
			s := &stretch{t: t, rng: rand.New(rand.NewPCG(uint64(k), 0))}
			for i := range 300 {
				h := s.newBead()
				if !last.IsNil() {
					s.inAnyOrder(setNext(last, h.Ref()), setPrev(h.Ref(), last))
				}
				if i == 0 || i == 299 {
					Adopt(owner, h)
				}
				last, s.beads, weaks = h.Ref(), append(s.beads, h.Ref()), append(weaks, h.Downgrade())
				h.Release()
			}
			stretches[k] = s
		}

		// Where two stretches meet, the end of one keeps that of the other alive.
		seam := stretches[1].beads[0]
		onDrop := func() {
			if Unadopt(owner, seam) {
				Adopt(owner, seam)
			}
		}
		var jobs []func()
		for k, s := range stretches {
			jobs = append(jobs, func() {
				for range rounds(600) {
					s.edit(onDrop)
				}
			}, func() {
				rng, holder := rand.New(rand.NewPCG(uint64(k), 1)), New(bead{fate: &fate{t: t, removed: true}})
				defer holder.Release()
				for range rounds(600) {
					if h, ok := weaks[rng.IntN(len(weaks))].Upgrade(); ok {
						holder.Get().next.Set(holder, h)
						h.Release()
					}
				}
			})
		}
		together(jobs...)

		requireSound(t, owner)
		for _, s := range stretches {
			require.True(t, slices.ContainsFunc(s.beads, func(b Ref[bead]) bool { return endOf(b).Vertex().InLane() }))
			for _, f := range s.fates {
				require.Equal(t, f.removed, f.drops.Load() == 1)
				f.removed = true
			}
		}
		roamSealed(t, owner, stretches)
		for _, s := range stretches {
			for _, f := range s.fates {
				require.EqualValues(t, 1, f.drops.Load())
			}
		}
		for i := range weaks {
			weaks[i].Release()
		}
		restore()
	}
}

// roamSealed seals the row and releases its owner. Then only sealed links keep the
// row alive, and they jump about it until the last of them ends.
func roamSealed(t *testing.T, owner Arc[int], stretches []*stretch) {
	Seal(owner)
	var jobs []func()
	for _, s := range stretches {
		holder := New(bead{fate: &fate{t: t, removed: true}})
		holder.Get().next.Set(holder, s.beads[0])
		jobs = append(jobs, func() {
			defer holder.Release()
			for range rounds(200) {
				to := s.beads[s.rng.IntN(len(s.beads))]
				if !assert.True(t, to.Alive()) {
					return
				}
				holder.Get().next.Set(holder, to)
			}
		})
	}
	owner.Release()
	together(jobs...)
}
