//go:build unix

package main

import (
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRunningOutOfDescriptorsIsReported(t *testing.T) {
	var old syscall.Rlimit
	require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_NOFILE, &old))
	require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{Cur: 64, Max: old.Max}))
	defer func() { require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_NOFILE, &old)) }()

	out := outputBetweenCollections(t, 100)
	assert.Regexp(t, `cycles made +100 +\d\d?\npeak of open files +2 +\d\d?\n`, out)
	assert.Regexp(t, `\nruntime.AddCleanup ran out of file descriptors after \d+ of 100 cycles\n$`, out)
	assert.NotContains(t, out, "cactus ran out")
}
