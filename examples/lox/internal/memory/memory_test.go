package memory

import (
	"runtime"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSystemLimits(t *testing.T) {
	type files = map[string]string
	const meminfo = "MemTotal: 9999999 kB\nMemAvailable: 1048576 kB\nSwapFree: 1048576 kB\n"
	const status = "VmSize:\t 1048576 kB\nVmData:\t 49152 kB\n"
	bytes := func(n Size) string { return strconv.FormatInt(int64(n), 10) + "\n" }
	for name, c := range map[string]struct {
		files        files
		room, mapped Size
	}{
		"physical memory": {files{"proc/self/limits": "Max address space  unlimited  unlimited  bytes\n"}, 2 * gib, 0},
		"ulimit -v":       {files{"proc/self/limits": "Max address space  2147483648  unlimited  bytes\n"}, 896 * mib, 896 * mib},
		"ulimit -d":       {files{"proc/self/limits": "Max data size  1073741824  1073741824  bytes\n"}, 960 * mib, 960 * mib},
		"no room at all":  {files{"proc/self/limits": "Max data size  1000  1000  bytes\n"}, leastRoom, leastRoom},
		"a control group above": {files{
			"proc/self/cgroup":             "0::/a/b\n",
			"sys/fs/cgroup/a/b/memory.max": "max\n",
			"sys/fs/cgroup/a/memory.max":   bytes(500 * mib),
			"sys/fs/cgroup/a/memory.stat":  "anon_thp 1\nanon " + bytes(100*mib) + "file " + bytes(300*mib),
		}, 400 * mib, 0},
		"version 1, in a container": {files{
			"proc/self/cgroup":                           "5:cpu:/other\n4:memory:/docker/1\n0::/\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": bytes(300 * mib),
			"sys/fs/cgroup/memory/memory.stat":           "rss 1\ntotal_rss " + bytes(100*mib),
		}, 200 * mib, 0},
		"version 1, with no limit": {files{
			"proc/self/cgroup": "4:memory:/\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
		}, 2 * gib, 0},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte(meminfo)}, "proc/self/status": {Data: []byte(status)}}
		for path, text := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		got := SystemLimits(root)
		assert.Equal(t, c.room, got.Total, name)
		assert.Equal(t, c.room*3/4, got.Live, name)
		if c.mapped > 0 || strconv.IntSize == 64 {
			assert.Equal(t, c.mapped, got.Mapped, name)
		}
	}
	if strconv.IntSize == 64 {
		assert.Zero(t, SystemLimits(fstest.MapFS{}))
	}
}

func TestSize(t *testing.T) {
	for text, want := range map[string]Size{"512M": 512 * mib, "1.5GiB": 1536 * mib, "2 gb": 2 * gib, "2048k": 2 * mib, "2000000": 2e6} {
		var got Size
		require.NoError(t, got.Set(text))
		assert.Equal(t, want, got)
	}
	for _, text := range []string{"", "M", "0", "512", "-1G", "1X", "1MM", "nan", "inf", "1e30"} {
		assert.ErrorContains(t, new(Size).Set(text), "want a size", text)
	}
}

func TestEachPriorityHasAReserve(t *testing.T) {
	m := Meter{Limits: Limits{Live: 32 * mib}}
	var kept [][]byte
	for _, p := range []Priority{Script, Cleanup} {
		m.SetPriority(p)
		before := len(kept)
		for m.Reserve(64<<10) == nil {
			kept = append(kept, make([]byte, 64<<10))
			require.LessOrEqual(t, Size(len(kept))<<16, m.Peak()+2*m.slack())
		}
		assert.Greater(t, len(kept), before+8)
	}
	runtime.KeepAlive(kept)
	assert.NoError(t, m.Reserve(16<<20), "it is all garbage now")
}

func TestReserveMovesOnce(t *testing.T) {
	m := Meter{Limits: Limits{Live: 8 * mib}}
	unasked := make([]byte, 16*mib)
	require.ErrorIs(t, m.Reserve(1), ErrExhausted)
	m.SetPriority(Cleanup)
	var kept [][]byte
	for m.Reserve(16<<10) == nil {
		kept = append(kept, make([]byte, 16<<10))
		require.Less(t, Size(len(kept))<<14, 4*m.slack())
	}
	assert.Greater(t, len(kept), 8)
	runtime.KeepAlive(kept)
	runtime.KeepAlive(unasked)
}

func TestLargeBlockNeedsAddressSpace(t *testing.T) {
	m := Meter{Limits: Limits{Live: gib}}
	_, mapped := m.read()
	m.Mapped = mapped + 64*mib
	require.NoError(t, m.Expect(32*mib))
	require.ErrorIs(t, m.Expect(128*mib), ErrExhausted)
}

func TestRefusalsTakeFewCollections(t *testing.T) {
	m := Meter{Limits: Limits{Live: mib}}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for range 1000 {
		require.ErrorIs(t, m.Reserve(2<<20), ErrExhausted)
	}
	runtime.ReadMemStats(&after)
	assert.Less(t, after.NumForcedGC-before.NumForcedGC, uint32(20))
}

func TestText(t *testing.T) {
	text, want := Text{Meter: new(Meter)}, ""
	for i, n := range []int{0, 1, pieceBytes - 1, 1, 3 * pieceBytes, 5, pieceBytes, 2} {
		piece := strings.Repeat(strconv.Itoa(i), n)
		require.NoError(t, text.Add(piece))
		want += piece
		got, err := text.Join()
		require.NoError(t, err)
		require.Equal(t, want, got)
		require.Equal(t, len(want), text.Len())
	}
}
