// Lox runs scripts in Lox, the language of Robert Nystrom's Crafting Interpreters,
// with destructors that run as soon as an object is unreachable.
//
// Usage:
//
//	lox [-stats] [FILE]
//
// With no file it reads statements from a prompt. README.md describes what it adds
// to the language.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/cactus-rc/cactus/examples/lox/internal/source"
	"github.com/cactus-rc/cactus/examples/lox/internal/vm"
)

// The exit statuses that the machine does not give, as in sysexits.h.
const (
	badUsage vm.Status = 64
	noInput  vm.Status = 66
)

func main() {
	os.Exit(int(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)))
}

func run(args []string, stdin io.Reader, stdout, stderr io.Writer) vm.Status {
	flags := flag.NewFlagSet("lox", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.Usage = func() {
		fmt.Fprintln(stderr, "usage: lox [-stats] [FILE]\nWith no FILE, lox reads statements from a prompt.")
		flags.PrintDefaults()
	}
	stats := flags.Bool("stats", false, "end with the number of objects still alive, on standard error")
	switch err := flags.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		return vm.OK
	case err != nil:
		return badUsage
	case flags.NArg() > 1:
		fmt.Fprintf(stderr, "lox: unexpected %q after the file\n", flags.Arg(1))
		flags.Usage()
		return badUsage
	}

	machine := vm.New(vm.Options{
		Stdout:     stdout,
		Stderr:     stderr,
		Unbuffered: isTerminal(stdout),
		Open: func(path string, flag int) (io.ReadWriteCloser, error) {
			return os.OpenFile(path, flag, 0o666)
		},
	})
	var status vm.Status
	if flags.NArg() == 1 {
		status = runFile(machine, flags.Arg(0), stderr)
	} else {
		status = runPrompt(machine, stdin, stdout, stderr)
	}
	status = max(status, machine.Close())
	if *stats {
		fmt.Fprintln(stderr, "live objects at exit:", machine.Live())
	}
	return status
}

func runFile(machine *vm.VM, path string, stderr io.Writer) vm.Status {
	data, err := os.ReadFile(path)
	if err != nil {
		fmt.Fprintln(stderr, "lox:", err)
		return noInput
	}
	return runBytes(machine, data, stderr)
}

func runBytes(machine *vm.VM, data []byte, stderr io.Writer) vm.Status {
	text, err := source.Decode(data)
	if err != nil {
		fmt.Fprintln(stderr, err)
		return vm.Refused
	}
	return machine.Run(text)
}

// isTerminal reports whether a reader or a writer is a terminal.
func isTerminal(stream any) bool {
	f, ok := stream.(*os.File)
	if !ok {
		return false
	}
	info, err := f.Stat()
	if err != nil || info.Mode()&os.ModeCharDevice == 0 {
		return false
	}
	null, err := os.Stat(os.DevNull)
	return err != nil || !os.SameFile(info, null)
}
