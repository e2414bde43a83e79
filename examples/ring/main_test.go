package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/testing/effort"
	"github.com/cactus-rc/cactus/internal/track"
)

func output(t *testing.T, size int) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, run(&out, size))
	return out.String()
}

func TestRingOfThree(t *testing.T) {
	before, after, _ := strings.Cut(output(t, 3), "releasing the handle\n")
	assert.Equal(t, `built a ring of 3, with one handle to n1
  n1 -> n2, strong count 2
  n2 -> n3, strong count 1
  n3 -> n1, strong count 1
dropped while held: 0
`, before)

	// The order inside a cycle is unspecified.
	drops, ok := strings.CutSuffix(after, "\ndropped after release: 3\n")
	require.True(t, ok, after)
	assert.ElementsMatch(t, []string{"  drop n1", "  drop n2", "  drop n3"}, strings.Split(drops, "\n"))
}

func TestRingOfOneOwnsItself(t *testing.T) {
	assert.Equal(t, `built a ring of 1, with one handle to n1
  n1 -> n1, strong count 2
dropped while held: 0
releasing the handle
  drop n1
dropped after release: 1
`, output(t, 1))
}

func TestHugeRingPrintsFewLines(t *testing.T) {
	size := effort.Pick(10_000, 1_000_000)
	if track.Debug {
		size = 10_000
	}
	out := output(t, size)
	require.Less(t, strings.Count(out, "\n"), 20)
	assert.Contains(t, out, fmt.Sprintf("  ... and %d more\ndropped while held: 0\n", size-shown))
	assert.Contains(t, out, fmt.Sprintf("  ... and %d more\ndropped after release: %d\n", size-shown, size))
}

func TestSizeBelowOneIsRefused(t *testing.T) {
	for _, size := range []int{0, -1} {
		var out strings.Builder
		assert.EqualError(t, run(&out, size), fmt.Sprintf("-n is %d, but a ring needs at least 1 node", size))
		assert.Empty(t, out.String())
	}
}
