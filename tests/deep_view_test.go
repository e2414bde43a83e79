package tests

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestGetMutOfDeepViewAllocatesLittle(t *testing.T) {
	buffer := New(0)
	view := buffer.Clone()
	for range 200 {
		next := View(view, 0)
		view.Release()
		view = next
	}
	defer view.Release()
	for _, unique := range []bool{false, true} {
		require.LessOrEqual(t, testing.AllocsPerRun(10, func() {
			if _, ok := view.GetMut(); ok != unique {
				t.Errorf("GetMut says %v", ok)
			}
		}), 4.0)
		buffer.Release()
	}
}

func TestViewOfViewsThatShareABufferIsUnique(t *testing.T) {
	buffer := New(0)
	left, right := View(buffer, 1), View(buffer, 2)
	both := View(left, 3)
	defer both.Release()
	Adopt(both, right)
	for _, letGo := range []func(){left.Release, buffer.Release, right.Release} {
		_, unique := both.GetMut()
		require.False(t, unique)
		letGo()
	}
	_, unique := both.GetMut()
	require.True(t, unique)
}
