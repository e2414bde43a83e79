//go:build asan

package tests

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
)

var lastByte byte

//go:noinline
func use(p *[13]byte) (place string) { lastByte = p[12]; return here() }

// The value's size is no multiple of 8, so its last byte is in a partial granule.
func TestPointerThatOutlivesItsValueIsCaught(t *testing.T) {
	r := New([13]byte{})
	p := r.Get()
	r.Release()
	if os.Getenv("CACTUS_USE_AFTER_DROP") != "" {
		use(p)
		return
	}
	cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), "CACTUS_USE_AFTER_DROP=1")
	out, err := cmd.CombinedOutput()
	require.Error(t, err)
	// go test strips the symbols that the report would use, but the binary is this one.
	found := regexp.MustCompile(`use-after-poison on address \S+ at pc (\S+)`).FindSubmatch(out)
	require.NotNil(t, found, "%s", out)
	pc, err := strconv.ParseUint(string(found[1]), 0, 64)
	require.NoError(t, err)
	file, line := runtime.FuncForPC(uintptr(pc)).FileLine(uintptr(pc - 1))
	require.Equal(t, use(new([13]byte)), fmt.Sprintf("%s:%d", file, line))
}

func TestPoisonedMemoryIsUsedAgain(t *testing.T) {
	for i := range 100_000 {
		r := New([13]byte{12: 1})
		require.EqualValues(t, 1, r.Get()[12])
		if r.Release(); i%10_000 == 0 {
			runtime.GC()
		}
	}
}
