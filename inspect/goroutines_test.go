package inspect_test

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/cactustest"
	"github.com/cactus-rc/cactus/inspect"
)

func TestWhyOfValuesThatWaitForGoroutines(t *testing.T) {
	cactustest.CheckLeaks(t)
	var all arc.Group
	worker, peer, owned := arc.New(1), arc.New(2.0), arc.New("log")
	arc.Adopt(worker, peer)
	arc.Adopt(peer, worker)
	arc.Adopt(worker, owned)
	stop := make(chan struct{})
	arc.Go(worker, func(context.Context) { <-stop })
	all.Add(worker)
	all.Add(peer)
	all.Add(owned)
	worker.Release()
	peer.Release()
	owned.Release()

	var reasons []string
	var lengths []int
	for n := range all.All() {
		chain := inspect.Why(n)
		reasons, lengths = append(reasons, chain.String()), append(lengths, len(chain.Values))
	}
	close(stop)
	require.NoError(t, all.Shutdown(t.Context(), nil))

	assert.Equal(t, []int{1, 1, 2}, lengths)
	assert.Regexp(t, `^int is tombstoned, and waits for its goroutines \(1 running\)\n    from Go at \S+/goroutines_test.go:\d+$`, reasons[0])
	assert.Equal(t, "float64 is tombstoned, and waits for the goroutines of its cycle", reasons[1])
	assert.Equal(t, "\n  which owns string (log)", strings.TrimPrefix(reasons[2], reasons[0]))
}
