package cactustest

import (
	"io"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus"
)

// onTimer runs f on a goroutine that descends from no other.
func onTimer(f func()) {
	done := make(chan struct{})
	time.AfterFunc(0, func() {
		defer close(done)
		f()
	})
	<-done
}

func leakOnTimer() { onTimer(func() { cactus.New(1) }) }

func TestParallelTestThatRunsAloneAnswersForStrays(t *testing.T) {
	do := worker(t)
	for _, leak := range []func(){leakOnTimer, func() { do(func() { cactus.New(1) }) }} {
		var s *spy
		for name, group := range map[string]func(*testing.T){
			"checked first": func(t *testing.T) {
				s = checked(t, func(t *testing.T) { t.Parallel(); leak() })
			},
			"parallel first": func(t *testing.T) {
				t.Run("", func(t *testing.T) {
					t.Parallel()
					s = &spy{TB: t}
					CheckLeaks(s)
					leak()
				})
			},
			"subtest of it": func(t *testing.T) {
				t.Run("", func(t *testing.T) {
					t.Parallel()
					s = checked(t, func(*testing.T) { leak() })
				})
			},
			"after a checked test that leaks": func(t *testing.T) {
				s = checked(t, func(t *testing.T) { t.Parallel(); leak() })
				checked(t, func(*testing.T) { cactus.New("") })
			},
			"while an outer test is paused": func(t *testing.T) {
				checked(t, (*testing.T).Parallel)
				t.Run("", func(t *testing.T) {
					s = checked(t, func(t *testing.T) { t.Parallel(); leak() })
				})
			},
		} {
			run := func() int {
				t.Run(name, group)
				assert.Equal(t, []string{"  int made in schedule"}, plain(s.errors)[2:], name)
				assert.Empty(t, s.logs, name)
				return 0
			}
			run()
			runChecked(run, io.Discard)
		}
	}
}

func TestParallelTestIsNotBlamedForOthers(t *testing.T) {
	for name, other := range map[string]func(*testing.T){
		"while it is paused": func(*testing.T) { leakOnTimer() },
		"beside it":          func(t *testing.T) { t.Parallel(); leakOnTimer() },
	} {
		var s *spy
		t.Run(name, func(t *testing.T) {
			s = checked(t, (*testing.T).Parallel)
			t.Run("unchecked", other)
		})
		assert.Empty(t, s.errors, name)
		assert.Contains(t, []string{"", uncheckedNote(1)}, s.logs, name)
	}
}

func TestStrayFromBeforeThePauseIsNoted(t *testing.T) {
	var s *spy
	t.Run("group", func(t *testing.T) {
		s = checked(t, func(t *testing.T) { leakOnTimer(); t.Parallel() })
	})
	assert.Empty(t, s.errors)
	assert.Equal(t, uncheckedNote(1), s.logs)
}

func TestScheduleSeesThroughWrappers(t *testing.T) {
	type byValue struct {
		name string
		*testing.T
	}
	assert.True(t, scheduleOf(t).solo(), "package testing has changed its private fields")
	assert.True(t, scheduleOf(&spy{TB: byValue{"", t}}).solo())

	loop := new(spy)
	loop.TB = loop
	for _, unknown := range []testing.TB{new(fake), loop, new(testing.B), byValue{}} {
		assert.False(t, scheduleOf(unknown).solo())
		assert.Nil(t, scheduleOf(unknown).barrier())
	}
}

func TestEndedChecksWaitForNoBarrier(t *testing.T) {
	runChecked(func() int {
		for range 10 {
			t.Run("", func(t *testing.T) { checked(t, func(*testing.T) {}) })
		}
		assert.Len(t, checks.waiting, 1)
		return 0
	}, io.Discard)
}
