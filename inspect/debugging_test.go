package inspect_test

import (
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/testing/effort"
	"github.com/cactus-rc/cactus/internal/track"
)

const leakDir = "testdata/leak"

var (
	consoleBlock = regexp.MustCompile("(?s)```console(\n.*?)\n```")
	directory    = regexp.MustCompile(`\S*/testdata/leak/`)
	duration     = regexp.MustCompile(`\(\d+\.\d+s\)`)
)

// inLeakDir returns a command that runs where those of docs/debugging.md do.
func inLeakDir(t *testing.T, args ...string) *exec.Cmd {
	effort.SkipUnlessFull(t)
	if track.Debug {
		t.Skip("builds programs, with tags of its own")
	}
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Dir = leakDir
	return cmd
}

func TestDebuggingPageShowsRealOutput(t *testing.T) {
	page, err := os.ReadFile("../docs/debugging.md")
	require.NoError(t, err)
	blocks := consoleBlock.FindAllStringSubmatch(strings.ReplaceAll(string(page), "\r", ""), -1)
	require.NotEmpty(t, blocks)

	profile := filepath.Join(t.TempDir(), "live.prof")
	for _, block := range blocks {
		for _, step := range strings.Split(block[1], "\n$ ")[1:] {
			command, shown, _ := strings.Cut(step, "\n")
			command, _, redirected := strings.Cut(command, " > ")
			args := strings.Fields(strings.Replace(command, "cactus vet", "go run ../../../cactus vet", 1))
			if last := &args[len(args)-1]; *last == "live.prof" {
				*last = profile
			}
			cmd := inLeakDir(t, args...)
			if redirected {
				out, err := cmd.Output()
				require.NoError(t, err, command)
				require.NoError(t, os.WriteFile(profile, out, 0o600))
				continue
			}
			out, _ := cmd.CombinedOutput() // most of them fail, as their output shows
			got := duration.ReplaceAllString(directory.ReplaceAllString(string(out), ""), "(0.00s)")
			want := strings.ReplaceAll(regexp.QuoteMeta(shown+"\n"), `\.\.\.`+"\n", `(.*\n)*`)
			assert.Regexp(t, `(?m)^`+want+`(exit status 1\n)?\z`, got, command)
		}
	}
}

func TestPictureIsCurrent(t *testing.T) {
	source, err := inLeakDir(t, "go", "run", ".", "dot").Output()
	require.NoError(t, err)
	picture, err := os.ReadFile("../docs/graph.svg")
	require.NoError(t, err)

	edges := regexp.MustCompile(`n\d+ -> n\d+`).FindAllString(string(source), -1)
	assert.Equal(t, len(edges), strings.Count(string(picture), `class="edge"`))
	for _, edge := range edges {
		assert.Contains(t, html.UnescapeString(string(picture)), strings.ReplaceAll(edge, " ", ""))
	}
	assert.Equal(t, drawn(t, string(source)), textByNode(t, picture))
}
