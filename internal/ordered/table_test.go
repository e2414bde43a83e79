package ordered

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// stepsToEntry counts the steps that a loop takes from index i to an entry.
func stepsToEntry(t *Table[int, int], i int) (steps int) {
	for ; i < len(t.entries) && t.entries[i].isHole(); steps++ {
		i += int(t.entries[i].holesAhead())
	}
	return steps
}

func TestLRUWithAFixedFirstKeyFindsItsOldestInOneStep(t *testing.T) {
	const size = 1000
	lru := new(Table[int, int])
	for k := range size {
		lru.Add(k, Hash(k), k)
	}
	for k := size; k < 20*size; k++ {
		for e := range lru.All() {
			if oldest := e.Key; oldest != 0 {
				require.Equal(t, k-size+1, oldest)
				lru.Remove(Find(lru, oldest, Hash(oldest)))
				break
			}
		}
		lru.Add(k, Hash(k), k)
		require.LessOrEqual(t, stepsToEntry(lru, 1), 1)
	}
}

func TestHolesCountTheirRuns(t *testing.T) {
	const size = 200
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		tab := new(Table[int, int])
		for k := range size {
			tab.Add(k, Hash(k), k)
		}
		for _, k := range random.Perm(size) {
			tab.Remove(Find(tab, k, Hash(k)))
			var run int32 // the holes from i onwards
			for i := len(tab.entries) - 1; i >= 0; i-- {
				e := &tab.entries[i]
				if run++; !e.isHole() {
					run = 0
				}
				startsRun := i == 0 || !tab.entries[i-1].isHole()
				if got := e.holesAhead(); got > run || got < min(run, 1) || startsRun && got != run {
					t.Fatalf("entry %d counts %d holes of %d", i, got, run)
				}
			}
		}
	}
}

// A cache evicts its oldest key but for a few that stay, and renews keys that it uses.
func TestEachRunOfHolesIsCrossedInOneStep(t *testing.T) {
	const n = 300
	for _, staying := range []int{0, 3} {
		cache, random := new(Table[int, int]), rand.New(rand.NewPCG(11, 12))
		var want []int
		for step := range 10_000 {
			if len(want) == n {
				i := []int{staying, n - 1, staying + random.IntN(n-staying)}[random.IntN(3)]
				cache.Remove(Find(cache, want[i], Hash(want[i])))
				want = slices.Delete(want, i, i+1)
				require.Equal(t, want[n-2], cache.At(cache.Newest()).Key)
			}
			cache.Add(step, Hash(step), step)
			want = append(want, step)

			var i int32
			for _, key := range want {
				if i += cache.At(i).holesAhead(); cache.At(i).isHole() || cache.At(i).Key != key {
					t.Fatalf("step %d: one skip does not reach key %v", step, key)
				}
				i++
			}
		}
	}
}
