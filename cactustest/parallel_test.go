package cactustest

import (
	"context"
	"io"
	"runtime/pprof"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus"
)

func TestParallelTestsGetTheirOwnVerdicts(t *testing.T) {
	scenario := func() int {
		var clean, leaky, nested *spy
		var mu sync.Mutex
		cache := cactus.New("shared under a lock")
		t.Run("group", func(t *testing.T) {
			t.Cleanup(cache.Release)
			clean = checked(t, func(t *testing.T) {
				t.Parallel()
				nested = checked(t, func(*testing.T) {})
				r := ring(100)
				r.Release()
			})
			leaky = checked(t, func(t *testing.T) {
				t.Parallel()
				onGoroutine(func() {
					r := cactus.New(1)
					mu.Lock()
					defer mu.Unlock()
					cactus.Adopt(cache, r)
					cactus.Adopt(r, cache)
					r.Release()
				})
			})
			t.Run("unchecked", func(t *testing.T) {
				busyUntilTheEnd(t, &mu, cache.Ref())
			})
		})
		assert.Empty(t, clean.errors+nested.errors)
		assert.Equal(t, parallelNote, clean.logs)
		assert.Equal(t, []string{
			"cactustest: leak: 1 value made during the test is still alive.",
			"Made by its goroutines:",
			"  int made in parallel",
			"Run it without t.Parallel to see which of them a handle holds.",
		}, plain(leaky.errors))
		return 0
	}
	scenario()
	assert.Equal(t, 0, runChecked(scenario, io.Discard))
}

// busyUntilTheEnd turns t into a parallel test that keeps changing the graph of
// cache. The value that it makes first lives as long as cache does.
func busyUntilTheEnd(t *testing.T, mu *sync.Mutex, cache cactus.Ref[string]) {
	for i := range 200 {
		r := ring(2)
		mu.Lock()
		cactus.Adopt(cache, r)
		r.Release()
		mu.Unlock()
		if i == 0 {
			t.Parallel()
		}
	}
}

func TestSubtestOfAParallelTestIgnoresStrays(t *testing.T) {
	do := worker(t)
	var s *spy
	t.Run("group", func(t *testing.T) {
		t.Run("sibling", (*testing.T).Parallel)
		t.Run("parallel", func(t *testing.T) {
			t.Parallel()
			s = checked(t, func(*testing.T) { do(func() { cactus.New(1) }) })
		})
	})
	assert.Empty(t, s.errors)
	assert.Equal(t, uncheckedNote(1), s.logs)
}

func TestPausedTestDoesNotWeakenAnother(t *testing.T) {
	var paused, alone *spy
	t.Run("group", func(t *testing.T) {
		paused = checked(t, (*testing.T).Parallel)
		alone = checked(t, func(*testing.T) { ring(3) })
	})
	assert.Empty(t, paused.errors+alone.logs)
	assert.Contains(t, alone.errors, "and 2 values that it owns")
}

func TestGoroutineOfAnEndedSubtestBelongsToItsParent(t *testing.T) {
	var s *spy
	t.Run("group", func(t *testing.T) {
		s = checked(t, func(parent *testing.T) {
			parent.Parallel()
			var do func(func())
			checked(parent, func(*testing.T) { do = worker(parent) })
			do(func() { cactus.New(1) })
		})
	})
	assert.Contains(t, s.errors, "1 value made")
}

func TestParallelTestThatLosesItsLabelGetsNoVerdict(t *testing.T) {
	var s *spy
	t.Run("group", func(t *testing.T) {
		t.Run("sibling", (*testing.T).Parallel)
		s = checked(t, func(t *testing.T) {
			t.Parallel()
			pprof.Do(t.Context(), pprof.Labels("k", "v"), func(context.Context) {})
			cactus.New(1)
		})
	})
	assert.Equal(t, errUnmarked.Error(), s.errors)
}

func TestOverlapWithoutParallel(t *testing.T) {
	do := worker(t)
	a, b := &fake{name: "TestA"}, &fake{name: "TestB"}
	CheckLeaks(a)
	do(func() {
		CheckLeaks(b)
		cactus.New(1)
	})
	a.finish()
	do(b.finish)
	assert.Empty(t, a.errors)
	assert.Equal(t, parallelNote, a.logs)
	assert.Contains(t, b.errors, "1 value made")
}

func TestOverlapOnOneGoroutineGetsNoVerdict(t *testing.T) {
	for name, end := range map[string]func(a, b *fake){
		"TestAB":    func(a, b *fake) { b.finish(); a.finish() },
		"TestA/sub": func(a, b *fake) { a.finish(); b.finish() },
	} {
		a, b := &fake{name: "TestA"}, &fake{name: name}
		CheckLeaks(a)
		CheckLeaks(b)
		end(a, b)
		assert.Equal(t, errTangled.Error(), a.errors, name)
		assert.Equal(t, errTangled.Error(), b.errors, name)
	}
}
