package lineage

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestMarksAreInheritedAndDistinct(t *testing.T) {
	before := Current()
	first := Begin("k", "v")
	grandchild := make(chan Mark)
	go func() { go func() { grandchild <- Current() }() }()
	assert.True(t, <-grandchild == first)

	assert.True(t, Begin("k", "v") != first)
	before.Restore()
	assert.True(t, Current() == before && before != first)
}
