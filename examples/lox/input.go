package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"github.com/cactus-rc/cactus/examples/lox/internal/memory"
	"github.com/cactus-rc/cactus/examples/lox/internal/scan"
	"github.com/cactus-rc/cactus/examples/lox/internal/source"
	"github.com/cactus-rc/cactus/examples/lox/internal/vm"
)

func runFile(machine *vm.VM, path string) vm.Status {
	f, err := machine.Open(path, os.O_RDONLY)
	if err != nil {
		return readFailure(machine, err)
	}
	in := machine.NewReader(f)
	text, err := readLines(machine, in, func(string) bool { return true })
	f.Close()
	if !errors.Is(err, io.EOF) {
		return readFailure(machine, err)
	}
	return runText(machine, in, text)
}

// runPrompt runs each line of stdin, joined with the next while a string or a
// bracket is open. An error in an entry is reported and does not end the prompt.
func runPrompt(machine *vm.VM, stdin io.Reader) vm.Status {
	prompt := func(string) {}
	if isTerminal(stdin) {
		prompt = machine.Prompt
		defer prompt("\n")
	}
	in := machine.NewReader(stdin)
	for !machine.Stopped() {
		var entry scan.Entry
		prompt("> ")
		machine.Meter().SetPriority(memory.Input)
		text, err := readLines(machine, in, func(line string) bool {
			more := entry.Continues(line)
			if more {
				prompt(". ")
			}
			return more
		})
		if err != nil && !errors.Is(err, io.EOF) {
			return readFailure(machine, err)
		}
		runText(machine, in, strings.TrimRight(text, "\r\n"))
		if err != nil {
			return vm.OK
		}
	}
	return vm.Failed
}

// readLines joins lines for as long as more returns true, or else until io.EOF.
func readLines(machine *vm.VM, in *source.Reader, more func(line string) bool) (string, error) {
	text := memory.Text{Meter: machine.Meter()}
	for {
		line, readErr := in.ReadLine(math.MaxInt)
		if readErr != nil && !errors.Is(readErr, io.EOF) {
			return "", readErr
		}
		if err := text.Add(line); err != nil {
			return "", err
		}
		if readErr != nil || !more(line) {
			joined, err := text.Join()
			return joined, cmp.Or(err, readErr)
		}
	}
}

func runText(machine *vm.VM, in *source.Reader, text string) vm.Status {
	script, err := in.Script(text)
	switch {
	case errors.Is(err, memory.ErrExhausted):
		return readFailure(machine, err)
	case err != nil:
		fmt.Fprintln(machine.Stderr(), err)
		return vm.Refused
	}
	return machine.Run(script)
}

func readFailure(machine *vm.VM, err error) vm.Status {
	switch {
	case machine.Stopped():
		return vm.Failed
	case errors.Is(err, memory.ErrExhausted):
		fmt.Fprintln(machine.Stderr(), err)
		return vm.Failed
	}
	fmt.Fprintln(machine.Stderr(), "lox:", err)
	return noInput
}
