package vmheap

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// A cache evicts its oldest key but for a few that stay, and renews keys that it uses.
func TestHashSkipsEachRunOfDeletedKeysInOneStep(t *testing.T) {
	const n = 300
	for _, staying := range []int{0, 3} {
		hash, random := must(newStack(t).NewHash(Class{})), rand.New(rand.NewPCG(11, 12))
		var want []Value
		for step := range size(10_000) {
			key := Int(int64(step))
			if len(want) == n {
				i := []int{staying, n - 1, staying + random.IntN(n-staying)}[random.IntN(3)]
				require.True(t, hash.Delete(want[i]))
				want = slices.Delete(want, i, i+1)
			}
			succeed(hash.Set(key, key))
			want = append(want, key)

			entries, i := hash.table().entries, 0
			for _, key := range want {
				if i += int(entries[i].skip); !entries[i].key.Equal(key) {
					t.Fatalf("step %d: one skip does not reach key %v", step, key)
				}
				i++
			}
		}
	}
}

func TestHashLoopGoesOnAfterAnyChanges(t *testing.T) {
	random := rand.New(rand.NewPCG(13, 14))
	for range 300 {
		hash := must(newStack(t).NewHash(Class{}))
		var keys []int64
		next, last := int64(0), int64(-1)
		add := func() {
			succeed(hash.Set(Int(next), Value{}))
			keys, next = append(keys, next), next+1
		}
		for range 60 {
			add()
		}
		for key := range hash.All() {
			i, _ := slices.BinarySearch(keys, last+1)
			last, _ = key.AsInt()
			require.Equal(t, keys[i], last)
			for range random.IntN(8) {
				if len(keys) == 0 || random.IntN(5) == 0 {
					add()
					continue
				}
				j := min(len(keys)-1, []int{i, i + 1, random.IntN(len(keys))}[random.IntN(3)])
				hash.Delete(Int(keys[j]))
				keys = slices.Delete(keys, j, j+1)
			}
		}
		require.True(t, len(keys) == 0 || keys[len(keys)-1] <= last, "the loop ended early")
	}
}

func TestHashTake(t *testing.T) {
	s := newStack(t)
	for _, hash := range []Hash{must(s.NewHash(Class{})), must(s.NewWeakKeyHash(Class{}))} {
		key := must(s.NewInstance(Class{})).Value()
		succeed(hash.Set(key, must(s.NewCell(Int(7))).Value()))
		s.Pop()
		v, ok := hash.Take(s, key)
		require.True(t, ok && v.Equal(s.Peek(0)))
		require.EqualValues(t, 7, numberIn(v))
		require.False(t, second(hash.Take(s, key)))
		require.Equal(t, "[<hash> <hash> <instance> <cell>]", contents(s))
		s.Truncate(2)
		require.Equal(t, 2, s.heap.Live())
	}
}
