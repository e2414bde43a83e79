package cactustest

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/track"
)

func nextLine() string {
	_, file, line, _ := runtime.Caller(1)
	return fmt.Sprintf("%s:%d", file, line+1)
}

func TestReportNamesTheLines(t *testing.T) {
	f := new(fake)
	CheckLeaks(f)
	made := nextLine()
	r := cactus.New(node{})
	cloned := nextLine()
	r.Clone()
	r.Release()
	f.finish()

	last := "Run with -tags cactusdebug to see where each unreleased handle came from."
	if track.Debug {
		last = "    not released: 1 handle from Clone at " + cloned
	}
	assert.Equal(t, "cactustest: leak: 1 value made during the test is still alive.\n"+
		"Held by a handle:\n  cactustest.node made at "+made+"\n"+last, f.errors)
}

func TestOneHandleOwnsMany(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(256 << 10)) // too small to recurse
	assert.Equal(t, []string{
		"cactustest: leak: 10,000 values made during the test are still alive.",
		"Held by a handle:",
		"  cactustest.node made in helpers, and 9,999 values that it owns",
	}, plain(checked(t, func(*testing.T) { ring(10_000) }).errors))
}

func TestManyHandlesFromOneLine(t *testing.T) {
	report := checked(t, func(*testing.T) {
		for range 10_000 {
			ring(2)
		}
	}).errors
	assert.Equal(t, []string{
		"cactustest: leak: 20,000 values made during the test are still alive.",
		"Held by a handle:",
		"  10,000 values of type cactustest.node made in helpers, and 10,000 values that they own",
	}, plain(report))
	assert.Less(t, len(report), 600)
}

func TestManyHandlesToOneValue(t *testing.T) {
	assert.Contains(t, checked(t, func(*testing.T) {
		r := cactus.New(0)
		for range 10_000 {
			r.Clone()
		}
		r.Release()
	}).errors, "not released: 10,000 handles")
}

func leakOne[T any]() { cactus.New(*new(T)) }

func leakFour[T any]() { leakOne[T](); leakOne[*T](); leakOne[[]T](); leakOne[[1]T]() }

func TestLargestComeFirstAndTheRestAreSummed(t *testing.T) {
	leak := func(*testing.T) {
		leakFour[int]()
		leakFour[bool]()
		leakFour[string]()
		ring(3)
	}
	report := checked(t, leak).errors
	lines := plain(report)
	assert.Len(t, lines, 2+maxGroups+1)
	assert.Equal(t, "  cactustest.node made in helpers, and 2 values that it owns", lines[2])
	assert.Equal(t, "  and 3 more values", lines[len(lines)-1])
	for range 20 {
		assert.Equal(t, report, checked(t, leak).errors)
	}
}

func TestSharedValueCountsOnce(t *testing.T) {
	assert.Equal(t, []string{
		"  int made in report, and 2 values that it owns",
		"  string made in report",
	}, plain(checked(t, func(*testing.T) {
		a, b, shared := cactus.New(0), cactus.New(""), ring(2)
		cactus.Adopt(b, shared)
		cactus.Adopt(a, shared)
		shared.Release()
	}).errors)[2:])
}

type rcNode struct{ peers map[string]cactus.Rc[rcNode] }

func TestCycleOfRcFields(t *testing.T) {
	assert.Equal(t, []string{
		"  2 values of type cactustest.rcNode made in report",
		"    this type keeps an Rc, which its Drop must release; a cycle of them leaks, and needs a Link",
	}, plain(checked(t, func(*testing.T) {
		a, b := cactus.New(rcNode{}), cactus.New(rcNode{})
		a.Get().peers = map[string]cactus.Rc[rcNode]{"b": b.Take()}
		a.Get().peers["b"].Get().peers = map[string]cactus.Rc[rcNode]{"a": a.Clone()}
		a.Release()
	}).errors)[2:])
}

func TestKeepsRcStopsAtLinksAndRecursiveTypes(t *testing.T) {
	type list struct {
		Next *list
		Link cactus.Link[rcNode]
		Weak cactus.Weak[rcNode]
	}
	assert.Empty(t, adviceOn[list, rcNode]())
}

func TestOwnedByAnOlderValue(t *testing.T) {
	cache := cactus.New("cache")
	defer cache.Release()
	assert.Equal(t, []string{
		"cactustest: leak: 5 values made during the test are still alive.",
		"Owned by a value from outside the test:",
		"  cactustest.node made in helpers, and 4 values that it owns",
		"    an owner has type string",
	}, plain(checked(t, func(*testing.T) {
		r := ring(5)
		cactus.Adopt(cache, r)
		r.Release()
	}).errors))
}

func TestCheckEndsInsideADrop(t *testing.T) {
	f := new(fake)
	CheckLeaks(f)
	r := cactus.NewWithDrop(0, func(int) { f.finish() })
	r.Release()
	assert.Equal(t, []string{"Waiting for a Drop that has not returned:", "  int made in report"}, plain(f.errors)[1:])
}
