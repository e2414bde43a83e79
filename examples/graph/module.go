package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/container"
)

// A module keeps its file open, and owns the modules that it imports.
type module struct {
	self    cactus.Ref[module] // a Ref, so it keeps nothing alive
	imports container.Slice[module]
	name    string
	file    fs.File
	log     io.Writer
}

func newModule(name string, file fs.File, log io.Writer) cactus.Rc[module] {
	m := cactus.NewCloser(module{name: name, file: file, log: log})
	m.Get().self = m.Ref()
	return m
}

// addImport has only a *module, so self names the owner of the new link.
func (m *module) addImport(imported cactus.Pointer[module]) {
	m.imports.Append(m.self, imported)
}

// Close runs before that of any module that m imports, unless they are in a cycle.
func (m *module) Close() error {
	fmt.Fprintln(m.log, "  close", m.name)
	return m.file.Close()
}

// String is m's label in a picture.
func (m *module) String() string { return m.name }

// A loader opens each module once. It keeps none alive, and has nothing to clean
// up: the entries of both maps go with their module.
type loader struct {
	files   fs.FS
	log     io.Writer
	loaded  container.WeakValueMap[string, module]
	origins container.WeakKeyMap[module, origin]
}

// An origin is what the loader knows about a module: the plug-in that first
// needed it.
type origin string

func (o origin) String() string { return "for " + string(o) }

// load returns a handle to a module and, through it, all that it imports. If it
// fails, it has closed all that it opened.
func (l *loader) load(name, plugin string) (cactus.Rc[module], error) {
	if m, ok := l.loaded.Get(name); ok {
		return m, nil
	}
	if !fs.ValidPath(name) {
		return cactus.Rc[module]{}, fmt.Errorf("%q is not a path inside the directory of modules", name)
	}
	file, err := l.files.Open(name)
	if err != nil {
		return cactus.Rc[module]{}, err
	}
	fmt.Fprintln(l.log, "  open", name)
	m := newModule(name, file, l.log)
	l.loaded.Set(name, m) // before its imports, which may lead back to it

	from := cactus.New(origin(plugin))
	defer from.Release()
	l.origins.Set(m, from)

	if err := l.loadImports(m.Get(), plugin); err != nil {
		return cactus.Rc[module]{}, errors.Join(err, m.Close())
	}
	return m, nil
}

func (l *loader) loadImports(m *module, plugin string) error {
	lines := bufio.NewScanner(m.file)
	for n := 1; lines.Scan(); n++ {
		words := strings.Fields(lines.Text())
		if len(words) == 0 || strings.HasPrefix(words[0], "#") {
			continue
		}
		if len(words) != 2 || words[0] != "import" {
			return fmt.Errorf(`%s:%d: want "import name" or a # comment`, m.name, n)
		}
		imported, err := l.load(words[1], plugin)
		if err != nil {
			return fmt.Errorf("%s:%d: %w", m.name, n, err)
		}
		m.addImport(imported)
		imported.Release()
	}
	if err := lines.Err(); err != nil {
		return fmt.Errorf("%s: %w", m.name, err)
	}
	return nil
}

// String lists the modules that are loaded.
func (l *loader) String() string {
	var list []string
	for m, from := range l.origins.All() {
		list = append(list, fmt.Sprintf("%s (%s)", m.Get(), from.Get()))
	}
	if len(list) == 0 {
		return "nothing"
	}
	return strings.Join(list, ", ")
}
