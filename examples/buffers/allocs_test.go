// The race detector makes a sync.Pool lose values, and cactusdebug records each life.

//go:build !race && !cactusdebug

package main

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// These tests have no leak check, which allocates for each value that it watches.

func TestABufferAndItsSlicesAllocateNothing(t *testing.T) {
	text, r := randomText(blockSize), new(bytes.Reader)
	assert.Zero(t, testing.AllocsPerRun(100, func() {
		r.Reset(text)
		buf, _ := readBuffer(r)
		half := buf.Slice(0, blockSize/2)
		quarter := half.Slice(0, blockSize/4)
		quarter.Ref()
		for _, b := range [...]Buffer{buf, half, quarter, quarter} {
			b.Free()
		}
	}))
}

func TestAllocationsDoNotGrowWithTheInput(t *testing.T) {
	const buffers = 200
	text := randomText(buffers * blockSize)
	allocs := testing.AllocsPerRun(5, func() {
		_, err := summarize(bytes.NewReader(text))
		require.NoError(t, err)
	})
	assert.Less(t, allocs, buffers/4.0, "only the goroutines and their channels should allocate")
}
