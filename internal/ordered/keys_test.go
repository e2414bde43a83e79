package ordered

import (
	"reflect"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestRankOfEachKindOfKey(t *testing.T) {
	type pair struct {
		s string
		n [2]int
	}
	var cells [3]int
	for _, ascending := range [][]any{
		{-1, 0, 10},
		{uint8(0), uint8(9), uint8(200)},
		{-0.5, 0.25, 3.0},
		{1i, 2i, 1 + 0i},
		{"", "a", "b"},
		{nil, false, true},
		{&cells[0], &cells[1], &cells[2]},
		{pair{"a", [2]int{1, 1}}, pair{"a", [2]int{1, 2}}, pair{"b", [2]int{}}},
		{true, 7, "a"},
	} {
		assert.Equal(t, []int{0, 1, 2}, Rank(reflect.ValueOf(ascending)), "%v", ascending)
		slices.Reverse(ascending)
		assert.Equal(t, []int{2, 1, 0}, Rank(reflect.ValueOf(ascending)), "%v", ascending)
	}
}
