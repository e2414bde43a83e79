package main

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus/internal/track"
)

func ignoreClose(context.Context, string) error { return nil }

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// Each life closes all that it opens, in either kernel.
var lives = []struct {
	name  string
	plain bool // no descriptor is sent
	live  func(context.Context, system)
}{
	{"open_and_close", true, func(ctx context.Context, s system) {
		fd, err := s.Open(ctx, "file")
		check(err)
		check(s.Close(ctx, fd))
	}},
	{"pair_with_text", true, func(ctx context.Context, s system) { talk(ctx, s) }},
	{"pair_with_descriptor", false, func(ctx context.Context, s system) {
		fd, err := s.Open(ctx, "file")
		check(err)
		talk(ctx, s, fd)
		check(s.Close(ctx, fd))
	}},
}

// talk makes a pair of sockets, passes one message, and closes them.
func talk(ctx context.Context, s system, fds ...int) {
	a, b, err := s.Socketpair(ctx, "a", "b")
	check(err)
	check(s.Send(ctx, a, "text", fds...))
	_, received, err := s.Receive(ctx, b)
	check(err)
	for _, fd := range received {
		check(s.Close(ctx, fd))
	}
	check(s.Close(ctx, a))
	check(s.Close(ctx, b))
}

func TestFilesThatAreNeverSentGetNoBox(t *testing.T) {
	if track.Debug {
		t.Skip("cactusdebug records each call")
	}
	for _, l := range lives {
		allocs := func(s system) float64 { return testing.AllocsPerRun(100, func() { l.live(t.Context(), s) }) }
		assert.Equal(t, l.plain, allocs(withCactus(ignoreClose)) == allocs(byHand(ignoreClose)), l.name)
	}
}

// BenchmarkSockets has the names and the unit that bench/report reads.
func BenchmarkSockets(b *testing.B) {
	for _, l := range lives {
		run := func(peer string, s system) {
			b.Run(l.name+"/n=1/peer="+peer, func(b *testing.B) {
				b.ReportAllocs()
				ctx := b.Context()
				for b.Loop() {
					l.live(ctx, s)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N), "ns/unit")
			})
		}
		run("cactus", withCactus(ignoreClose))
		run("counted", byHand(ignoreClose))
	}
}
