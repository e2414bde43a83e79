package linearizable

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/require"
)

const clients = 4

// An op is one call and its result. From a state of the sequential model, it
// returns whether that result is right, and the next state.
type op interface {
	step(state int) (ok bool, next int)
}

func isLinearizable(first int, history []porcupine.Operation) bool {
	return porcupine.CheckOperations(porcupine.Model{
		Init: func() any { return first },
		Step: func(state, input, _ any) (bool, any) { return input.(op).step(state.(int)) },
	}, history)
}

// A client is one goroutine of a history.
type client struct {
	id      int
	rng     *rand.Rand
	clock   *atomic.Int64
	history []porcupine.Operation
}

func (c *client) record(call func() op) {
	if c.rng.IntN(4) == 0 {
		runtime.Gosched()
	}
	start := c.clock.Add(1)
	o := call()
	c.history = append(c.history, porcupine.Operation{ClientId: c.id, Input: o, Call: start, Return: c.clock.Add(1)})
}

// check requires that many histories are linearizable from the state first.
// setUp returns what each client of one history does, and what follows them all.
func check(t *testing.T, first int, setUp func() (run func(*client), end func())) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), clients)))
	histories := uint64(400)
	if testing.Short() {
		histories /= 8
	}
	for seed := range histories {
		run, end := setUp()
		var clock atomic.Int64
		var all [clients][]porcupine.Operation
		var wg sync.WaitGroup
		for id := range clients {
			wg.Go(func() {
				c := &client{id: id, rng: rand.New(rand.NewPCG(seed, uint64(id))), clock: &clock}
				for clock.Add(1); clock.Load() < clients; { // all start together
					runtime.Gosched()
				}
				run(c)
				all[id] = c.history
			})
		}
		wg.Wait()
		end()
		history := slices.Concat(all[:]...)
		require.NotEmpty(t, history)
		if !isLinearizable(first, history) {
			t.Fatalf("not linearizable: %+v", history)
		}
	}
}

func TestWrongHistoriesAreRefused(t *testing.T) {
	for _, ops := range [][]op{
		{store{1}, store{2}, load{1}},
		{store{1}, swap{old: 0, next: 2}},
		{store{1}, compareAndSwap{old: 1, next: 2, swapped: false}},
		{store{2}, release{dropped: true}},
		{store{1}, release{dropped: true}, upgrade{ok: true}},
		{store{1}, upgrade{ok: false}},
		{get{got: 1, opened: true}, get{got: 2, opened: true}},
		{get{got: 1, opened: true}, compareAndForget{old: 2, forgot: true}},
		{get{got: 1, opened: true}, compareAndForget{old: 1, forgot: true}, get{got: 1}},
		{push{1}, push{2}, popFront{2}},
		{push{1}, push{2}, push{1}, remove{old: 1, found: true}, load{pack(1, 2)}},
		{store{pack(1, 2)}, length{1}},
		{storeKey{key: 1, next: 2}, loadKey{key: 0, got: 2}},
		{storeKey{key: 1, next: 2}, deleteKey{key: 1, found: true}, deleteKey{key: 1, found: true}},
		{store{1}, letGo{}, getMut{ok: false}},
		{share{}, getMut{ok: true}},
	} {
		var history []porcupine.Operation
		for i, o := range ops {
			history = append(history, porcupine.Operation{Input: o, Call: int64(2 * i), Return: int64(2*i + 1)})
		}
		require.True(t, isLinearizable(0, history[:len(ops)-1]), "%+v", ops)
		require.False(t, isLinearizable(0, history), "%+v", ops)
	}
}
