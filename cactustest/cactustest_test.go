package cactustest

import (
	"context"
	"runtime/pprof"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/lineage"
	"github.com/cactus-rc/cactus/internal/track"
)

func same(n *int) int { return *n }

func TestNoLeak(t *testing.T) {
	old, oldMoved := cactus.New(1), cactus.New(2)
	for name, body := range map[string]func(*testing.T){
		"nothing": func(*testing.T) {},
		"defer": func(*testing.T) {
			r := ring(3)
			defer r.Release()
		},
		"cleanup": func(t *testing.T) {
			r := ring(3)
			t.Cleanup(r.Release)
		},
		"unwrapped": func(*testing.T) {
			r := cactus.New(1)
			r.TryUnwrap()
		},
		"moved, with a weak handle left": func(*testing.T) {
			r := cactus.New(1)
			r.Downgrade()
			r.MakeMut(same)
			r.Release()
		},
		"older value released": func(*testing.T) { old.Release() },
		"older value moved": func(*testing.T) {
			oldMoved.Downgrade()
			oldMoved.MakeMut(same)
		},
		"panics": func(t *testing.T) {
			r := cactus.NewWithDrop(1, func(int) { panic("drop") })
			assert.Panics(t, r.Release)
			assert.Panics(t, func() { cactus.NewCyclic(func(cactus.Weak[int]) int { panic("build") }) })
		},
	} {
		s := checked(t, body)
		assert.Empty(t, s.errors+s.logs, name)
	}
}

func TestLeak(t *testing.T) {
	old := cactus.New(1)
	for name, body := range map[string]func(*testing.T){
		"NewWithDrop":    func(*testing.T) { cactus.NewWithDrop(1, func(int) {}) },
		"NewCyclic":      func(*testing.T) { cactus.NewCyclic(func(cactus.Weak[int]) int { return 1 }) },
		"in a cleanup":   func(t *testing.T) { t.Cleanup(func() { cactus.New(1) }) },
		"in a subtest":   func(t *testing.T) { t.Run("", func(*testing.T) { cactus.New(1) }) },
		"on a goroutine": func(*testing.T) { onGoroutine(func() { onGoroutine(func() { cactus.New(1) }) }) },
		"in a parallel subtest": func(t *testing.T) {
			t.Run("", func(t *testing.T) {
				t.Parallel()
				cactus.New(1)
			})
		},
		"in a Drop": func(*testing.T) {
			r := cactus.NewWithDrop("", func(string) { cactus.New(1) })
			r.Release()
		},
		"cloned by MakeMut": func(*testing.T) {
			r := old.Clone()
			r.MakeMut(same)
		},
		"moved by MakeMut": func(*testing.T) {
			r := cactus.New(1)
			r.Downgrade()
			r.MakeMut(same)
		},
	} {
		assert.Equal(t, []string{"Held by a handle:", "  int made in cactustest"}, plain(checked(t, body).errors)[1:], name)
	}
}

func TestStraysCountForATestThatRunsAlone(t *testing.T) {
	do := worker(t)
	leak := func() { cactus.New(1) }
	for _, body := range []func(*testing.T){
		func(*testing.T) { do(leak) },
		func(t *testing.T) { pprof.Do(t.Context(), pprof.Labels("k", "v"), func(context.Context) { leak() }) },
	} {
		assert.Equal(t, []string{
			"Made by a goroutine that the test did not start, or one with its own pprof labels:",
			"  int made in cactustest",
		}, plain(checked(t, body).errors)[1:])
	}
}

func TestNesting(t *testing.T) {
	var outer, clean, leaky *spy
	var stderr strings.Builder
	status := runChecked(func() int {
		cactus.New(false)
		outer = checked(t, func(t *testing.T) {
			shared := ring(2)
			defer shared.Release()
			leaky = checked(t, func(*testing.T) { cactus.New(1) })
			clean = checked(t, func(*testing.T) {})
			cactus.New("")
		})
		return 0
	}, &stderr)

	assert.Empty(t, clean.errors+clean.logs+leaky.logs+outer.logs)
	assert.Equal(t, []string{"  int made in cactustest"}, plain(leaky.errors)[2:])
	assert.Equal(t, []string{"  int made in cactustest", "  string made in cactustest"}, plain(outer.errors)[2:])
	assert.Contains(t, stderr.String(), "3 values made during the tests are still alive")
	assert.Equal(t, 1, status)
}

func TestMainAnswersForATestThatLostItsLabel(t *testing.T) {
	var stderr strings.Builder
	assert.Equal(t, 1, runChecked(func() int {
		pprof.SetGoroutineLabels(t.Context())
		checked(t, func(*testing.T) { cactus.New(1) })
		return 0
	}, &stderr))
	assert.Contains(t, stderr.String(), "1 value made")
}

func TestMainKeepsTheStatusOfTheTests(t *testing.T) {
	var stderr strings.Builder
	assert.Equal(t, 0, runChecked(func() int { return 0 }, &stderr))
	assert.Equal(t, 3, runChecked(func() int { return 3 }, &stderr))
	assert.Empty(t, stderr.String())
	assert.Equal(t, 3, runChecked(func() int { cactus.New(1); return 3 }, &stderr))
	assert.Contains(t, stderr.String(), "1 value made")
}

func TestCheckLeavesNothingBehind(t *testing.T) {
	before := lineage.Current()
	f := new(fake)
	CheckLeaks(f)
	CheckLeaks(f)
	assert.True(t, track.On())
	f.finish()
	assert.Empty(t, f.errors)
	assert.False(t, track.On())
	assert.True(t, lineage.Current() == before)
}
