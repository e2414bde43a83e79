package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRun(t *testing.T) {
	checkLeaks(t)
	var out strings.Builder
	require.NoError(t, run(&out))
	assert.Equal(t, `rows: [[hello, world]]
with one handle left, SQLite has memory: true
with none, its bytes in use: 0
`, out.String())
}
