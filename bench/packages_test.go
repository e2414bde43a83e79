package bench

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/cactus-rc/cactus"
)

const packageCount = 63_596

// dependencies returns, for each package, the packages that it needs. The degrees
// are like those of Debian 12: most packages have a few links, a few have tens of
// thousands of owners, and a few small groups need each other.
func dependencies() [][]int {
	rng := rand.New(rand.NewPCG(1, 2))
	needs := make([][]int, packageCount)
	// A package needs those of lower rank. The list is in another order, as if by name.
	const familyLen = 52
	var place []int
	for _, family := range rng.Perm(packageCount / familyLen) {
		for _, i := range rng.Perm(familyLen) {
			place = append(place, family*familyLen+i)
		}
	}
	for rank := 1; rank < packageCount; rank++ {
		own := &needs[place[rank]]
		for range min(300, int(math.Exp(1.03+1.15*rng.NormFloat64()))) {
			other := int(math.Pow(float64(rank), math.Pow(rng.Float64(), 1.25))) - 1
			if rng.IntN(8) == 0 { // a library of the same family
				other = max(0, rank-1-rng.IntN(16)) / 4 * 4
			}
			if !slices.Contains(*own, place[other]) {
				*own = append(*own, place[other])
			}
		}
		if rng.IntN(1000) == 0 {
			*own = append(*own, place[rank-1])
			needs[place[rank-1]] = append(needs[place[rank-1]], place[rank])
		}
	}
	return needs
}

type pkg struct {
	needs []cactus.Ref[pkg]
	live  *int
}

func (p *pkg) Drop() { *p.live-- }

func newPackages(needs [][]int, live *int) (release func()) {
	all := make([]cactus.Rc[pkg], len(needs))
	for i := range all {
		all[i] = cactus.New(pkg{needs: make([]cactus.Ref[pkg], 0, len(needs[i])), live: live})
	}
	*live += len(all)
	for i, h := range all {
		for _, j := range needs[i] {
			cactus.Adopt(h, all[j])
			h.Get().needs = append(h.Get().needs, all[j].Ref())
		}
	}
	return func() {
		for i := range all {
			all[i].Release()
		}
	}
}

type barePkg struct {
	needs []*barePkg
	_     *int // as large as a pkg
}

func newBarePackages(needs [][]int, c *cleanups) []*barePkg {
	all := make([]*barePkg, len(needs))
	for i := range all {
		all[i] = &barePkg{needs: make([]*barePkg, 0, len(needs[i]))}
		if c != nil {
			addCleanup(c, all[i])
		}
	}
	for i, p := range all {
		for _, j := range needs[i] {
			p.needs = append(p.needs, all[j])
		}
	}
	return all
}

func BenchmarkPackages(b *testing.B) {
	needs, live := dependencies(), 0
	b.Run(named(len(needs), "cactus"), func(b *testing.B) {
		extra := bytesEach(len(needs), func() func() { return newPackages(needs, &live) }) -
			bytesEach(len(needs), func() func() { all := newBarePackages(needs, nil); return func() { runtime.KeepAlive(all) } })
		for b.Loop() {
			newPackages(needs, &live)()
		}
		if live != 0 {
			b.Fatalf("%d packages leaked", live)
		}
		report(b, len(needs))
		b.ReportMetric(extra, "B/node")
	})
	b.Run(named(len(needs), "bare"), func(b *testing.B) {
		for b.Loop() {
			newBarePackages(needs, nil)
		}
		report(b, len(needs))
	})
	b.Run(named(len(needs), "cleanup"), func(b *testing.B) {
		c := new(cleanups)
		for b.Loop() {
			newBarePackages(needs, c)
		}
		b.StartTimer()
		c.wait(b, 0)
		b.StopTimer()
		report(b, len(needs))
	})
}
