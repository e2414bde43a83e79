package track

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTallyIsBoundedAndLosesNoCall(t *testing.T) {
	b := Book{tally: tally{}}
	for i := range uintptr(2 * maxTallied) {
		b.tally[tallyKey{stack: [3]uintptr{i + 1}}] = 1
	}
	retain := func() { b.Tally(false) }
	retain()
	retain()
	require.Len(t, b.tally, 2*maxTallied+1)
	require.Equal(t, "retained 514 times:", b.tally.lines("retained", false)[0])
}
