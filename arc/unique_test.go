package arc

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/internal/graph"
)

func TestMakeMutAddsUpLinksFromBeforeAndAfterASeal(t *testing.T) {
	owner, child := New(0), New(1)
	Adopt(owner, child)
	Seal(child)
	Adopt(owner, child)
	require.NoError(t, endOf(child).Seal().Add(maxCount-3)) // which leaves room for one link
	shared := owner.Clone()
	requireRefused(t, cactus.ErrOverflow, "MakeMut", func() { shared.MakeMut(func(*int) int { panic("too late") }) })
	require.Equal(t, maxCount, child.StrongCount())

	endOf(child).Seal().End(1, &graph.Call{})
	shared.MakeMut(func(*int) int { return 2 })
	require.Equal(t, 1+maxCount, child.StrongCount())
}

func TestGetMutOfDeepSealedViewAllocatesLittle(t *testing.T) {
	view := New(0)
	Seal(view)
	for range 200 {
		next := View(view, 0)
		view.Release()
		view = next
	}
	defer view.Release()
	require.LessOrEqual(t, testing.AllocsPerRun(10, func() {
		if _, ok := view.GetMut(); !ok {
			t.Error("the view is not unique")
		}
	}), 4.0)
}
