package main

import (
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"go/version"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"sync"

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

	-fix        apply the suggested fixes, then report what is left (needs Go 1.26)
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
		flag.String(selectionFlag, "", "for internal use")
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

// runVet runs "cactus vet" and returns its exit status.
func runVet(args []string) int {
	n := lenOfFlag(args, "C")
	g := goCommand{chdir: args[:n]}
	args = args[n:]
	release := sync.OnceValue(g.release) // it runs go, and a clean run without -fix never asks
	if isOn(args, "fix") && release() != "" && version.Compare(release(), "go1.26") < 0 {
		fmt.Fprintf(os.Stderr, "cactus: -fix needs Go 1.26 or later, and the go command is %s\n", release())
		return 2
	}
	args = append([]string{"-" + selectionFlag + "=" + g.selection(args)}, args...)
	status := g.vet(args)
	if status == 0 && isOn(args, "fix") && !isOn(args, "diff") && !isOn(args, "json") {
		// With -fix, go vet says nothing of the findings that have no fix.
		status = g.vet(without(args, "fix"))
		if status == 1 {
			fmt.Fprintln(os.Stderr, "cactus: -fix left these: it makes only fixes that are sure, and none in a cgo or generated file")
		}
	}
	if built := releaseOf(runtime.Version()); status == 1 && built != "" && version.Compare(built, release()) < 0 {
		fmt.Fprintf(os.Stderr, "cactus: this command was built with %s and may be unable to read the packages of %s; install it again with %[2]s\n", built, release())
	}
	return status
}

// A goCommand runs go.
type goCommand struct {
	chdir []string // the flag -C dir, if any, which go wants before all others
}

func (g goCommand) command(verb string, args ...string) *exec.Cmd {
	return exec.Command("go", slices.Concat([]string{verb}, g.chdir, args)...)
}

// release returns the release of the toolchain that go chooses, or "" if that is not known.
func (g goCommand) release() string {
	out, _ := g.command("env", "GOVERSION").Output() // go vet will report what is wrong
	return releaseOf(string(out))
}

// releaseOf returns "go1.26" for a version such as "go1.26.8 X:jsonv2", and "" for what is no version.
func releaseOf(v string) string {
	v, _, _ = strings.Cut(strings.TrimSpace(v), " ")
	return version.Lang(v)
}

// selectionFlag does nothing but enter the keys of go vet's cache. Those do not tell a package
// that was checked from one that was read as a dependency, for which nothing is reported.
const selectionFlag = "selection"

// selection returns a word that differs for each set of packages that args may ask for.
func (g goCommand) selection(args []string) string {
	args = without(args, "fix", "diff", "json", "c") // go list takes the other flags
	packages, err := g.command("list", append([]string{"-e", "-find"}, args...)...).Output()
	if err != nil {
		return rand.Text()
	}
	return fmt.Sprintf("%x", sha256.Sum256(packages))
}

// vet runs go vet with this program as its tool, which brings build flags and the build cache.
func (g goCommand) vet(args []string) (status int) {
	self, err := os.Executable()
	if err == nil {
		cmd := g.command("vet", append([]string{"-vettool=" + self}, args...)...)
		cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
		err = cmd.Run()
	}
	var exit *exec.ExitError
	if errors.As(err, &exit) && exit.Exited() {
		return exit.ExitCode()
	}
	if err != nil {
		fmt.Fprintf(os.Stderr, "cactus: cannot run go vet: %v\n", err)
		return 2
	}
	return 0
}
