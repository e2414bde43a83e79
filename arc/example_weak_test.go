package arc_test

import (
	"fmt"
	"sync"

	"github.com/cactus-rc/cactus/arc"
)

// A session can give a handle to itself to the goroutines that it starts.
type session struct {
	self arc.Weak[session]
	user string
}

func (s *session) Drop() {
	fmt.Println("log out", s.user)
	s.self.Release()
}

func (s *session) saveLater(wg *sync.WaitGroup) {
	if mine, ok := s.self.Upgrade(); ok {
		wg.Go(func() {
			defer mine.Release()
			fmt.Println("save", mine.Get().user)
		})
	}
}

func ExampleNewCyclic() {
	var wg sync.WaitGroup
	s := arc.NewCyclic(func(self arc.Weak[session]) session {
		return session{self: self.Clone(), user: "root"}
	})
	s.Get().saveLater(&wg)
	s.Release()
	wg.Wait()

	// Output:
	// save root
	// log out root
}

// A background goroutine works for as long as others need the value, and no longer.
func ExampleWeak() {
	ticks, pinged := make(chan struct{}), make(chan bool)
	b := arc.NewWithDrop("db1", func(host string) { fmt.Println("disconnect", host) })
	watched := b.Downgrade()
	go func() {
		defer watched.Release()
		for range ticks {
			held, ok := watched.Upgrade()
			held.Release()
			pinged <- ok
		}
	}()
	defer close(ticks)

	ticks <- struct{}{}
	fmt.Println("pinged:", <-pinged)
	b.Release()
	ticks <- struct{}{}
	fmt.Println("pinged:", <-pinged)

	// Output:
	// pinged: true
	// disconnect db1
	// pinged: false
}
