package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTablesHoldRatiosOfMedians(t *testing.T) {
	r, err := parse(strings.NewReader(`cpu: Some CPU
BenchmarkQueue/n=1000/peer=cactus-2 1 240 ns/unit
BenchmarkQueue/n=1000/peer=cactus-2 1 9000 ns/unit
BenchmarkQueue/n=1000/peer=cactus-2 1 230 ns/unit
BenchmarkQueue/n=1000/peer=list-2 1 20 ns/unit
BenchmarkShape/list/lru/n=1000/peer=cactus 1 100 ns/unit
BenchmarkShape/list/lru/n=100000/peer=cactus 1 250 ns/unit
BenchmarkShape/list/queue/n=1000/peer=cactus 1 100 ns/unit
BenchmarkShape/list/queue/n=100000/peer=cactus 1 110 ns/unit
`))
	require.NoError(t, err)
	tables := r.tables()
	require.Contains(t, tables, "`container/list` | 10 | 12 | **missed** |")
	require.Contains(t, tables, "(lru) | 15 | 2.5 | met |")
	require.Contains(t, tables, "| Queue | 1e3 | 240 ns |")
	require.NotContains(t, tables, "gopher-lua")
}

func TestBadResultsAreRefused(t *testing.T) {
	_, err := parse(strings.NewReader("PASS\n"))
	require.ErrorContains(t, err, "no benchmark results")
	_, err = parse(strings.NewReader("BenchmarkOther-2 1 1 ns/op\n"))
	require.ErrorContains(t, err, "Other-2 is not named")
}
