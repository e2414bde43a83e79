package arc_test

import (
	"fmt"
	"sync"

	"github.com/cactus-rc/cactus/arc"
)

// A route owns the connection that its requests go to.
type route struct{ to arc.Link[string] }

func connect(r arc.Arc[route], host string) {
	c := arc.NewWithDrop(host, func(host string) { fmt.Println("disconnect", host) })
	defer c.Release()
	r.Get().to.Set(r, c)
}

// Clone keeps the target through a Set on another goroutine.
func ExampleLink_Clone() {
	r := arc.New(route{})
	defer r.Release()
	connect(r, "db1")
	c := r.Get().to.Clone()

	var wg sync.WaitGroup
	wg.Go(func() { connect(r, "db2") })
	wg.Wait()
	fmt.Println("finish the query on", c.Value())
	c.Release()

	// Output:
	// finish the query on db1
	// disconnect db1
	// disconnect db2
}
