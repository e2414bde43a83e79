package main

import (
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func liveBytes() int64 {
	runtime.GC()
	runtime.GC() // a sync.Pool takes two to empty
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestOpenSocketKeepsLittleOfItsClosedPeer(t *testing.T) {
	const messages, little = 4000, 32 << 10
	for name, c := range map[string]struct {
		nameBytes, received int
		withFiles           bool
	}{
		"texts":        {},
		"files":        {withFiles: true},
		"all received": {received: messages},
		"long name":    {nameBytes: 4 * little},
	} {
		t.Run(name, func(t *testing.T) {
			onBoth(t, func(t *testing.T, f *fixture) {
				ctx := t.Context()
				open, closed, err := f.Socketpair(ctx, "open", strings.Repeat("n", c.nameBytes))
				require.NoError(t, err)
				for range messages {
					if !c.withFiles {
						require.NoError(t, f.Send(ctx, open, "text"))
						continue
					}
					fd, err := f.Open(ctx, "sent")
					require.NoError(t, err)
					require.NoError(t, f.Send(ctx, open, "", fd))
					require.NoError(t, f.Close(ctx, fd))
				}
				for range c.received {
					_, _, err := f.Receive(ctx, closed)
					require.NoError(t, err)
				}
				require.NoError(t, f.Close(ctx, closed))
				f.closed = nil // it has the names

				withPeer := liveBytes()
				f.closes(t, open, "open")
				assert.Less(t, withPeer-liveBytes(), int64(little))
				f.closes(t, f.a, "a")
				f.closes(t, f.b, "b")
				f.closes(t, f.log, "log")
			})
		})
	}
}
