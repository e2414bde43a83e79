package cactustest

import (
	"context"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus"
)

func sleepWith(t *testing.T, f func(time.Duration)) {
	old := sleep
	sleep = f
	t.Cleanup(func() { sleep = old })
}

func TestValueThatIsAboutToGo(t *testing.T) {
	sleepWith(t, time.Sleep)
	body := func(t *testing.T) {
		r := ring(3)
		context.AfterFunc(t.Context(), r.Release)
	}
	for range 20 {
		assert.Empty(t, checked(t, body).errors)
		assert.Zero(t, runChecked(func() int { t.Run("", body); return 0 }, io.Discard))
	}
}

func TestGraceIsHalfASecond(t *testing.T) {
	sleepWith(t, time.Sleep)
	synctest.Test(t, func(t *testing.T) { // the clock is fake
		CheckLeaks(t)
		r := cactus.New(1)
		time.AfterFunc(500*time.Millisecond, r.Release)
	})
	synctest.Test(t, func(t *testing.T) {
		s, start := &spy{TB: t}, time.Now()
		t.Cleanup(func() {
			assert.Contains(t, s.errors, "1 value made")
			assert.Less(t, time.Since(start), 600*time.Millisecond)
		})
		CheckLeaks(s)
		cactus.New(1)
	})
}

func TestCleanTestDoesNotWait(t *testing.T) {
	sleepWith(t, func(time.Duration) { t.Error("slept") })
	checked(t, func(*testing.T) {
		r := ring(3)
		r.Release()
	})
	t.Run("beside a test that leaks", func(t *testing.T) {
		checked(t, func(t *testing.T) { t.Parallel(); leakOnTimer() })
		t.Run("", func(t *testing.T) { cactus.New(1); t.Parallel() })
	})
}
