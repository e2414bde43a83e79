package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"syscall"

	"github.com/cactus-rc/cactus/arc"
)

// A config is what one reading of the configuration file has opened.
type config struct {
	dir *os.Root
	log arc.Link[accessLog]
	// Each config has its own Registry, so a reload opens every file afresh. The field
	// is a pointer because a file may outlive the config, which is zeroed when dropped.
	files *arc.Registry[string, file]
}

func (c *config) Close() error { return c.dir.Close() }

// loadConfig reads the configuration file, and opens what that names. If it fails,
// it leaves nothing open.
func loadConfig(path string, events *log.Logger) (arc.Arc[config], error) {
	dirPath, logPath, err := readPaths(path)
	if err != nil {
		return arc.Arc[config]{}, err
	}
	dir, err := os.OpenRoot(dirPath)
	if err != nil {
		return arc.Arc[config]{}, err
	}
	c := arc.NewCloser(config{dir: dir, files: new(arc.Registry[string, file])})
	defer c.Release() // does nothing after Take

	l, err := openLog(logPath, events)
	if err != nil {
		return arc.Arc[config]{}, err
	}
	defer l.Release()
	c.Get().log.Set(c, l)
	return c.Take(), nil
}

// readPaths returns the two paths in a configuration file. A relative path starts
// at that file's directory.
func readPaths(path string) (dir, log string, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return "", "", err
	}
	var paths struct{ Dir, Log string }
	if err := json.Unmarshal(text, &paths); err != nil {
		return "", "", fmt.Errorf("%s: %w", path, err)
	}
	if paths.Dir == "" || paths.Log == "" {
		return "", "", fmt.Errorf(`%s: both "dir" and "log" must be set`, path)
	}
	resolve := func(p string) string {
		if filepath.IsAbs(p) {
			return p
		}
		return filepath.Join(filepath.Dir(path), p)
	}
	return resolve(paths.Dir), resolve(paths.Log), nil
}

// A file is open for as long as any request reads it. Those requests share one
// descriptor, so they use ReadAt, which has no position.
type file struct {
	content *os.File // not embedded, so that a *file cannot be passed on as a reader
	info    fs.FileInfo
}

func (f *file) Close() error { return f.content.Close() }

// open returns the file with this name, and opens it unless a request has it open.
func (c *config) open(ctx context.Context, name string) (arc.Arc[file], error) {
	if !filepath.IsLocal(name) {
		return arc.Arc[file]{}, fs.ErrNotExist
	}
	return c.files.Get(ctx, name, func() (arc.Arc[file], error) {
		// Without O_NONBLOCK, opening a named pipe would wait for a writer.
		f, err := c.dir.OpenFile(name, os.O_RDONLY|syscall.O_NONBLOCK, 0)
		if c.leadsOut(err) {
			err = fs.ErrNotExist
		}
		if err != nil {
			return arc.Arc[file]{}, err
		}
		info, err := f.Stat()
		if err == nil && !info.Mode().IsRegular() {
			err = fs.ErrNotExist
		}
		if err != nil {
			return arc.Arc[file]{}, errors.Join(err, f.Close())
		}
		shared := arc.NewCloser(file{f, info})
		arc.Seal(shared)
		return shared, nil
	})
}

// leadsOut reports whether err is c.dir's refusal of a path, such as a symbolic link,
// that leads out of it. Package os does not export that error, so this provokes it.
func (c *config) leadsOut(err error) bool {
	if err == nil {
		return false
	}
	_, refusal := c.dir.Lstat("..")
	return errors.Is(err, errors.Unwrap(refusal))
}

// An accessLog has a line for each request.
type accessLog struct {
	out    *os.File
	events *log.Logger
}

func openLog(path string, events *log.Logger) (arc.Arc[accessLog], error) {
	out, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return arc.Arc[accessLog]{}, err
	}
	l := arc.NewCloser(accessLog{out, events})
	// Every request links to the log. Unsealed, it would make them all share one lock,
	// and would hide a leaked request from ReportLeaks.
	arc.Seal(l)
	return l, nil
}

func (l *accessLog) Close() error {
	defer l.events.Print("closed ", l.out.Name())
	return l.out.Close()
}
