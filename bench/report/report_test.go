package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTablesHoldTheMedianOfEachRoundsRatio(t *testing.T) {
	r, err := parse(strings.NewReader(`cpu: Some CPU
BenchmarkQueue/n=10000/peer=cactus-2 1 240 ns/unit
BenchmarkQueue/n=10000/peer=cactus-2 1 9000 ns/unit
BenchmarkQueue/n=10000/peer=cactus-2 1 230 ns/unit
BenchmarkQueue/n=10000/peer=list-2 1 20 ns/unit
BenchmarkQueue/n=10000/peer=list-2 1 600 ns/unit
BenchmarkQueue/n=10000/peer=list-2 1 30 ns/unit
BenchmarkSnapshotRead/n=1/peer=cactus 1 10 ns/unit
BenchmarkArcCycle/n=2/peer=cactus 1 300 ns/unit
BenchmarkArcCycle/n=2/peer=rc 1 200 ns/unit
BenchmarkEdit/ring/move_node/n=1000/peer=cactus 1 100 ns/unit
BenchmarkEdit/ring/move_node/n=1000/peer=arc 1 200 ns/unit
BenchmarkEdit/ring/move_node/n=100000/peer=cactus 1 300 ns/unit
BenchmarkEdit/ring/move_node/n=100000/peer=arc 1 400 ns/unit
BenchmarkEdit/ring/move_node/n=100000/peer=bare 1 30 ns/unit
`))
	require.NoError(t, err)
	require.Contains(t, r.headline(), "| container/list | 240 ns | 12 |")
	require.NotContains(t, r.headline(), "Arc")
	tables := r.tables()
	require.Contains(t, tables, "| Queue | 1e4 | 240 ns |")
	require.Regexp(t, `\| ArcCycle \| 2 \| 300 ns .* 1\.5 \|  \|  \|  \|\n`, tables)
	require.Regexp(t, `(?s)### Arc and Count\n.*SnapshotRead`, tables)
	require.Contains(t, tables, "| ring/move_node | 300 ns | 3 | 400 ns | 2 | 10 |")
	require.NotContains(t, tables, "gopher-lua")
}

func TestOnlyTheMarkedPartIsReplaced(t *testing.T) {
	page, err := replacePart("a\n<!-- begin x -->\nold\n<!-- end x -->\nb\n", "x", "new\n")
	require.NoError(t, err)
	require.Equal(t, "a\n<!-- begin x -->\nnew\n<!-- end x -->\nb\n", page)
	_, err = replacePart(page, "y", "")
	require.ErrorContains(t, err, "lacks the marks")
}

func TestBadResultsAreRefused(t *testing.T) {
	_, err := parse(strings.NewReader("PASS\n"))
	require.ErrorContains(t, err, "no benchmark results")
	_, err = parse(strings.NewReader("BenchmarkOther-2 1 1 ns/op\n"))
	require.ErrorContains(t, err, "Other-2 is not named")
}
