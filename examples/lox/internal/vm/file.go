package vm

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/cactus-rc/cactus/examples/lox/internal/memory"
	"github.com/cactus-rc/cactus/examples/lox/internal/source"
	"github.com/cactus-rc/cactus/vmheap"
)

// A file is the native value of a resource. It has a reader or a writer.
type file struct {
	path   string
	line   int // of the call to open, for an error that comes when no code runs
	closer io.Closer
	reader *source.Reader
	writer *bufio.Writer
}

var openFlags = map[string]int{"r": os.O_RDONLY, "w": os.O_WRONLY | os.O_CREATE | os.O_TRUNC}

func openFile(vm *VM, args arguments) (vmheap.Value, error) {
	path, ok := args.get(0).AsString()
	if !ok {
		return none, message("File path must be a string.")
	}
	mode, _ := args.get(1).AsString()
	flag, ok := openFlags[mode]
	if !ok {
		return none, message(`File mode must be "r" or "w".`)
	}
	f := &file{path: path, line: vm.frame.line()}
	// The system call copies the path, and so does an error message, twice.
	if err := vm.meter.Reserve(fileBytes + 4*len(path)); err != nil {
		return none, err
	}
	opened, err := vm.Open(path, flag)
	if err != nil {
		return none, f.failure("open", err)
	}
	f.closer = opened
	if mode == "r" {
		f.reader = vm.NewReader(opened)
	} else {
		w := vm.writer(opened)
		f.writer = bufio.NewWriter(w)
		if _, blocks := w.(*pipe); !blocks {
			vm.unflushed[f] = true
		}
	}
	resource, err := vmheap.NewResource(vm.stack, vmheap.Class{}, f, vm.closeFile)
	return resource.Value(), err
}

// flushFiles flushes the files for which that cannot block.
func (vm *VM) flushFiles() {
	for f := range vm.unflushed {
		_ = f.writer.Flush() // the writer keeps its error, for closeFile to find
	}
}

func (vm *VM) closeFile(f *file) error {
	delete(vm.unflushed, f)
	var err error
	if f.writer != nil {
		err = f.writer.Flush()
	}
	if closeErr := f.closer.Close(); err == nil {
		err = closeErr
	}
	if err != nil {
		return &tracedError{f.failure("close", err), f.line, traceLine(f.line, "open")}
	}
	return nil
}

func (f *file) failure(verb string, err error) error {
	if errors.As(err, new(message)) || errors.Is(err, memory.ErrExhausted) {
		return err // the file is not at fault
	}
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) {
		err = pathErr.Err // the path is in the message already
	}
	return errorf("Can't %s '%s': %v.", verb, f.path, err)
}

var fileMethods = map[string]native{
	"readLine": {0, func(_ *VM, args arguments) (vmheap.Value, error) {
		f := args.file()
		if f.reader == nil {
			return none, errorf("File '%s' is not open for reading.", f.path)
		}
		return f.readLine()
	}},
	"write": {1, func(_ *VM, args arguments) (vmheap.Value, error) {
		f := args.file()
		if f.writer == nil {
			return none, errorf("File '%s' is not open for writing.", f.path)
		}
		text, ok := args.get(1).AsString()
		if !ok {
			return none, message("Can only write strings.")
		}
		if _, err := f.writer.WriteString(text); err != nil {
			return none, f.failure("write", err)
		}
		return none, nil
	}},
}

// readLine returns the next line without its ending, or nil after the last.
func (f *file) readLine() (vmheap.Value, error) {
	line, err := f.reader.ReadLine(MaxStringBytes + len("\r\n"))
	if errors.Is(err, io.EOF) && line == "" {
		return none, nil
	} else if err == nil || errors.Is(err, io.EOF) {
		err = f.reader.Fault(line)
	}
	if text, ended := strings.CutSuffix(line, "\n"); ended {
		line = strings.TrimSuffix(text, "\r")
	}
	switch {
	case errors.Is(err, source.ErrLongLine) || len(line) > MaxStringBytes:
		return none, errLongString
	case err != nil:
		return none, f.failure("read", err)
	}
	return vmheap.String(line), nil
}

// file returns this, for a method of files. A file owns nothing, so it is in no
// cycle and no deinit can find it closed.
func (a arguments) file() *file {
	resource, _ := vmheap.AsResource[*file](a.get(0))
	f, _ := resource.Get()
	return f
}
