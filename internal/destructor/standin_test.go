package destructor

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestNestFollowsEachBeginAndEnd(t *testing.T) {
	var groups [3]StandIns
	var n *Nest
	require.Nil(t, n.Innermost())
	for i := range groups {
		n = n.Enclosing(&groups[i])
		require.Same(t, n, n.Enclosing(&groups[i]))
		require.Nil(t, n.Innermost())
	}
	outer := groups[0].Begin(t.Context())
	require.Same(t, outer, n.Innermost())
	middle := groups[1].Begin(t.Context())
	require.Same(t, middle, n.Innermost())
	require.Same(t, middle, n.Enclosing(new(StandIns)).Innermost())
	require.Zero(t, testing.AllocsPerRun(10, func() { n.Innermost() }))
	middle.End()
	require.Same(t, outer, n.Innermost())
	outer.End()
	require.Nil(t, n.Innermost())
}
