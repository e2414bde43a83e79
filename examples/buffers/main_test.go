package main

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/cactustest"
)

// randomText has a newline in about every 32 bytes.
func randomText(size int) []byte {
	random, text := rand.New(rand.NewPCG(1, 2)), make([]byte, size)
	for i := range text {
		text[i] = byte(random.IntN(32))
	}
	return text
}

func TestEveryByteReachesBothConsumers(t *testing.T) {
	cactustest.CheckLeaks(t)
	for _, size := range []int{0, 1, blockSize, blockSize + 1, 30 * blockSize} {
		text := randomText(size)
		for _, r := range []io.Reader{bytes.NewReader(text), iotest.DataErrReader(bytes.NewReader(text))} {
			sum, err := summarize(r)
			require.NoError(t, err)
			assert.Equal(t, sha256.Sum256(text), sum.sha256)
			assert.Equal(t, bytes.Count(text, []byte("\n")), sum.lines)
		}
	}
}

func TestAFailedReadLeaksNothing(t *testing.T) {
	cactustest.CheckLeaks(t)
	sum, err := summarize(iotest.TimeoutReader(strings.NewReader("a\nb\n")))
	require.ErrorIs(t, err, iotest.ErrTimeout)
	assert.Equal(t, 2, sum.lines)
}

func TestASliceKeepsItsBlockOutOfThePool(t *testing.T) {
	cactustest.CheckLeaks(t)
	buf, err := readBuffer(strings.NewReader("one two three"))
	require.NoError(t, err)
	refs := &buf.(*block).refs
	tail := buf.Slice(4, 13)
	word := tail.Slice(0, 3)
	buf.Free()
	tail.Free()

	assert.Equal(t, 1, refs.StrongCount())
	assert.Equal(t, "two", string(word.Bytes()))
	assert.Panics(t, func() { word.Slice(0, 4) })
	word.Free()
	assert.Zero(t, refs.StrongCount())
}

func TestRun(t *testing.T) {
	cactustest.CheckLeaks(t)
	path, text := filepath.Join(t.TempDir(), "text"), []byte("a\nb\nc")
	var out strings.Builder
	require.ErrorIs(t, run(&out, path), fs.ErrNotExist)

	require.NoError(t, os.WriteFile(path, text, 0o600))
	require.NoError(t, run(&out, path))
	assert.Contains(t, out.String(), fmt.Sprintf("%x\nlines        2\nslices       3\n", sha256.Sum256(text)))
}
