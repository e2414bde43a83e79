package arc_test

import (
	"errors"
	"fmt"
	"sync"

	"github.com/cactus-rc/cactus/arc"
)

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

var errQuota = errors.New("over quota")

// An upload is committed when it is closed.
type upload struct{}

func (upload) Close() error { return errQuota }

// Of the goroutines that close their handles, exactly one gets the error.
func ExampleArc_Close() {
	results := make(chan error)
	first := arc.NewCloser(upload{})
	second := first.Clone()
	go func() { results <- first.Close() }()
	go func() { results <- second.Close() }()

	err := errors.Join(<-results, <-results)
	fmt.Println(errors.Is(err, errQuota), err)

	// Output: true cactus: Close of arc_test.upload: over quota
}

func copyOf[T any](p *T) T { return *p }

// go vet objects to copying a Link with =, but not to a call of copyOf.
func ExampleArc_MakeMut_links() {
	type query struct {
		limit int
		table arc.Link[string]
	}
	q, table := arc.New(query{limit: 10}), arc.New("items")
	defer q.Release()
	q.Get().table.Set(q, table)
	table.Release()

	variant := q.Clone()
	defer variant.Release()
	variant.MakeMut(copyOf[query]).limit = 99
	fmt.Println(q.Get().limit, variant.Get().limit, variant.Get().table.Value())

	// Output: 10 99 items
}

// Each goroutine calls IntoInner when it has finished, and exactly one gets the
// value. With TryUnwrap and then Release, all of them could fail.
func ExampleArc_IntoInner() {
	squares := arc.New([3]int{})
	workers := []arc.Arc[[3]int]{squares.Clone(), squares.Clone(), squares.Take()}

	var wg sync.WaitGroup
	for i, mine := range workers {
		wg.Go(func() {
			mine.Get()[i] = i * i
			if all, ok := mine.IntoInner(); ok {
				fmt.Println(all)
			}
		})
	}
	wg.Wait()

	// Output: [0 1 4]
}

// Lines of one buffer go to other goroutines with no copy.
func ExampleView() {
	var wg sync.WaitGroup
	buf := arc.NewWithDrop([]byte("GET /a\nGET /b\n"), func([]byte) { fmt.Println("back to the pool") })
	line := arc.View(buf, (*buf.Get())[7:13])
	buf.Release()
	wg.Go(func() {
		defer line.Release()
		fmt.Printf("%s\n", *line.Get())
	})
	wg.Wait()

	// Output:
	// GET /b
	// back to the pool
}
