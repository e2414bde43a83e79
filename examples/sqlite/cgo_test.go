// With cactusdebug a box points at Go memory from the start, so the first call panics too.
//go:build !cactusdebug

package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/examples/sqlite/testdata/cstruct"
)

func TestCgoChecksAWholeBox(t *testing.T) {
	checkLeaks(t)
	inBox, behindPointer := cactus.New(cstruct.Counter{}), cactus.New(new(cstruct.Counter))
	defer inBox.Release()
	defer behindPointer.Release()
	assert.Equal(t, 1, cstruct.Increment(inBox.Get()))

	cactus.Adopt(behindPointer, inBox) // now each box points at Go memory
	assert.Equal(t, 1, cstruct.Increment(behindPointer.Value()))
	defer func() {
		err, _ := recover().(error)
		assert.ErrorContains(t, err, "unpinned Go")
	}()
	cstruct.Increment(inBox.Get())
}
