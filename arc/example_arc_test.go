package arc_test

import (
	"fmt"
	"maps"
	"sync"
	"sync/atomic"

	"github.com/cactus-rc/cactus/arc"
)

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

func ExampleNew() {
	seg := arc.New(segment{name: "000001.sst"}) // *segment has a Drop method
	fmt.Println("read", seg.Get().name)
	seg.Release()

	// Output:
	// read 000001.sst
	// unmap 000001.sst
}

// A buffer goes back to its pool when the last goroutine has done with it.
func ExampleNewWithDrop() {
	pool := make(chan []byte, 1)
	buf := arc.NewWithDrop(make([]byte, 4096), func(b []byte) { pool <- b })
	go func() { buf.Release() }()
	fmt.Println(len(<-pool), "bytes are free")

	// Output: 4096 bytes are free
}

// Every release comes before the Drop, which therefore needs no lock.
func ExampleArc_Get() {
	total := make(chan int)
	counts := arc.NewWithDrop([2]int{}, func(c [2]int) { total <- c[0] + c[1] })
	left, right := counts.Clone(), counts.Take()
	go func() { left.Get()[0] = 20; left.Release() }()
	go func() { right.Get()[1] = 22; right.Release() }()
	fmt.Println(<-total)

	// Output: 42
}

// Each subscriber gets its own handle to one message.
func ExampleArc_Clone() {
	subscribers := []chan arc.Arc[string]{make(chan arc.Arc[string], 1), make(chan arc.Arc[string], 1)}
	msg := arc.NewWithDrop("order 7", func(m string) { fmt.Println("acknowledge", m) })
	for _, inbox := range subscribers {
		inbox <- msg.Clone()
	}
	msg.Release()

	for i, inbox := range subscribers {
		got := <-inbox
		fmt.Println("subscriber", i, "has", *got.Get())
		got.Release()
	}

	// Output:
	// subscriber 0 has order 7
	// subscriber 1 has order 7
	// acknowledge order 7
}

// A deferred Release covers the error paths, and does nothing after an early one.
func ExampleArc_Release() {
	seg := arc.New(segment{name: "000001.sst"})
	defer seg.Release()
	name := seg.Get().name
	seg.Release()
	fmt.Println("send the reply about", name)

	// Output:
	// unmap 000001.sst
	// send the reply about 000001.sst
}

// Take hands a handle on, and leaves the deferred Release nothing to do.
func ExampleArc_Take() {
	queue := make(chan arc.Arc[segment], 1)
	submit := func(name string) {
		seg := arc.New(segment{name: name})
		defer seg.Release()
		if len(queue) < cap(queue) {
			queue <- seg.Take()
		}
	}
	submit("accepted.sst")
	submit("refused.sst")
	job := <-queue
	job.Release()

	// Output:
	// unmap refused.sst
	// unmap accepted.sst
}

// Refs tell whether two handles share a value.
func ExampleArc_Ref() {
	var current arc.Cell[segment]
	defer current.Store(nil)
	seen := arc.New(segment{name: "000001.sst"})
	defer seen.Release()
	current.Store(seen)

	now := current.Load()
	defer now.Release()
	fmt.Println("changed:", now.Ref() != seen.Ref())

	// Output:
	// changed: false
	// unmap 000001.sst
}

// A prefetch that has not started yet does not keep its segment mapped.
func ExampleArc_Downgrade() {
	seg := arc.New(segment{name: "000001.sst"})
	prefetch := seg.Downgrade()
	defer prefetch.Release()
	seg.Release()
	fmt.Println(prefetch)

	// Output:
	// unmap 000001.sst
	// Weak[arc_test.segment](dead)
}

// A closed channel gives a nil handle.
func ExampleArc_IsNil() {
	jobs := make(chan arc.Arc[segment], 1)
	jobs <- arc.New(segment{name: "000001.sst"})
	close(jobs)
	for job := <-jobs; !job.IsNil(); job = <-jobs {
		job.Release()
	}

	// Output: unmap 000001.sst
}

// A wrapper can answer a call after Close with an error instead of a panic.
func ExampleArc_Alive() {
	s := &Snapshot{arc.New(segment{name: "000001.sst"})}
	fmt.Println("usable:", s.seg.Alive())
	s.Close()
	fmt.Println("usable:", s.seg.Alive())

	// Output:
	// usable: true
	// unmap 000001.sst
	// usable: false
}

// A count is for a status page: another goroutine may change it at any time.
func ExampleArc_StrongCount() {
	model := arc.New("weights")
	defer model.Release()
	request := model.Clone()
	defer request.Release()
	fmt.Println("requests in flight:", model.StrongCount()-1)

	// Output: requests in flight: 1
}

func ExampleArc_WeakCount() {
	topic := arc.New("prices")
	defer topic.Release()
	watcher := topic.Downgrade()
	defer watcher.Release()
	fmt.Println("watchers:", topic.WeakCount())

	// Output: watchers: 1
}

// A frame may be drawn over once no other goroutine can see it.
func ExampleArc_GetMut() {
	frame := arc.New([]byte("frame 1"))
	defer frame.Release()
	encoder := frame.Clone()
	_, free := frame.GetMut()
	fmt.Println("free while it is encoded:", free)

	var wg sync.WaitGroup
	wg.Go(func() { encoder.Release() })
	wg.Wait()
	if pixels, ok := frame.GetMut(); ok {
		copy(*pixels, "frame 2")
	}
	fmt.Printf("%s\n", *frame.Get())

	// Output:
	// free while it is encoded: false
	// frame 2
}

// A writer copies the routes only if a request is still using them.
func ExampleArc_MakeMut() {
	type routes = map[string]string
	table := arc.New(routes{"/": "blue"})
	defer table.Release()
	request := table.Clone()
	defer request.Release()

	mine := table.MakeMut(func(r *routes) routes { return maps.Clone(*r) })
	(*mine)["/"] = "green"
	fmt.Println(*request.Get(), *table.Get())

	// Output: map[/:blue] map[/:green]
}

// When the workers have finished, the result leaves its box, and no Drop runs.
func ExampleArc_TryUnwrap() {
	rows := arc.NewWithDrop(new(atomic.Int64), func(*atomic.Int64) { fmt.Println("abandoned") })
	defer rows.Release()
	var wg sync.WaitGroup
	for range 3 {
		mine := rows.Clone()
		wg.Go(func() {
			defer mine.Release()
			(*mine.Get()).Add(100)
		})
	}
	wg.Wait()
	if total, ok := rows.TryUnwrap(); ok {
		fmt.Println(total.Load(), "rows")
	}

	// Output: 300 rows
}

func ExampleArc_Format() {
	port := arc.New(8080)
	fmt.Printf("%v %#x\n", port, port)
	port.Release()
	fmt.Println(port)

	// Output:
	// Arc[int](8080) Arc[int](0x1f90)
	// Arc[int](nil)
}
