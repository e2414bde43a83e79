package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/cactus-rc/cactus/examples/lox/internal/scan"
	"github.com/cactus-rc/cactus/examples/lox/internal/source"
	"github.com/cactus-rc/cactus/examples/lox/internal/vm"
)

// runPrompt runs each line of stdin, joined with the next while a string or a
// bracket is open. An error in an entry is reported and does not end the prompt.
func runPrompt(machine *vm.VM, stdin io.Reader, stdout, stderr io.Writer) vm.Status {
	if !isTerminal(stdin) {
		stdin, stdout = source.HonorBOM(stdin), io.Discard // and nobody to prompt
	}
	lines := bufio.NewReader(stdin)
	for {
		entry, err := readEntry(lines, stdout)
		if err != nil && !errors.Is(err, io.EOF) {
			fmt.Fprintln(stderr, "lox:", err)
			return noInput
		}
		runBytes(machine, entry, stderr)
		if err != nil {
			fmt.Fprintln(stdout)
			return vm.OK
		}
	}
}

func readEntry(lines *bufio.Reader, prompts io.Writer) ([]byte, error) {
	var entry []byte
	for prompt := "> "; ; prompt = ". " {
		fmt.Fprint(prompts, prompt)
		line, err := lines.ReadBytes('\n')
		entry = append(entry, line...)
		if err != nil || !scan.Unfinished(string(entry)) {
			return bytes.TrimRight(entry, "\r\n"), err
		}
	}
}
