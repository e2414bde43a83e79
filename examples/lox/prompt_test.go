package main

import (
	"encoding/binary"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/examples/lox/internal/vm"
)

func TestPromptReadsWholeStatements(t *testing.T) {
	for source, want := range map[string]string{
		"if (false)\nprint 1;\nprint 2;":                                      "2\n",
		"while (false)\n\n// no;\nprint 1;":                                   "",
		"for (var i = 0; i < 2; i = i + 1)\nprint i;\n":                       "0\n1\n",
		"print 1\n+ 2\n;":                                                     "3\n",
		"fun f()\n{\nreturn 1;\n}\nclass A\n{\n}\nprint f();":                 "1\n",
		"print 1; if (false)\nprint 2;":                                       "1\n",
		"print \"a;\n}\"\n;":                                                  "a;\n}\n",
		"if (true) print 1;\nelse print 2;":                                   "1\n",
		"if (false) {\n}\n\n// or\nelse\n{\nprint 2;\n}\n":                    "2\n",
		"if (false) if (true) print 1;\nelse print 2;\nelse print 3;":         "3\n",
		"if (false) 1;\nelse if (false) 2;\nelse print 3;":                    "3\n",
		"var elsewhere;\nif (true) print 1;\nelsewhere = 2; print elsewhere;": "1\n2\n",
		"if (true) print 1;\nif (true) print 2;\nprint 3;":                    "1\n2\n3\n",
		"if (true) print 1;\n\ufeff#!/bin/lox\nprint 2;":                      "1\n2\n", // two scripts, joined
	} {
		assert.Equal(t, outcome{stdout: want}, lox(t, source), source)
		assert.Equal(t, outcome{stdout: want}, lox(t, strings.ReplaceAll(source, "\n", "\r\n")), source)
	}
}

func TestPromptRunsNoPartOfABadStatement(t *testing.T) {
	for source, want := range map[string]string{
		"if (false))\nprint 1;\nprint 2;": "[line 1] Error at ')': Expect expression.\n",
		"else\nprint 1;\nprint 2;":        "[line 1] Error at 'else': Expect expression.\n",
		"print 2;\nif (true)\n":           "[line 1] Error at end: Expect expression.\n",
	} {
		assert.Equal(t, outcome{stdout: "2\n", stderr: want}, lox(t, source), source)
	}
}

// A program that drives the prompt through a pipe sends no more before it has its
// answer, so here the next read fails.
func TestPromptLooksAheadOnlyForAnElse(t *testing.T) {
	for line, waits := range map[string]bool{
		"print 1;":                                false,
		"{ if (true) print 1; }":                  false,
		"if (true) print 1; else {}":              false,
		"if (true) {} print 1;":                   false,
		"if (true) print 1;":                      true,
		"if (true) { if (true) print 1; else 2;}": true,
		"if (true) print 1; else if (true) {}":    true,
	} {
		for _, terminal := range []bool{false, true} {
			machine := vm.New(vm.Options{Stdout: io.Discard})
			in := newInput(machine, io.MultiReader(strings.NewReader(line+"\n"), iotest.ErrReader(io.ErrNoProgress)))
			_, err := in.readEntry(terminal)
			assert.Equal(t, waits && !terminal, err != nil, "%s, terminal: %v", line, terminal)
			machine.Close()
		}
	}
}

func TestPromptAgreesWithScript(t *testing.T) {
	statements := map[rune][]string{
		'C': {"true", "false"},
		'S': {
			"print n = n + 1 ;", `print "; else {" ;`, "{ S S }", "{ fun f ( ) { S } f ( ) ; }", "while ( false ) S",
			"for ( var i = 0 ; i < 2 ; i = i + 1 ) S", "if ( C ) S", "if ( C ) S else S", "n ;", "print n ;", "{ }",
		},
	}
	gaps := []string{" ", " ", " ", "\n", "\n", "\n\n", " // else ;\n"}
	for seed := range uint64(size(500, 50)) {
		random := rand.New(rand.NewPCG(seed, 0))
		var source strings.Builder
		for word := range strings.FieldsSeq(expand(random, statements, "var n = 0 ; S S S S")) {
			source.WriteString(word + gaps[random.IntN(len(gaps))])
		}
		want := lox(t, source.String(), "-")
		require.Equal(t, vm.OK, want.status, source.String())
		require.Equal(t, want, lox(t, source.String()), source.String())
	}
}

func TestDashRunsStandardInputAsAScript(t *testing.T) {
	assert.Equal(t, outcome{}, lox(t, "", "-"))
	assert.Equal(t, outcome{"", "[line 2] Error at end: Expect expression.\n", vm.Refused}, lox(t, "print 1;\nprint", "-"))
	assert.Equal(t, outcome{"1\n", "Operand must be a number.\n[line 2] in script\n", vm.Failed}, lox(t, "print 1;\n-nil;\nprint 2;", "-"))
}

func TestInterpreterLine(t *testing.T) {
	const script = "#!/usr/bin/env -S lox \"(\nprint 1;\n-nil;"
	want := outcome{"1\n", "Operand must be a number.\n[line 3] in script\n", vm.Failed}
	crlf := strings.ReplaceAll(script, "\n", "\r\n")
	for _, source := range []string{script, crlf, "\ufeff" + crlf, strings.ReplaceAll(script, "\n", "\r"), inUTF16(binary.LittleEndian, crlf)} {
		assert.Equal(t, want, loxSource(t, source), "%q", source)
		assert.Equal(t, want, lox(t, source, "-"), "%q", source)
		assert.Equal(t, want.stdout, lox(t, source).stdout, "%q", source)
	}
	assert.Equal(t, outcome{}, loxSource(t, "#!/bin/lox"))
	assert.Equal(t, outcome{}, lox(t, "#!/bin/lox"))
	assert.Equal(t, vm.Refused, loxSource(t, "\n#!/bin/lox\n").status)
}
