package inspect_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/inspect"
	"github.com/cactus-rc/cactus/internal/track"
)

func TestCountedValuesGoByTheirOwnType(t *testing.T) {
	profile := inspect.StartProfile()
	a, b := newTable("a"), newTable("b")
	require.Equal(t, 2, profile.Count())
	a.refs.Retain()
	a.next.Set(&a.refs, &b.refs)
	b.refs.Release()
	require.Equal(t, "inspect_test.table (a) is held by 2 references\n  which owns inspect_test.table (b)", reason(&b.refs))
	require.Contains(t, dotOf(t, &a.refs), `"inspect_test.table\na\nstrong 2, weak 0\nheld by 2 references"`)
	a.refs.Release()
	a.refs.Release()
	require.Zero(t, profile.Count())
	inspect.StopProfile()
	require.Equal(t, "not alive", reason(&a.refs))

	c := newTable("c") // with no box until Why asks
	defer c.refs.Release()
	require.Equal(t, "inspect_test.table (c) is held by 1 reference", reason(&c.refs))
}

func TestSealedLinksAreCountedAndDrawn(t *testing.T) {
	owner, log := holdArc(t, "owner"), arc.New("log")
	file := giveArc(log, "file")
	arc.Adopt(owner, log)
	arc.Seal(log)
	arc.Adopt(owner, log)
	view := arc.View(log, "view")
	defer view.Release()
	ref := log.Ref()
	log.Release()
	picture := dotOf(t, owner, view)
	require.Equal(t, 3, strings.Count(picture, " -> "))
	require.Contains(t, picture, `[label="×2"]`)
	require.Contains(t, picture, `log\nstrong 3`)

	arc.Unadopt(owner, ref)
	arc.Unadopt(owner, ref)
	require.Equal(t, "string (log) is owned through 1 link made after its Seal\n  which owns string (file)", reason(file))
	require.Equal(t, track.Debug, strings.Contains(inspect.Why(file).String(), "1 link from View at "))
	require.NotContains(t, inspect.Why(file).String(), "from Adopt")
}
