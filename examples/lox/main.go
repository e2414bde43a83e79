// Lox runs scripts in Lox, the language of Robert Nystrom's Crafting Interpreters,
// with destructors that run as soon as an object is unreachable.
//
// Usage:
//
//	lox [-stats] [-memory SIZE] [FILE]
//
// With no file it reads statements from a prompt, and if FILE is - it runs standard
// input as a script. README.md describes what it adds to the language.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime/debug"

	"github.com/cactus-rc/cactus/examples/lox/internal/memory"
	"github.com/cactus-rc/cactus/examples/lox/internal/vm"
)

// The exit statuses that the machine does not give, as in sysexits.h.
const (
	badUsage vm.Status = 64
	noInput  vm.Status = 66
)

// runtimeBytes is about what Go takes besides the heap.
const runtimeBytes = 8 << 20

func main() {
	exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func run(args []string, stdin io.Reader, stdout, stderr io.Writer) vm.Status {
	flags := flag.NewFlagSet("lox", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.Usage = func() {
		fmt.Fprintln(stderr, "usage: lox [-stats] [-memory SIZE] [FILE]\nWith no FILE, lox reads statements from a prompt. If FILE is -, it runs standard input as a script.")
		flags.PrintDefaults()
	}
	stats := flags.Bool("stats", false, "end with the number of objects still alive, on standard error")
	limits := memory.SystemLimits(os.DirFS("/"))
	flags.Func("memory", "limit the heap to `SIZE`, such as 512M or 2G (default 3/4 of what the process can get)", limits.Live.Set)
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

	if limits.Live > 0 {
		// So the runtime also returns free pages to the system in time.
		was := debug.SetMemoryLimit(-1)
		debug.SetMemoryLimit(min(was, int64(limits.Peak())+runtimeBytes))
		defer debug.SetMemoryLimit(was)
	}
	machine := vm.New(vm.Options{
		Stdout:     stdout,
		Stderr:     stderr,
		Unbuffered: isTerminal(stdout),
		Memory:     limits,
		Open: func(path string, flag int) (io.ReadWriteCloser, error) {
			return os.OpenFile(path, flag, 0o666)
		},
	})
	stopSignals := interruptOnSignals(machine)
	var status vm.Status
	if flags.NArg() == 1 {
		status = runFile(machine, flags.Arg(0), stdin)
	} else {
		status = runPrompt(machine, stdin)
	}
	status = max(status, machine.Close())
	if *stats {
		fmt.Fprintln(machine.Stderr(), "live objects at exit:", machine.Live())
	}
	return max(status, stopSignals())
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
