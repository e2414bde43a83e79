package arc

import (
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestOneOfTheLastHoldersWinsIntoInner(t *testing.T) {
	eachKind(t, func(t *testing.T, create func(*atomic.Int32) Arc[item]) {
		race(t, 8000, func() (left, right, check func()) {
			var drops, wins atomic.Int32
			take := func(h Arc[item]) func() {
				return func() {
					if _, ok := h.IntoInner(); ok {
						wins.Add(1)
					}
					assert.True(t, h.IsNil())
				}
			}
			a := create(&drops)
			return take(a.Clone()), take(a), func() { assert.Equal(t, [2]int32{1, 0}, [2]int32{wins.Load(), drops.Load()}) }
		})
	})
}
