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
	b := arc.New(backend{host: "db1"})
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

// Upgrade replaces a hand-written "add one unless the count is zero".
func ExampleWeak_Upgrade() {
	b := arc.New(backend{host: "db1"})
	defer b.Release()
	recent := b.Downgrade()
	defer recent.Release()

	if reused, ok := recent.Upgrade(); ok {
		fmt.Println("reuse", reused.Get().host)
		reused.Release()
	}

	// Output:
	// reuse db1
	// disconnect db1
}

// A goroutine that will release a weak handle needs its own.
func ExampleWeak_Clone() {
	job := arc.New("backup")
	defer job.Release()
	status := job.Downgrade()
	defer status.Release()

	var wg sync.WaitGroup
	mine := status.Clone()
	wg.Go(func() {
		defer mine.Release()
		fmt.Println(mine)
	})
	wg.Wait()

	// Output: Weak[string](alive)
}

// A weak handle stands in the way of GetMut until it is released.
func ExampleWeak_Release() {
	frame := arc.New([]byte("frame 1"))
	defer frame.Release()
	preview := frame.Downgrade()
	_, before := frame.GetMut()
	preview.Release()
	_, after := frame.GetMut()
	fmt.Println(before, after)

	// Output: false true
}

// IsNil tells "never set" from "gone".
func ExampleWeak_IsNil() {
	var last arc.Weak[string]
	fmt.Println("never ran:", last.IsNil())
	job := arc.New("backup")
	last = job.Downgrade()
	defer last.Release()
	job.Release()
	fmt.Println("never ran:", last.IsNil())

	// Output:
	// never ran: true
	// never ran: false
}

// A monitor can count the users of a value without being one.
func ExampleWeak_StrongCount() {
	oldConfig := arc.New("v1")
	monitor := oldConfig.Downgrade()
	defer monitor.Release()
	fmt.Println("left to drain:", monitor.StrongCount())
	oldConfig.Release()
	fmt.Println("left to drain:", monitor.StrongCount())

	// Output:
	// left to drain: 1
	// left to drain: 0
}

func ExampleWeak_WeakCount() {
	job := arc.New("backup")
	status := job.Downgrade()
	defer status.Release()
	job.Release()
	fmt.Println("still watching:", status.WeakCount())

	// Output: still watching: 1
}

// A weak handle never prints its value, so any goroutine may log one.
func ExampleWeak_Format() {
	token := arc.New("secret")
	defer token.Release()
	w := token.Downgrade()
	defer w.Release()
	fmt.Println(w)

	// Output: Weak[string](alive)
}
