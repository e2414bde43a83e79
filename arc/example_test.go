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
	var later arc.Scope
	defer later.Release() // the Drop runs here, after the Unlock
	l.Get().mu.Lock()
	defer l.Get().mu.Unlock()
	later.Hold(&l.Get().out) // so that Set drops nothing
	l.Get().out.Set(l, next)
	l.Get().written = 0
}

// Set drops the old target before it returns. To keep that Drop out of a lock of
// your own: hold the old target in a Scope that is released after the Unlock.
func ExampleScope() {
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

// A Snapshot hides its handle from the users of its package.
type Snapshot struct{ seg arc.Arc[segment] }

func (s *Snapshot) Name() string     { return s.seg.Get().name }
func (s *Snapshot) Clone() *Snapshot { return &Snapshot{s.seg.Clone()} }
func (s *Snapshot) Close() error     { return s.seg.Close() }

// A handle can be wrapped in a type of your own, whose second Close does nothing.
func ExampleArc() {
	first := &Snapshot{arc.New(segment{name: "000001.sst"})}
	second := first.Clone()
	fmt.Println(first.Close(), first.Close(), second.Name())
	fmt.Println(second.Close())

	// Output:
	// <nil> <nil> 000001.sst
	// unmap 000001.sst
	// <nil>
}

// A version has adopted the segments that it lists.
type version struct{ segments []arc.Ref[segment] }

func newVersion(name string) arc.Arc[version] {
	seg := arc.New(segment{name: name})
	defer seg.Release()
	v := arc.New(version{segments: []arc.Ref[segment]{seg.Ref()}})
	arc.Adopt(v, seg)
	return v
}

// Two versions share a segment, which goes with the later.
func ExampleAdopt() {
	old, next := newVersion("000001.sst"), arc.New(version{})
	for _, seg := range old.Get().segments {
		arc.Adopt(next, seg)
		next.Get().segments = append(next.Get().segments, seg)
	}
	old.Release()
	fmt.Println("the old version has gone")
	next.Release()

	// Output:
	// the old version has gone
	// unmap 000001.sst
}
