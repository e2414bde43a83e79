package arc_test

import (
	"fmt"
	"sync"

	"github.com/cactus-rc/cactus/arc"
)

// A segment stands for a file that many goroutines read.
type segment struct{ name string }

func (s *segment) Drop() { fmt.Println("unmap", s.name) }

// Each goroutine gets a handle of its own, and the last to finish drops the value.
func Example() {
	var wg sync.WaitGroup
	seg := arc.New(segment{name: "000001.sst"})
	for range 2 {
		mine := seg.Clone() // before the goroutine starts
		wg.Go(func() {
			defer mine.Release()
			fmt.Println("read", mine.Get().name)
		})
	}
	seg.Release()
	wg.Wait()

	// Output:
	// read 000001.sst
	// read 000001.sst
	// unmap 000001.sst
}

// A tunnel has two ends, which own each other.
type tunnelEnd struct {
	name string
	peer arc.Link[tunnelEnd]
}

func (e *tunnelEnd) Drop() { fmt.Println("hang up on", e.name) }

// A cycle whose two ends are released on two goroutines is dropped once, by the
// later of them.
func Example_cycle() {
	client, server := arc.New(tunnelEnd{name: "client"}), arc.New(tunnelEnd{name: "server"})
	client.Get().peer.Set(client, server)
	server.Get().peer.Set(server, client)

	var wg sync.WaitGroup
	wg.Go(func() { client.Release() })
	wg.Go(func() { server.Release() })
	wg.Wait()

	// Unordered output:
	// hang up on client
	// hang up on server
}

// A logger writes to one segment at a time.
type logger struct {
	mu      sync.Mutex
	out     arc.Link[segment]
	written int // guarded by mu: the bytes in out
}

func rotate(l arc.Arc[logger], next arc.Arc[segment]) {
	l.Get().mu.Lock()
	old := l.Get().out.Clone() // so that Set drops nothing
	l.Get().out.Set(l, next)
	l.Get().written = 0
	l.Get().mu.Unlock()
	old.Release() // the Drop runs here, outside the lock
}

// Set drops the old target before it returns. To keep that Drop out of a lock of
// your own: clone, Set, unlock, release.
func Example_dropOutsideLock() {
	l := arc.New(logger{})
	defer l.Release()
	for _, name := range []string{"monday.log", "tuesday.log"} {
		next := arc.NewWithDrop(segment{name: name}, func(s segment) { fmt.Println("archive", s.name) })
		rotate(l, next)
		next.Release()
	}
	fmt.Println("writing to", l.Get().out.Get().name)

	// Output:
	// archive monday.log
	// writing to tuesday.log
	// archive tuesday.log
}
