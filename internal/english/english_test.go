package english

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestCount(t *testing.T) {
	for n, want := range map[int]string{
		0: "0 values", 1: "1 value", 999: "999 values", 1000: "1,000 values",
		100_000: "100,000 values", 1_234_567: "1,234,567 values",
	} {
		assert.Equal(t, want, Count(n, "value"))
	}
}
