package bench

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// BenchmarkScript runs the same programs on examples/lox and on gopher-lua, each
// as a process of its own, and requires the same output from both.
func BenchmarkScript(b *testing.B) {
	bin := b.TempDir()
	output(b, "go", "build", "-o", bin, "./internal/glua")
	output(b, "go", "build", "-C", "..", "-o", bin, "./examples/lox")
	scripts, err := filepath.Glob("testdata/scripts/*.lox")
	if err != nil || len(scripts) == 0 {
		b.Fatalf("no scripts: %v", err)
	}
	for _, script := range scripts {
		stem := strings.TrimSuffix(script, ".lox")
		want := ""
		for _, peer := range []struct{ name, command, script string }{
			{"cactus", "lox", script},
			{"lua", "glua", stem + ".lua"},
		} {
			b.Run(filepath.Base(stem)+"/"+named(1, peer.name), func(b *testing.B) {
				for b.Loop() {
					got := output(b, filepath.Join(bin, peer.command), peer.script)
					if want != "" && got != want {
						b.Fatalf("output is %q, but was %q", got, want)
					}
					want = got
				}
				report(b, 1)
			})
		}
	}
}

func output(b *testing.B, command string, args ...string) string {
	out, err := exec.Command(command, args...).CombinedOutput()
	if err != nil {
		b.Fatalf("%s: %v\n%s", command, err, out)
	}
	return string(out)
}
