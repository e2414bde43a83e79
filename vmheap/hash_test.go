package vmheap

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/asan"
)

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

func TestLookingUpAKeyLeavesItOnTheStack(t *testing.T) {
	if asan.Enabled {
		t.Skip("-asan moves the key to the heap")
	}
	hash, name := must(newStack(t).NewHash(Class{})), []byte("name")
	succeed(hash.Set(String("name"), Int(1)))
	require.Zero(t, testing.AllocsPerRun(10, func() {
		if _, ok := hash.Get(String(string(name))); !ok {
			t.Error("the key is not found")
		}
	}))
}
