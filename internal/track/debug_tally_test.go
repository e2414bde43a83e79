//go:build cactusdebug

package track

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTallyIsBoundedAndLosesNoCall(t *testing.T) {
	const stacks = 3 * maxTallied
	calls, total := tally{}, 0
	for i := range uintptr(stacks) {
		calls.count(Site{0: i + 1, cutFrames: 1}, retainCall)
	}
	for _, n := range calls {
		total += n
	}
	require.Len(t, calls, 2*maxTallied+1)
	require.Equal(t, stacks, total)
}

func TestLifeIsNoPrecedentOfItself(t *testing.T) {
	books := []*Book{{}, {}}
	t.Cleanup(func() { delete(precedents.byInitLine, books[0].life.initLine) })
	for _, b := range books {
		b.Tally(false)
		b.Tally(true)
	}
	own, others := sumLives(books[:1])
	require.Len(t, own, 2)
	require.Equal(t, own, others)
	_, others = sumLives(books)
	require.Empty(t, others)
}
