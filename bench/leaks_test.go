package bench

import (
	"testing"

	"github.com/cactus-rc/cactus/inspect"
)

// watching times lives with ReportLeaks on, at one value in 1,000, and with it off.
func watching(b *testing.B, lives func(n int)) {
	stop := inspect.ReportLeaks(1000, func(l inspect.Leak) { panic(l) })
	together(b, "cactus", lives)
	stop()
	together(b, "unwatched", lives)
}

func BenchmarkArcWatchedNewRelease(b *testing.B)  { watching(b, arcLives) }
func BenchmarkArcWatchedCountPooled(b *testing.B) { watching(b, pooledCountLives) }
