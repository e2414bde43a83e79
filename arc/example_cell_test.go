package arc_test

import (
	"context"
	"fmt"
	"net"
	"sync"

	"github.com/cactus-rc/cactus/arc"
)

type geoDB struct{ edition string }

func (db *geoDB) Close() error {
	fmt.Println("close", db.edition)
	return nil
}

func install(current *arc.Cell[geoDB], edition string) error {
	next := arc.NewCloser(geoDB{edition: edition})
	defer next.Release()
	old := current.Swap(next)
	return old.Close() // closes it, unless a request still has it
}

// A request keeps the edition that it started with, and closes it if it is last.
func ExampleCell() {
	var current arc.Cell[geoDB]
	defer current.Store(nil)
	fmt.Println(install(&current, "May"))

	request := current.Load()
	fmt.Println(install(&current, "June"))
	fmt.Println("look up in", request.Get().edition)
	request.Release()

	// Output:
	// <nil>
	// <nil>
	// look up in May
	// close May
	// close June
}

// An empty cell gives a nil handle, which may be released like any other.
func ExampleCell_Load() {
	var current arc.Cell[geoDB]
	db := current.Load()
	defer db.Release()
	if db.IsNil() {
		fmt.Println("not ready")
	}

	// Output: not ready
}

// The cell takes a handle of its own, and nil empties it.
func ExampleCell_Store() {
	var current arc.Cell[geoDB]
	db := arc.NewCloser(geoDB{edition: "May"})
	current.Store(db)
	db.Release()
	fmt.Println("shut down")
	current.Store(nil)

	// Output:
	// shut down
	// close May
}

// Swap lets the caller see the error from closing the old value.
func ExampleCell_Swap() {
	var current arc.Cell[upload]
	u := arc.NewCloser(upload{})
	current.Store(u)
	u.Release()

	last := current.Swap(nil)
	fmt.Println(last.Close())

	// Output: cactus: Close of arc_test.upload: over quota
}

// Writers that build on the current value try again if another came first.
func ExampleCell_CompareAndSwap() {
	var generation arc.Cell[int]
	defer generation.Store(nil)
	advance := func() bool {
		old, n := generation.Load(), 0
		defer old.Release()
		if !old.IsNil() {
			n = *old.Get()
		}
		next := arc.New(n + 1)
		defer next.Release()
		return generation.CompareAndSwap(old, next)
	}

	var wg sync.WaitGroup
	for range 10 {
		wg.Go(func() {
			for !advance() {
			}
		})
	}
	wg.Wait()
	last := generation.Load()
	defer last.Release()
	fmt.Println(*last.Get())

	// Output: 10
}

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

// A key is opened once for all who use it together, and again after they have gone.
func ExampleRegistry_Get() {
	var mapped arc.Registry[string, segment]
	get := func(name string) arc.Arc[segment] {
		seg, err := mapped.Get(context.Background(), name, func() (arc.Arc[segment], error) {
			fmt.Println("map", name)
			return arc.New(segment{name: name}), nil
		})
		if err != nil {
			panic(err)
		}
		return seg
	}
	first, second := get("index"), get("index")
	first.Release()
	second.Release()
	later := get("index")
	later.Release()

	// Output:
	// map index
	// unmap index
	// map index
	// unmap index
}

func ExampleRegistry_Len() {
	var tenants arc.Registry[int, string]
	db, err := tenants.Get(context.Background(), 7, func() (arc.Arc[string], error) { return arc.New("7.db"), nil })
	fmt.Println("open:", tenants.Len(), err)
	db.Release()
	fmt.Println("open:", tenants.Len())

	// Output:
	// open: 1 <nil>
	// open: 0
}
