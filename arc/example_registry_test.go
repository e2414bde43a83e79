package arc_test

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/cactus-rc/cactus/arc"
)

// When an open fails, the next caller in line tries its own, so a long line behind
// a host that is down takes long to clear. A deadline bounds each caller's wait.
func ExampleRegistry_Get_deadline() {
	var backends arc.Registry[string, backend]
	dialing, giveUp := make(chan struct{}), make(chan struct{})
	dial := func() (arc.Arc[backend], error) {
		close(dialing)
		<-giveUp // a dial that takes long to fail
		return arc.Arc[backend]{}, errors.New("host is down")
	}

	var wg sync.WaitGroup
	wg.Go(func() {
		b, err := backends.Get(context.Background(), "db", dial)
		defer b.Release()
		fmt.Println("first caller:", err)
	})
	<-dialing

	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Millisecond)
	defer cancel()
	b, err := backends.Get(ctx, "db", dial)
	defer b.Release()
	fmt.Println("second caller:", err)

	close(giveUp)
	wg.Wait()

	// Output:
	// second caller: context deadline exceeded
	// first caller: host is down
}

// After a connection has broken, new callers get a new one, while its holders keep
// the old one until they release it.
func ExampleRegistry_Forget() {
	var backends arc.Registry[string, backend]
	connect := func(host string) arc.Arc[backend] {
		b, err := backends.Get(context.Background(), "db", func() (arc.Arc[backend], error) {
			fmt.Println("connect", host)
			return arc.New(backend{host: host}), nil
		})
		if err != nil {
			panic(err)
		}
		return b
	}
	broken := connect("primary")
	backends.Forget("db")
	fresh := connect("standby")
	broken.Release()
	fresh.Release()

	// Output:
	// connect primary
	// connect standby
	// disconnect primary
	// disconnect standby
}
