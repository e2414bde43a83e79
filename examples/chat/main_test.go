package main

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/cactustest"
)

func TestOutputIsAsTheREADMESays(t *testing.T) {
	cactustest.CheckLeaks(t)
	readme, err := os.ReadFile("../../README.md")
	require.NoError(t, err)
	t.Chdir(t.TempDir())
	out, err := os.Create("stdout")
	require.NoError(t, err)
	defer func(stdout *os.File) { os.Stdout = stdout }(os.Stdout)
	os.Stdout = out

	main()
	require.NoError(t, out.Close())
	printed, err := os.ReadFile("stdout")
	require.NoError(t, err)
	require.Contains(t, string(printed), "file already closed")
	require.Contains(t, string(readme), "./examples/chat\n"+string(printed)+"```")
}
