package tests

import (
	"slices"
	"testing"

	"github.com/cactus-rc/cactus/internal/track"
)

func permutations(n int) [][]int {
	if n == 0 {
		return [][]int{nil}
	}
	var all [][]int
	for _, p := range permutations(n - 1) {
		for i := range n {
			all = append(all, slices.Insert(slices.Clone(p), i, n-1))
		}
	}
	return all
}

// A smallGraph has bit 4*i+j set if node i adopts node j.
type smallGraph uint16

func (g smallGraph) adopts(i, j int) bool { return g>>(4*i+j)&1 != 0 }

// reach returns the set of nodes that the nodes in from reach, themselves included.
func (g smallGraph) reach(from uint) uint {
	for range 3 {
		for i := range 4 {
			if from>>i&1 != 0 {
				from |= uint(g) >> (4 * i) & 15
			}
		}
	}
	return from
}

func TestEveryGraphOfUpToFourNodesInEveryOrder(t *testing.T) {
	for n := 1; n <= 4; n++ {
		orders := permutations(n)
		for bits := range 1 << (n * n) {
			if track.Debug && bits > 1<<10 {
				break // the tag makes handles slow, and leaves the search as it is
			}
			if brief() && n == 4 && bits%101 != 0 {
				continue
			}
			var g smallGraph
			for i := range n {
				g |= smallGraph(bits>>(n*i)&(1<<n-1)) << (4 * i)
			}
			for _, order := range orders {
				if fault := releaseInOrder(g, order); fault != "" {
					t.Fatalf("graph %016b, order %v: %s", g, order, fault)
				}
			}
		}
	}
}

func releaseInOrder(g smallGraph, order []int) (fault string) {
	n := len(order)
	all := uint(1)<<n - 1
	var dropped uint
	drop := func(i int) {
		if dropped>>i&1 != 0 {
			fault = "dropped twice"
		}
		dropped |= 1 << i
		for owner := range n {
			if g.adopts(owner, i) && dropped>>owner&1 == 0 && g.reach(1<<i)>>owner&1 == 0 {
				fault = "dropped before its owner"
			}
		}
	}
	var handles [4]Rc[int]
	var refs [4]Ref[int]
	for i := range n {
		handles[i] = NewWithDrop(i, drop)
		refs[i] = handles[i].Ref()
	}
	for i := range n * n {
		if g.adopts(i/n, i%n) {
			Adopt(refs[i/n], refs[i%n])
		}
	}
	held := all
	for _, released := range order {
		handles[released].Release()
		held &^= 1 << released
		live := g.reach(held)
		if dropped != all&^live {
			return "the dropped set is wrong"
		}
		for i := range n {
			want := int(held >> i & 1)
			for owner := range n {
				if g.adopts(owner, i) {
					want += int(live >> owner & 1)
				}
			}
			if refs[i].StrongCount() != want {
				return "a count is wrong"
			}
		}
	}
	return fault
}
