package cactus_test

import (
	"math/bits"
	"os/exec"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/testing/effort"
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
	for pkg, handle := range handles {
		for _, method := range []string{"Clone", "Get", "Release"} {
			require.Regexp(t, `inline\.go:.*inlining call to `+pkg+`\.\(?\*?`+handle+`\[go\.shape\.int\]\)?\.`+method+`\n`, string(out))
		}
	}
}
