// Cactus checks programs that use package github.com/cactus-rc/cactus.
//
// Usage:
//
//	cactus vet [-fix] [flags] [packages]
//	go vet -vettool=$(which cactus) [packages]
//
// Both forms run the analyzer of package github.com/cactus-rc/cactus/vet, and
// exit with status 1 if it finds something. The flags are those of go vet.
package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/analysis/unitchecker"

	"github.com/cactus-rc/cactus/vet"
)

const usage = `Cactus finds a forgotten Release or Clone, uses after Release, links written
without Set and faulty destructors in programs that use
github.com/cactus-rc/cactus.

Usage:

	cactus vet [flags] [packages]
	go vet -vettool=$(which cactus) [flags] [packages]

The default is the package in the current directory; ./... adds those below it.
The exit status is 1 if there are findings.

Flags:

	-fix        apply the suggested fixes, then report what is left
	-fix -diff  print the suggested fixes as a diff, and change nothing
	-json       print the findings as JSON, and exit with status 0
	-tags list  set build tags; the other flags of go vet work too

A //cactus:ignore comment silences its line, or the next if it stands alone.
`

func main() {
	args := os.Args[1:]
	switch {
	case len(args) == 0:
		fmt.Fprint(os.Stderr, usage)
		os.Exit(2)
	case args[0] == "help" || isOn(args, "h") || isOn(args, "help"):
		fmt.Print(usage)
	case args[0] == "vet":
		os.Exit(runVet(args[1:]))
	case isFromGoVet(args):
		unitchecker.Main(vet.Analyzer)
	default:
		fmt.Fprintf(os.Stderr, "cactus: unknown command %q\n\n%s", args[0], usage)
		os.Exit(2)
	}
}

// isFromGoVet reports whether args are those that go vet gives its tool.
func isFromGoVet(args []string) bool {
	return args[0] == "-V=full" || args[0] == "-flags" || strings.HasSuffix(args[len(args)-1], ".cfg")
}

// flagValue returns what arg sets the named flag to, and whether it sets it.
func flagValue(arg, name string) (value string, ok bool) {
	flag, value, hasValue := strings.Cut(arg, "=")
	if !hasValue {
		value = "true"
	}
	return value, flag == "-"+name || flag == "--"+name
}

// isOn reports whether args leave the named boolean flag true.
func isOn(args []string, name string) (on bool) {
	for _, arg := range args {
		if value, ok := flagValue(arg, name); ok {
			on, _ = strconv.ParseBool(value) // go vet reports a bad one
		}
	}
	return on
}

// runVet runs "cactus vet" and returns its exit status.
func runVet(args []string) int {
	status := goVet(args)
	if status != 0 || !isOn(args, "fix") || isOn(args, "diff") || isOn(args, "json") {
		return status
	}
	// With -fix, go vet says nothing of the findings that have no fix.
	status = goVet(slices.DeleteFunc(args, func(arg string) bool {
		_, ok := flagValue(arg, "fix")
		return ok
	}))
	if status == 1 {
		fmt.Fprintln(os.Stderr, "cactus: -fix left these: it makes only fixes that are sure, and none in a cgo or generated file")
	}
	return status
}

// goVet runs go vet with this program as its tool, which brings build flags and
// the build cache, and makes the two ways to run the checks agree.
func goVet(args []string) int {
	self, err := os.Executable()
	if err == nil {
		n := lenOfChdir(args)
		cmd := exec.Command("go", slices.Concat([]string{"vet"}, args[:n], []string{"-vettool=" + self}, args[n:])...)
		cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
		err = cmd.Run()
	}
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.Exited() {
		return exit.ExitCode()
	}
	if err != nil {
		fmt.Fprintf(os.Stderr, "cactus: cannot run go vet: %v\n", err)
		return 2
	}
	return 0
}

// lenOfChdir returns how many of args are a leading -C dir, which go wants before any other flag.
func lenOfChdir(args []string) int {
	if len(args) == 0 {
		return 0
	}
	switch _, ok := flagValue(args[0], "C"); {
	case ok && strings.Contains(args[0], "="):
		return 1
	case ok:
		return min(2, len(args))
	}
	return 0
}
