package linearizable

// A key of a Registry is a register that Get fills. The state is the number in its value, or 0.

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus/arc"
)

type (
	get struct {
		got    int
		opened bool
	}
	compareAndForget struct {
		old    int
		forgot bool
	}
)

func (o get) step(state int) (bool, int) {
	if state == 0 {
		return o.opened, o.got
	}
	return !o.opened && o.got == state, state
}

func (o compareAndForget) step(state int) (bool, int) {
	if o.old == state && state != 0 {
		return o.forgot, 0
	}
	return !o.forgot, state
}

func TestRegistry(t *testing.T) {
	check(t, 0, func() (func(*client), func()) {
		var registry arc.Registry[string, value]
		var opened [clients]arc.Scope // so that only forgetting frees the key
		run := func(c *client) {
			c.turns(func(next, seen arc.Arc[value]) (got arc.Arc[value]) {
				c.record(func() op {
					switch {
					case next.IsNil():
						registry.Forget("key")
						return store{0}
					case c.rng.IntN(2) == 0:
						return compareAndForget{numberOf(seen), registry.CompareAndForget("key", seen)}
					}
					var err error
					got, err = registry.Get(t.Context(), "key", func() (arc.Arc[value], error) {
						opened[c.id].Hold(next)
						return next.Clone(), nil
					})
					assert.NoError(t, err)
					return get{numberOf(got), got.Ref() == next.Ref()}
				})
				return got
			})
		}
		return run, func() {
			for i := range opened {
				opened[i].Release()
			}
		}
	})
}
