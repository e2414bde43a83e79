package main

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/examples/lox/internal/vm"
)

// Fuzzing seldom gets as far as tangled objects with meddling deinits, so this
// grammar writes only those. A capital in a rule is replaced by one of its own.
var grammar = map[rune][]string{
	'V': {"a", "b", "x", "y"},
	'E': {
		"V", "V", "V", "this", "this", "this.p", "V.p", "V.m", "super.m", "node()", "node()", "local", "local()",
		"f", "list", "map", "map.get(V)", "map.keys()", "list.get(0)", "weak.get()",
	},
	'S': {
		"V = E;", "V = E;", "V = node();", "this.p = E;", "V.p = E;", "V.p = E;", "V.q = E;", "V.m();", "E();", "print E;",
		"list.push(E);", "list.set(0, E);", "map.set(E, E);", "map.remove(E);", "weak = weakly(E);",
		"{ var z = E; var x = z; S S }", "{ fun f() { S return E; } V = f; }",
		"{ var z = E; var x = z; fun f() { x = E; S return x; } V = f; S }",
		"{ class local < node { m() { S } deinit() { S } } V = local(); S }",
	},
}

func expand(random *rand.Rand, grammar map[rune][]string, text string) string {
	var out strings.Builder
	for _, r := range text {
		if rules, ok := grammar[r]; ok {
			out.WriteString(expand(random, grammar, rules[random.IntN(len(rules))]))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

func TestRandomScripts(t *testing.T) {
	const prelude = `var list = List(); var map = Map(); var weakly = WeakRef; var weak = WeakRef(map);
		class node { init() { this.p = this; } m() {} } var a = node(); var b = node(); list.push(a); fun f() {}`
	// Each step runs in a deinit, so that an error ends only that step.
	step := `{ var x = node(); var y = node(); class local < node { deinit() { S S S } } x.p = local(); }`
	for seed := range uint64(size(500, 50)) {
		text := prelude + expand(rand.New(rand.NewPCG(seed, 0)), grammar, strings.Repeat(step+"\n", 8))
		require.NotEqual(t, vm.Refused, checkRun(t, text), text)
	}
}
