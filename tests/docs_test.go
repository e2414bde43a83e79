package tests

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var repo = os.DirFS("..")

// filesWith returns the text of each file of the repository with this suffix.
func filesWith(t *testing.T, suffix string) map[string]string {
	files := map[string]string{}
	require.NoError(t, fs.WalkDir(repo, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, suffix) {
			return err
		}
		text, err := fs.ReadFile(repo, name)
		files[name] = strings.ReplaceAll(string(text), "\r\n", "\n")
		return err
	}))
	require.NotEmpty(t, files)
	return files
}

func TestGoSnippetsInDocsComeFromCompiledFiles(t *testing.T) {
	onlyOnce(t)
	indent := regexp.MustCompile(`(?m)^[ \t]+`)
	var code strings.Builder
	for _, text := range filesWith(t, ".go") {
		code.WriteString(indent.ReplaceAllString(text, ""))
	}
	snippets := 0
	for name, text := range filesWith(t, ".md") {
		for _, fence := range regexp.MustCompile("(?s)```go\n(.*?)```").FindAllStringSubmatch(text, -1) {
			snippets++
			assert.True(t, strings.Contains(code.String(), indent.ReplaceAllString(fence[1], "")),
				"%s has a snippet that is in no Go file:\n%s", name, fence[1])
		}
	}
	require.Positive(t, snippets)
}

func TestLinksInDocsLeadToFiles(t *testing.T) {
	onlyOnce(t)
	code := regexp.MustCompile("(?s)```.*?```|`.*?`")
	link := regexp.MustCompile(`\]\(([^)#:]+)[)#]`)
	for name, text := range filesWith(t, ".md") {
		for _, target := range link.FindAllStringSubmatch(code.ReplaceAllString(text, ""), -1) {
			_, err := fs.Stat(repo, path.Join(path.Dir(name), target[1]))
			assert.NoError(t, err, name)
		}
	}
}
