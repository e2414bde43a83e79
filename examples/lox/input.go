package main

import (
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

// An input reads a script, whole or an entry at a time, within a machine's memory.
type input struct {
	machine *vm.VM
	reader  *source.Reader
	line    string // read, and not yet taken
	ended   bool   // nothing comes after line
}

func newInput(machine *vm.VM, r io.Reader) *input {
	return &input{machine: machine, reader: machine.NewReader(r)}
}

// runFile runs the script at path, or all of stdin if path is "-".
func runFile(machine *vm.VM, path string, stdin io.Reader) vm.Status {
	file, closeFile := stdin, func() error { return nil }
	if path != "-" {
		f, err := machine.Open(path, os.O_RDONLY)
		if err != nil {
			return readFailure(machine, err)
		}
		file, closeFile = f, f.Close
	}
	in := newInput(machine, file)
	text, err := in.readAll()
	_ = closeFile() // it was only read
	if err != nil {
		return readFailure(machine, err)
	}
	return in.run(text)
}

// runPrompt runs each entry of stdin as soon as it is whole. An error in an entry is
// reported and does not end the prompt.
func runPrompt(machine *vm.VM, stdin io.Reader) vm.Status {
	in, terminal := newInput(machine, stdin), isTerminal(stdin)
	if terminal {
		defer machine.Prompt("\n")
	}
	for !machine.Stopped() {
		text, err := in.readEntry(terminal)
		if err != nil {
			return readFailure(machine, err)
		}
		in.run(strings.TrimRight(text, "\r\n"))
		if in.done() {
			return vm.OK
		}
	}
	return vm.Failed
}

func (in *input) readAll() (string, error) {
	text := memory.Text{Meter: in.machine.Meter()}
	for !in.done() {
		if err := in.peek(text.Len() == 0); err != nil {
			return "", err
		}
		if err := text.Add(in.take()); err != nil {
			return "", err
		}
	}
	return text.Join()
}

// readEntry joins lines until one ends with the end of a statement. After an if it
// looks ahead for an else, except on a terminal, where someone waits for the result.
func (in *input) readEntry(terminal bool) (string, error) {
	var entry scan.Entry
	text := memory.Text{Meter: in.machine.Meter()}
	for prompt := "> "; !in.done(); prompt = ". " {
		if terminal {
			in.machine.Prompt(prompt)
		}
		in.machine.Meter().SetPriority(memory.Input)
		first := text.Len() == 0
		if err := in.peek(first); err != nil {
			return "", err
		}
		if !first && entry.EndsBefore(in.line) {
			break
		}
		entry.Add(in.line)
		if err := text.Add(in.take()); err != nil {
			return "", err
		}
		if !entry.Unfinished() && (terminal || !entry.TakesElse()) {
			break
		}
	}
	return text.Join()
}

// peek makes in.line the next line. The first of a script or an entry loses its header.
func (in *input) peek(first bool) (err error) {
	if in.line == "" {
		in.line, err = in.reader.ReadLine(math.MaxInt)
		if errors.Is(err, io.EOF) {
			in.ended, err = true, nil
		}
	}
	if first {
		in.line = source.TrimHeader(in.line)
	}
	return err
}

func (in *input) take() (line string) {
	line, in.line = in.line, ""
	return line
}

func (in *input) done() bool { return in.ended && in.line == "" }

func (in *input) run(text string) vm.Status {
	script, err := in.reader.Script(text)
	switch {
	case errors.Is(err, memory.ErrExhausted):
		return readFailure(in.machine, err)
	case err != nil:
		fmt.Fprintln(in.machine.Stderr(), err)
		return vm.Refused
	}
	return in.machine.Run(script)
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
