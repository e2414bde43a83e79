package cactustest

import (
	"reflect"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
)

// adviceOn returns the advice on a T, in a report where handles hold a Held.
func adviceOn[T, Held any]() string {
	return fieldAdvice(reflect.TypeFor[T](), map[reflect.Type]bool{reflect.TypeFor[Held](): true})
}

type (
	database struct{ active arc.Arc[memtable] }
	memtable struct{ db *database }
)

func TestNoAdviceOnAHandleBehindAPointer(t *testing.T) {
	assert.Equal(t, []string{"Held by a handle:", "  cactustest.memtable made in truth"},
		plain(checked(t, func(*testing.T) { arc.New(memtable{new(database)}) }).errors)[1:])
	assert.Empty(t, adviceOn[*memtable, memtable]())
	assert.Empty(t, adviceOn[struct{ All []*database }, memtable]())
}

func TestAdviceOnlyWhereTheFieldMayHoldALeak(t *testing.T) {
	const advice = "this type keeps an Arc"
	assert.NotContains(t, checked(t, func(*testing.T) { arc.New(&database{}) }).errors, advice)
	assert.Contains(t, checked(t, func(*testing.T) { arc.New(&database{arc.New(memtable{})}) }).errors, advice)
	assert.Contains(t, adviceOn[[]arc.Arc[*memtable], memtable](), advice)
	assert.Empty(t, adviceOn[struct{ C arc.Cell[int] }, string]())
}

func TestHeadingOfTheLargestGroupComesFirst(t *testing.T) {
	cache := cactus.New("cache")
	defer cache.Release()
	lines := plain(checked(t, func(*testing.T) {
		cactus.New(1)
		r := ring(5)
		cactus.Adopt(cache, r)
		r.Release()
	}).errors)
	assert.Equal(t, "Owned by a value from outside the test:", lines[1])
	assert.Equal(t, "Held by a handle:", lines[4])
}

func TestEndedChecksAreForgottenOnceTheirGoroutinesEnd(t *testing.T) {
	marks := func() int {
		runtime.GC()
		checks.mu.Lock()
		defer checks.mu.Unlock()
		return len(checks.byMark)
	}
	outer := checks.begin(t, schedule{})
	defer checks.end(outer)
	before := marks()

	inner := checks.begin(t, schedule{})
	survivor := worker(t)
	checks.end(inner)
	for range 1000 {
		checks.end(checks.begin(t, schedule{}))
	}
	require.Eventually(t, func() bool { return marks() <= before+1 }, time.Minute, time.Millisecond)

	var r cactus.Rc[int]
	survivor(func() { r = cactus.New(1) })
	defer r.Release()
	assert.Len(t, checks.survey(outer).own, 1)
}
