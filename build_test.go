package cactus_test

import (
	"math/bits"
	"os"
	"os/exec"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/container"
	"github.com/cactus-rc/cactus/internal/testing/effort"
	"github.com/cactus-rc/cactus/internal/track"
)

func TestFastPathsInline(t *testing.T) {
	effort.DependOnSource(t)
	out, err := exec.Command("go", "build", "-gcflags=-m", "./testdata/inline").CombinedOutput()
	require.NoError(t, err, "%s", out)
	handles := map[string]string{"cactus": "Rc"}
	if bits.UintSize == 64 { // elsewhere a 64-bit atomic is a call
		handles["arc"] = "Arc"
		for _, method := range []string{"Retain", "Release", "Close"} {
			require.Regexp(t, `inline\.go:.*inlining call to arc\.\(\*Count\[go\.shape.*\]\)\.`+method+`\n`, string(out))
		}
	}
	for _, method := range []string{"Slice.Len", "Slice.At", "Slice.Append", "Map.Get"} {
		typ, method, _ := strings.Cut(method, ".")
		require.Regexp(t, `inline\.go:.*inlining call to container\.\(\*`+typ+`\[go\.shape.*\]\)\.`+method+`\n`, string(out))
	}
	for pkg, handle := range handles {
		for _, method := range []string{"Clone", "Get", "Release"} {
			require.Regexp(t, `inline\.go:.*inlining call to `+pkg+`\.\(?\*?`+handle+`\[go\.shape\.int\]\)?\.`+method+`\n`, string(out))
		}
	}
}

func TestLibraryDoesNotLinkRegexp(t *testing.T) {
	effort.DependOnSource(t)
	out, err := exec.Command("go", "list", "-deps", ".", "./arc", "./container").Output()
	require.NoError(t, err)
	require.Contains(t, strings.Fields(string(out)), "sync/atomic")
	require.NotContains(t, strings.Fields(string(out)), "regexp")
}

// The test's own binary links the whole library, and the runtime traces its start.
func TestStartUpAllocatesLittle(t *testing.T) {
	if track.Debug {
		t.Skip("cactusdebug compiles regular expressions")
	}
	cmd := exec.Command(os.Args[0], "-test.run=^$")
	cmd.Env = append(os.Environ(), "GODEBUG=inittrace=1")
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", out)
	lines := regexp.MustCompile(`init github.com/cactus-rc/cactus(|/arc|/container|/internal/\w+) .* (\d+) allocs`).FindAllStringSubmatch(string(out), -1)
	require.NotEmpty(t, lines, "%s", out)
	total := 0
	for _, line := range lines {
		n, err := strconv.Atoi(line[2])
		require.NoError(t, err)
		total += n
	}
	require.LessOrEqual(t, total, 4, "%q", lines)
}

// shells lists the generic types that have a T.
func shells[T comparable]() []any {
	return []any{
		(*cactus.Rc[T])(nil), (*cactus.Link[T])(nil), (*cactus.Ref[T])(nil), (*cactus.Weak[T])(nil),
		(*arc.Arc[T])(nil), (*arc.Link[T])(nil), (*arc.Ref[T])(nil), (*arc.Weak[T])(nil),
		(*arc.Cell[T])(nil), (*arc.Count[T])(nil), (*arc.Registry[int, T])(nil),
		(*container.Slice[T])(nil), (*container.Map[int, T])(nil), (*container.WeakValueMap[int, T])(nil),
		(*container.WeakKeyMap[T, int])(nil), (*container.WeakKeyMap[int, T])(nil),
	}
}

// The code inside a shell trusts it for the type of each box.
func TestShellsDoNotConvertToEachOther(t *testing.T) {
	all := append(shells[string](), shells[float64]()...)
	for i, from := range all {
		for j, to := range all {
			a, b := reflect.TypeOf(from), reflect.TypeOf(to)
			require.Equal(t, i == j, a.ConvertibleTo(b) || a.Elem().ConvertibleTo(b.Elem()), "%v to %v", a, b)
		}
	}
}
