package container

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// stepsToEntry counts the steps that a loop takes from index i to an entry.
func stepsToEntry(t *table[int, int], i int) (steps int) {
	for ; i < len(t.entries) && t.entries[i].isHole(); steps++ {
		i += int(t.entries[i].holesAhead())
	}
	return steps
}

func TestLRUWithAFixedFirstKeyFindsItsOldestInOneStep(t *testing.T) {
	const size = 1000
	lru := new(table[int, int])
	for k := range size {
		lru.add(k, hashOf(k), k)
	}
	for k := size; k < 20*size; k++ {
		for oldest := range entriesAt(&lru) {
			if oldest != 0 {
				require.Equal(t, k-size+1, oldest)
				lru.remove(lru.find(oldest, hashOf(oldest)))
				break
			}
		}
		lru.add(k, hashOf(k), k)
		require.LessOrEqual(t, stepsToEntry(lru, 1), 1)
	}
}

func TestHolesCountTheirRuns(t *testing.T) {
	const size = 200
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		tab := new(table[int, int])
		for k := range size {
			tab.add(k, hashOf(k), k)
		}
		for _, k := range random.Perm(size) {
			tab.remove(tab.find(k, hashOf(k)))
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
