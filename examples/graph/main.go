// Graph loads plug-ins whose modules import each other, cycles included, and then
// unloads them in the same order. Each module keeps a file open. Unloading a
// plug-in closes exactly the modules that only it reached, importers first.
//
// Usage:
//
//	go run ./examples/graph [-dot file] [-dir directory] [plug-in ...]
//
// A module is a file with a line "import name" for each module that it needs, and
// a plug-in is any module. Without -dir the modules are those in samples, and the
// plug-ins are editor and viewer unless others are named. To see the graph:
//
//	go run ./examples/graph -dot graph.dot && dot -Tsvg -o graph.svg graph.dot
package main

import (
	"bytes"
	"embed"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/inspect"
)

//go:embed samples
var samples embed.FS

// host loads the plug-ins, draws them if dotFile is set, and unloads them, also
// after an error.
func host(w io.Writer, files fs.FS, names []string, dotFile string) (err error) {
	l := &loader{files: files, log: w}
	var plugins []cactus.Rc[module]
	defer func() {
		for i := range plugins {
			fmt.Fprintln(w, "unload", names[i])
			err = errors.Join(err, plugins[i].Close())
			fmt.Fprintln(w, "  still loaded:", l)
		}
	}()
	for _, name := range names {
		fmt.Fprintln(w, "load", name)
		plugin, err := l.load(name, name)
		if err != nil {
			return err
		}
		plugins = append(plugins, plugin)
	}
	if dotFile == "" {
		return nil
	}
	return draw(dotFile, plugins)
}

func draw(path string, plugins []cactus.Rc[module]) error {
	var roots []cactus.Node
	for _, plugin := range plugins {
		roots = append(roots, plugin.Ref())
	}
	var picture bytes.Buffer
	if err := inspect.WriteDOT(&picture, roots...); err != nil {
		return err
	}
	return os.WriteFile(path, picture.Bytes(), 0o666)
}

func run(w io.Writer, dir string, names []string, dotFile string) (err error) {
	if dir == "" { // real files, wherever the program runs
		var temp string
		if temp, err = os.MkdirTemp("", "graph-"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(temp)) }()
		if err := os.CopyFS(temp, samples); err != nil {
			return err
		}
		dir = filepath.Join(temp, "samples")
		if len(names) == 0 {
			names = []string{"editor", "viewer"}
		}
	}
	if len(names) == 0 {
		return fmt.Errorf("name at least one file of %s to load", dir)
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return err
	}
	defer root.Close()
	return host(w, root.FS(), names, dotFile)
}

func main() {
	dir := flag.String("dir", "", "`directory` of the modules (default: the samples)")
	dotFile := flag.String("dot", "", "write the loaded graph to this `file`, for Graphviz")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: graph [-dot file] [-dir directory] [plug-in ...]")
		flag.PrintDefaults()
	}
	flag.Parse()
	if err := run(os.Stdout, *dir, flag.Args(), *dotFile); err != nil {
		fmt.Fprintln(os.Stderr, "graph:", err)
		os.Exit(1)
	}
}
