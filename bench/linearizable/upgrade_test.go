package linearizable

// A cycle is one counter. The state is the number of handles to all its members.

import (
	"fmt"
	"io"
	"testing"

	"github.com/cactus-rc/cactus/arc"
)

type (
	upgrade struct{ ok bool }
	release struct{ dropped bool }
)

func (o upgrade) step(handles int) (bool, int) {
	if handles == 0 {
		return !o.ok, 0
	}
	return o.ok, handles + 1
}

func (o release) step(handles int) (bool, int) { return o.dropped == (handles == 1), handles - 1 }

// A member fails to close, and so tells which call has dropped it.
type member struct{}

func (member) Close() error { return io.EOF }

// ring returns the only handle to n members, and a weak handle to each. A single
// one has no link unless it is a cycle.
func ring(n int, isCycle bool) (arc.Arc[member], []arc.Weak[member]) {
	first := arc.NewCloser(member{})
	last, weaks := first.Ref(), []arc.Weak[member]{first.Downgrade()}
	for range n - 1 {
		next := arc.NewCloser(member{})
		arc.Adopt(last, next)
		last, weaks = next.Ref(), append(weaks, next.Downgrade())
		next.Release()
	}
	if isCycle {
		arc.Adopt(last, first)
	}
	return first, weaks
}

func TestUpgrade(t *testing.T) {
	for links := range 4 {
		t.Run(fmt.Sprint(links, " links"), func(t *testing.T) {
			check(t, 1, func() (func(*client), func()) {
				first, weaks := ring(max(links, 1), links > 0)
				return func(c *client) {
					var h arc.Arc[member]
					for i := range 12 {
						c.record(func() op {
							var ok bool
							h, ok = weaks[c.rng.IntN(len(weaks))].Upgrade()
							return upgrade{ok}
						})
						if c.id == 0 && i == 4 {
							c.record(func() op { return release{first.Close() != nil} })
						}
						if !h.IsNil() {
							c.record(func() op { return release{h.Close() != nil} })
						}
					}
				}, func() {}
			})
		})
	}
}
