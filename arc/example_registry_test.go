package arc_test

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/cactus-rc/cactus/arc"
)

type listener struct {
	net.Listener
	service string
}

func (l *listener) Close() error {
	fmt.Println("stop", l.service)
	return l.Listener.Close()
}

// A config owns the listeners of its services.
type config struct{ listeners []arc.Ref[listener] }

func loadConfig(ctx context.Context, open *arc.Registry[string, listener], services ...string) (arc.Arc[config], error) {
	c := arc.New(config{})
	defer c.Release()
	for _, service := range services {
		l, err := open.Get(ctx, service, func() (arc.Arc[listener], error) {
			socket, err := net.Listen("tcp", "127.0.0.1:0")
			if err != nil {
				return arc.Arc[listener]{}, err
			}
			fmt.Println("listen for", service)
			return arc.NewCloser(listener{socket, service}), nil
		})
		if err != nil {
			return arc.Arc[config]{}, err
		}
		arc.Adopt(c, l)
		c.Get().listeners = append(c.Get().listeners, l.Ref())
		l.Release()
	}
	return c.Take(), nil
}

// A listener that both configurations need stays open through the reload.
func ExampleRegistry() {
	var open arc.Registry[string, listener]
	old, err := loadConfig(context.Background(), &open, "web", "debug")
	if err != nil {
		panic(err)
	}
	defer old.Release()

	fmt.Println("reload")
	next, err := loadConfig(context.Background(), &open, "web", "metrics")
	if err != nil {
		panic(err)
	}
	defer next.Release()
	fmt.Println("same web socket:", old.Get().listeners[0] == next.Get().listeners[0])
	fmt.Println(old.Close())

	// Output:
	// listen for web
	// listen for debug
	// reload
	// listen for metrics
	// same web socket: true
	// stop debug
	// <nil>
	// stop web
	// stop metrics
}

type backend struct{ host string }

func (b *backend) Drop() { fmt.Println("disconnect", b.host) }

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

// Of the holders that find one connection broken, the first forgets it, and the
// others spare its successor.
func ExampleRegistry_CompareAndForget() {
	var backends arc.Registry[string, backend]
	hosts := []string{"primary", "standby"}
	connect := func() arc.Arc[backend] {
		b, err := backends.Get(context.Background(), "db", func() (arc.Arc[backend], error) {
			b := backend{host: hosts[0]}
			hosts = hosts[1:]
			fmt.Println("connect", b.host)
			return arc.New(b), nil
		})
		if err != nil {
			panic(err)
		}
		return b
	}
	holders := []arc.Arc[backend]{connect(), connect(), connect()}

	for i := range holders {
		conn := holders[i].Take() // which has proved to be broken
		backends.CompareAndForget("db", conn)
		conn.Release()
		conn = connect()
		holders[i] = conn
	}
	fmt.Println(arc.CloseAll(holders))

	// Output:
	// connect primary
	// connect standby
	// disconnect primary
	// disconnect standby
	// <nil>
}
