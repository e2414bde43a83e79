package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/cactustest"
)

func TestMain(m *testing.M) { cactustest.CheckMain(m) }

// A disk records what is opened and closed.
type disk struct {
	files          fstest.MapFS
	opened, closed []string
	closeErr       error
}

type diskFile struct {
	fs.File
	name string
	disk *disk
}

func newDisk(modules map[string]string) *disk {
	d := &disk{files: fstest.MapFS{}}
	for name, text := range modules {
		d.files[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return d
}

func (d *disk) Open(name string) (fs.File, error) {
	f, err := d.files.Open(name)
	if err != nil {
		return nil, err
	}
	d.opened = append(d.opened, name)
	return diskFile{f, name, d}, nil
}

func (f diskFile) Close() error {
	f.disk.closed = append(f.disk.closed, f.name)
	return f.disk.closeErr
}

func TestSamples(t *testing.T) {
	dotFile, temp := filepath.Join(t.TempDir(), "graph.dot"), t.TempDir()
	t.Setenv("TMPDIR", temp)
	t.Setenv("TMP", temp) // Windows
	var out strings.Builder
	require.NoError(t, run(&out, "", nil, dotFile))
	assert.Equal(t, `load editor
  open editor
  open syntax
  open parser
  open text
  open theme
  open fonts
load viewer
  open viewer
unload editor
  close editor
  close syntax
  close parser
  still loaded: text (for editor), theme (for editor), fonts (for editor), viewer (for viewer)
unload viewer
  close viewer
  close theme
  close fonts
  close text
  still loaded: nothing
`, out.String())

	left, err := os.ReadDir(temp)
	require.NoError(t, err)
	assert.Empty(t, left)
	picture, err := os.ReadFile(dotFile)
	require.NoError(t, err)
	assert.Equal(t, 7, strings.Count(string(picture), "main.module"))
	assert.Equal(t, 9+7, strings.Count(string(picture), "->"), "imports and origins")
}

// reached returns the modules that the given ones lead to, themselves included.
func reached(imports map[string][]string, from ...string) (all []string) {
	for todo := slices.Clone(from); len(todo) > 0; todo = todo[1:] {
		if !slices.Contains(all, todo[0]) {
			all = append(all, todo[0])
			todo = append(todo, imports[todo[0]]...)
		}
	}
	return all
}

func TestUnloadClosesWhatOnlyThatPluginReachedImportersFirst(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	anyModule := func() string { return strconv.Itoa(random.IntN(10)) }
	for range 300 {
		imports, texts := map[string][]string{}, map[string]string{}
		for i := range 10 {
			name := strconv.Itoa(i)
			texts[name] = "\n"
			for range random.IntN(4) {
				imported := anyModule()
				imports[name] = append(imports[name], imported)
				texts[name] += fmt.Sprintln("import", imported)
			}
		}
		d := newDisk(texts)
		l := &loader{files: d, log: io.Discard}
		names := []string{anyModule(), anyModule(), anyModule()}
		var plugins []cactus.Rc[module]
		for _, name := range names {
			plugin, err := l.load(name, name)
			require.NoError(t, err)
			plugins = append(plugins, plugin)
		}
		require.ElementsMatch(t, reached(imports, names...), d.opened)

		for i := range plugins {
			require.NoError(t, plugins[i].Close())
			needed := reached(imports, names[i+1:]...)
			require.ElementsMatch(t, d.opened, slices.Concat(needed, d.closed))
			require.Equal(t, len(needed), l.loaded.Len())
			require.Equal(t, len(needed), l.origins.Len())
		}
		for i, early := range d.closed {
			for _, late := range d.closed[i+1:] {
				if slices.Contains(reached(imports, late), early) {
					require.Contains(t, reached(imports, early), late, "closed before an importer outside its cycle")
				}
			}
		}
	}
}

func TestFailedLoadClosesAllThatWasOpened(t *testing.T) {
	for last, want := range map[string]string{
		"import missing":            "a:1: b:2: open missing: file does not exist",
		"import ../a":               `a:1: b:2: "../a" is not a path inside the directory of modules`,
		"import":                    `a:1: b:2: want "import name" or a # comment`,
		"export a":                  `a:1: b:2: want "import name" or a # comment`,
		strings.Repeat("#", 70_000): "a:1: b: bufio.Scanner: token too long",
	} {
		d := newDisk(map[string]string{"good": "", "a": "import b", "b": "import c\n" + last, "c": "import a\nimport b\nimport good"})
		assert.EqualError(t, host(io.Discard, d, []string{"good", "a"}, ""), want)
		assert.ElementsMatch(t, []string{"good", "a", "b", "c"}, d.closed)
	}
}

func TestEveryFailedCloseIsReported(t *testing.T) {
	d := newDisk(map[string]string{"a": "import b", "b": "import a"})
	d.closeErr = errors.New("disk gone")
	err := host(io.Discard, d, []string{"a"}, "")
	require.ErrorIs(t, err, d.closeErr)
	assert.Equal(t, 2, strings.Count(err.Error(), "disk gone"))
}

func TestBadArgumentsAreReported(t *testing.T) {
	missing := filepath.Join(t.TempDir(), "missing")
	assert.ErrorIs(t, run(io.Discard, missing, []string{"a"}, ""), fs.ErrNotExist)
	assert.ErrorIs(t, run(io.Discard, "samples", []string{"text"}, filepath.Join(missing, "graph.dot")), fs.ErrNotExist)
	assert.EqualError(t, run(io.Discard, "samples", nil, ""), "name at least one file of samples to load")
}
