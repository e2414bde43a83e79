package arc

import (
	"bytes"
	"fmt"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/core"
	"github.com/cactus-rc/cactus/internal/graph"
	"github.com/cactus-rc/cactus/internal/track"
)

func TestMain(m *testing.M) {
	// With more threads than cores, the system stops them at any instruction.
	runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), 6))
	os.Exit(m.Run())
}

// rounds scales the length of a test that waits for a race to happen.
func rounds(n int) int {
	if testing.Short() || track.Debug {
		return n / 4
	}
	return n
}

// An item counts its drops, in a place that outlives it.
type item struct {
	next   Link[item]
	data   int // not atomic, so that the race detector judges who may touch it
	drops  *atomic.Int32
	onDrop func()
}

func (i *item) Drop() {
	i.drops.Add(1)
	if i.onDrop != nil {
		i.onDrop()
	}
}

func newItem(drops *atomic.Int32) Arc[item] { return New(item{drops: drops}) }

// newPair returns handles to two items that own each other.
func newPair(drops *atomic.Int32) (a, b Arc[item]) {
	a, b = newItem(drops), newItem(drops)
	a.Get().next.Set(a, b)
	b.Get().next.Set(b, a)
	return a, b
}

// eachKind runs f for the boxes that have no lock, and for those that have one.
func eachKind(t *testing.T, f func(t *testing.T, create func(*atomic.Int32) Arc[item])) {
	t.Run("plain", func(t *testing.T) { f(t, newItem) })
	t.Run("linked", func(t *testing.T) {
		f(t, func(drops *atomic.Int32) Arc[item] {
			a := newItem(drops)
			Adopt(a, a)
			Unadopt(a, a)
			return a
		})
	})
	t.Run("followed", func(t *testing.T) {
		f(t, func(drops *atomic.Int32) Arc[item] {
			a := newItem(drops)
			core.BoxOf(a).Header().WithVertex(core.BoxOf(a), func(v *graph.Vertex) { new(graph.Watch).Follow(v, idleFollower{}) })
			return a
		})
	})
}

// An idleFollower watches a value as ReportLeaks does.
type idleFollower struct{}

func (idleFollower) Tombstoned() graph.Awaiter { return nil }

// together runs each function on its own goroutine, and waits for them all.
func together(fs ...func()) {
	var wg sync.WaitGroup
	for _, f := range fs {
		wg.Go(f)
	}
	wg.Wait()
}

// during calls each of repeated, over and over on its own goroutine, while f runs.
func during(f func(), repeated ...func()) {
	var over atomic.Bool
	var ready, wg sync.WaitGroup
	ready.Add(len(repeated))
	for _, again := range repeated {
		wg.Go(func() {
			ready.Done()
			for i := 1; !over.Load(); i++ {
				if again(); i%256 == 0 {
					runtime.Gosched()
				}
			}
		})
	}
	defer wg.Wait()
	defer over.Store(true)
	ready.Wait()
	f()
}

// race runs the two functions that setUp returns against each other, n times,
// and then its check. Goroutines started for each turn would seldom overlap.
func race(t *testing.T, n int, setUp func() (left, right, check func())) {
	t.Helper()
	const batch = 64
	for done := 0; done < rounds(n) && !t.Failed(); done += batch {
		var turns [batch][3]func()
		for i := range turns {
			turns[i][0], turns[i][1], turns[i][2] = setUp()
		}
		var reached [2]atomic.Int32
		side := func(me int) func() {
			return func() {
				defer reached[me].Store(batch)
				for i := range int32(batch) {
					reached[me].Store(i + 1)
					// The wait is bounded, since the other may have no core.
					for spins := 0; reached[1-me].Load() <= i && spins < 2000; spins++ {
						if spins%20 == 19 {
							runtime.Gosched()
						}
					}
					turns[i][me]()
				}
			}
		}
		together(side(0), side(1))
		for _, turn := range turns {
			turn[2]()
		}
	}
}

// stalled starts f, and returns once f is blocked on what reason names in a
// goroutine dump. The result waits for f to return.
func stalled(t *testing.T, reason string, f func()) (finish func()) {
	t.Helper()
	name, done := make(chan []byte), make(chan struct{})
	dump := make([]byte, 1<<20)
	go func() {
		defer close(done)
		self, _, _ := bytes.Cut(dump[:runtime.Stack(dump, false)], []byte("["))
		name <- fmt.Appendf(nil, "%s[%s", self, reason)
		assert.NotPanics(t, f)
	}()
	for blocked := <-name; !bytes.Contains(dump[:runtime.Stack(dump, true)], blocked); runtime.Gosched() {
		select {
		case <-done:
			require.Fail(t, "the call has not waited")
		default:
		}
	}
	return func() { <-done }
}

// A gate holds up the goroutine that passes it.
type gate struct{ reached, opened chan struct{} }

func newGate() gate { return gate{make(chan struct{}), make(chan struct{})} }

func (g gate) pass() {
	close(g.reached)
	<-g.opened
}

// holdUp starts f, and returns once f has reached g. The result opens g, and
// returns f's panic once f has ended in any way.
func (g gate) holdUp(f func()) (finish func() any) {
	ended := make(chan any)
	go func() {
		defer func() { ended <- recover() }()
		f()
	}()
	<-g.reached
	return func() any {
		close(g.opened)
		return <-ended
	}
}

func errorOfPanic(f func()) (err error) {
	defer func() { err, _ = recover().(error) }()
	f()
	return nil
}
