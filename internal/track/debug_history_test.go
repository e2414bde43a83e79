//go:build cactusdebug && unix

package track_test

import (
	"runtime"
	"syscall"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/arc"
)

type slot struct{ refs arc.Count[slot] }

func textOfPanic(f func()) (text string) {
	defer func() { text = recover().(error).Error() }()
	f()
	return ""
}

func TestClosedCountInALargeSliceKnowsWhereItDied(t *testing.T) {
	const caveat = "If it has had no Init"
	slots := make([]slot, 20_000)
	for i := range slots {
		slots[i].refs.Init(&slots[i], nil)
		slots[i].refs.Release()
	}
	died := "it died at " + line(-2)
	last := &slots[len(slots)-1]
	*last = slot{}
	runtime.GC()
	for s, isZeroed := range map[*slot]bool{&slots[0]: false, last: true} {
		for _, use := range []func(){s.refs.Retain, func() { s.refs.Ref().Get() }} {
			text := textOfPanic(use)
			require.Contains(t, text, died)
			if isZeroed {
				require.Contains(t, text, caveat)
			} else {
				require.NotContains(t, text, caveat)
			}
		}
	}
}

var global slot

func TestCountMustLieInGoMemory(t *testing.T) {
	memory, err := syscall.Mmap(-1, 0, 4096, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	require.NoError(t, err)
	defer func() { require.NoError(t, syscall.Munmap(memory)) }()
	mapped := (*slot)(unsafe.Pointer(&memory[0]))
	require.Contains(t, textOfPanic(func() { mapped.refs.Init(mapped, nil) }), "cactus: Init of track_test.slot: the count lies in C memory or a mapping")
	require.Contains(t, textOfPanic(mapped.refs.Retain), "value has been dropped")

	global.refs.Init(&global, nil)
	require.Equal(t, 1, global.refs.StrongCount())
	global.refs.Release()
}
