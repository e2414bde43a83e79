package effort

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// DependOnSource makes any change to the module outdate the cached result of a test that
// runs the go command. The cache sees what the test itself reads, and what is linked into
// it, which leaves out generic code that it does not use.
func DependOnSource(t testing.TB) {
	t.Helper()
	root, err := os.Getwd()
	require.NoError(t, err)
	for _, err := os.Stat(filepath.Join(root, "go.mod")); err != nil; _, err = os.Stat(filepath.Join(root, "go.mod")) {
		require.NotEqual(t, root, filepath.Dir(root), "no go.mod")
		root = filepath.Dir(root)
	}
	require.NoError(t, filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && path != root && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		return err
	}))
}
