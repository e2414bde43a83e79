package track_test

import (
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

func TestValueIsHeldUntilItsLastReleaseHasTheLock(t *testing.T) {
	r := arc.New(1)
	arc.Adopt(r, r)
	b := core.BoxOf(r)
	var wg sync.WaitGroup
	track.Read(b, func(before track.State, v *graph.Vertex) {
		wg.Go(r.Release)
		for b.Header().Handles() > 0 {
			runtime.Gosched()
		}
		assert.Equal(t, track.State{Box: b, Alive: true, Handles: 1, Adoptions: 1}, before)
		assert.Equal(t, before, track.StateAt(v))
	})
	wg.Wait()
	track.Read(b, func(after track.State, _ *graph.Vertex) { assert.Equal(t, track.State{Box: b}, after) })
}
