// Buildcost prints, in Markdown, what one more counted type adds to the build of a
// program. It builds a program with one such type and one with nine, and divides the
// difference by eight. Run it from the bench folder.
package main

import (
	"bytes"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

const few, many = 1, 9

var (
	module = flag.String("module", "..", "the `folder` of the cactus to measure")
	rounds = flag.Int("count", 15, "builds of each program; the time is that of the quickest")
)

// A use is the code for one type. Its # stands for the type's number, and its field id
// gives each type a layout of its own, as real types have.
type use struct{ name, imports, code string }

var uses = []use{
	{"A hand-written count", `"sync/atomic"`, `
type T# struct { id# int; refs atomic.Int32; next *T# }
func (t *T#) Retain() { t.refs.Add(1) }
func (t *T#) Release() { if t.refs.Add(-1) == 0 && t.next != nil { t.next.Release() } }
func Use#() int { a, b := new(T#), new(T#); a.Retain(); b.Retain(); a.next = b; defer a.Release(); return a.id# }`},
	{"`Rc` and a `Link`", `rc "github.com/cactus-rc/cactus"`, linked},
	{"`Arc` and a `Link`", `rc "github.com/cactus-rc/cactus/arc"`, linked},
	{"`Count`", `"github.com/cactus-rc/cactus/arc"`, `
type T# struct { id# int; refs arc.Count[T#] }
func Use#() int { t := new(T#); t.refs.Init(t, nil); t.refs.Retain(); t.refs.Release(); defer t.refs.Release(); return t.id# }`},
	{"`Rc`, a `container.Slice` and a `container.Map`", `("github.com/cactus-rc/cactus"; "github.com/cactus-rc/cactus/container")`, `
type T# struct { id# int; list container.Slice[T#]; named container.Map[string, T#] }
func Use#() int {
	a := cactus.New(T#{})
	defer a.Release()
	a.Get().list.Append(a, a)
	a.Get().named.Set(a, "a", a)
	return a.Get().list.At(0).Get().id#
}`},
}

const linked = `
type T# struct { id# int; next rc.Link[T#] }
func Use#() int {
	a := rc.New(T#{})
	b := a.Clone()
	a.Get().next.Set(a, b)
	b.Release()
	defer a.Release()
	return a.Get().next.Get().id#
}`

// A cost is that of a whole program.
type cost struct {
	cpu             time.Duration
	functions, size int
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("buildcost: ")
	flag.Parse()
	dir := must(os.MkdirTemp("", "buildcost"))
	defer os.RemoveAll(dir)
	write(dir, "go.mod", fmt.Sprintf("module cost\ngo 1.25.0\nrequire %[1]s v0.0.0\nreplace %[1]s => %[2]q\n",
		"github.com/cactus-rc/cactus", must(filepath.Abs(*module))))

	fmt.Println("| One more type, with | Compiler's CPU | Functions | Stripped binary |\n| --- | ---: | ---: | ---: |")
	for _, u := range uses {
		small, large := u.measure(dir, few), u.measure(dir, many)
		fmt.Printf("| %s | %.2f s | %d | %.0f kB |\n", u.name, (large.cpu-small.cpu).Seconds()/(many-few),
			(large.functions-small.functions)/(many-few), float64(large.size-small.size)/(many-few)/1000)
	}
}

// measure builds a program with n types.
func (u use) measure(dir string, n int) cost {
	types, calls := "\nimport "+u.imports, ""
	for i := range n {
		types += strings.ReplaceAll(u.code, "#", fmt.Sprint(i))
		calls += fmt.Sprintf("println(Use%d())\n", i)
	}
	write(dir, "main.go", "package main"+types+"\nfunc main() {\n"+calls+"}")
	goCommand(dir, "build", "-ldflags=-s -w", "-o", "program", ".")

	// As a package, the same code is compiled and not linked.
	var times []time.Duration
	for range *rounds {
		write(dir, "types/types.go", fmt.Sprint("package types", types, "\n// ", time.Now())) // which defeats the build cache
		_, cpu := goCommand(dir, "build", "-o", "types.a", "./types")
		times = append(times, cpu)
	}
	symbols, _ := goCommand(dir, "tool", "nm", "types.a")
	return cost{slices.Min(times), bytes.Count(symbols, []byte(" T ")), int(must(os.Stat(filepath.Join(dir, "program"))).Size())}
}

// goCommand returns the output, and the CPU time of the command and of all that it has run.
func goCommand(dir string, args ...string) ([]byte, time.Duration) {
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Stderr = dir, os.Stderr
	return must(cmd.Output()), cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
}

func write(dir, name, text string) {
	name = filepath.Join(dir, name)
	check(os.MkdirAll(filepath.Dir(name), 0o777))
	check(os.WriteFile(name, []byte(text), 0o666))
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		log.Panic(err) // which still removes the folder
	}
}
