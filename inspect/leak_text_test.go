package inspect_test

import (
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/arc"
)

type note struct{ text string }

func leakANote() { arc.New(note{"forgotten"}) }

func TestLeakNamesTheTypeAndTheFunctionThatMadeIt(t *testing.T) {
	leaks := leaksOf(1, leakANote)
	require.Len(t, leaks, 1)
	frame, _ := runtime.CallersFrames(leaks[0].Stack).Next()
	require.Equal(t, "github.com/cactus-rc/cactus/inspect_test.leakANote", frame.Function)
	heading, _, _ := strings.Cut(leaks[0].String(), "\n")
	require.Equal(t, "cactus: leak: a handle or reference to a value of type inspect_test.note was never released; made at:", heading)
}
