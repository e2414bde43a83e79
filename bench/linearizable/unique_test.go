package linearizable

// A running goroutine shares its value. The state is the number of them.

import (
	"context"
	"runtime"
	"sync"
	"testing"

	"github.com/cactus-rc/cactus/arc"
)

type (
	share  struct{}
	letGo  struct{}
	getMut struct{ ok bool }
)

func (share) step(others int) (bool, int)    { return true, others + 1 }
func (letGo) step(others int) (bool, int)    { return true, others - 1 }
func (o getMut) step(others int) (bool, int) { return o.ok == (others == 0), others }

func TestGoAndGetMut(t *testing.T) {
	check(t, 0, func() (func(*client), func()) {
		h := arc.New(0)
		isUnique := func() bool { _, ok := h.GetMut(); return ok }
		var turn sync.Mutex // one at a time, since only GetMut can tell that a goroutine has ended
		return func(c *client) {
			for range 8 {
				c.record(func() op { return getMut{isUnique()} })
				if !turn.TryLock() {
					continue
				}
				stop := make(chan struct{})
				c.record(func() op {
					arc.Go(h, func(context.Context) { <-stop })
					return share{}
				})
				c.record(func() op { return getMut{isUnique()} })
				c.record(func() op {
					for close(stop); !isUnique(); {
						runtime.Gosched()
					}
					return letGo{}
				})
				turn.Unlock()
			}
		}, h.Release
	})
}
