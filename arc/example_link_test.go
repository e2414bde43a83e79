package arc_test

import (
	"fmt"
	"sync"

	"github.com/cactus-rc/cactus/arc"
)

type backend struct{ host string }

func (b *backend) Drop() { fmt.Println("disconnect", b.host) }

// A route owns the backend that its requests go to.
type route struct{ to arc.Link[backend] }

func newRoute(host string) arc.Arc[route] {
	r := arc.New(route{})
	failOver(r, host)
	return r
}

func failOver(r arc.Arc[route], host string) {
	b := arc.New(backend{host: host})
	defer b.Release()
	r.Get().to.Set(r, b)
}

// A link ends with its owner, which needs no Drop for that.
func ExampleLink() {
	r := newRoute("db1")
	var wg sync.WaitGroup
	wg.Go(func() { r.Release() })
	wg.Wait()

	// Output: disconnect db1
}

// The target may be another link, passed by its address.
func ExampleLink_Set() {
	reads, writes := newRoute("replica"), newRoute("primary")
	defer reads.Release()
	reads.Get().to.Set(reads, &writes.Get().to)
	writes.Release()
	fmt.Println("reads go to", reads.Get().to.Get().host)

	// Output:
	// disconnect replica
	// reads go to primary
	// disconnect primary
}

// Get suits a link that no goroutine sets any more.
func ExampleLink_Get() {
	r := newRoute("db1")
	defer r.Release()
	fmt.Println("query", r.Get().to.Get().host)

	// Output:
	// query db1
	// disconnect db1
}

// Clone keeps the target through a Set on another goroutine.
func ExampleLink_Clone() {
	r := newRoute("db1")
	defer r.Release()
	b := r.Get().to.Clone()

	var wg sync.WaitGroup
	wg.Go(func() { failOver(r, "db2") })
	wg.Wait()
	fmt.Println("finish the query on", b.Get().host)
	b.Release()

	// Output:
	// finish the query on db1
	// disconnect db1
	// disconnect db2
}

// A Ref shows whether the link has changed, even after its target has gone.
func ExampleLink_Ref() {
	r := newRoute("db1")
	defer r.Release()
	tried := r.Get().to.Ref()
	failOver(r, "db2")
	fmt.Println("worth a retry:", r.Get().to.Ref() != tried)

	// Output:
	// disconnect db1
	// worth a retry: true
	// disconnect db2
}

// A health check follows a backend without keeping it connected.
func ExampleLink_Downgrade() {
	r := newRoute("db1")
	checked := r.Get().to.Downgrade()
	defer checked.Release()
	r.Release()
	fmt.Println(checked)

	// Output:
	// disconnect db1
	// Weak[arc_test.backend](dead)
}

func ExampleLink_IsNil() {
	r := newRoute("db1")
	defer r.Release()
	r.Get().to.Set(r, nil)
	fmt.Println("drained:", r.Get().to.IsNil())

	// Output:
	// disconnect db1
	// drained: true
}

type replica struct{ leader arc.Link[replica] }

func (r *replica) Drop() { fmt.Println("tell the leader:", r.leader.Alive()) }

// In a Drop, Alive tells a target that lives on from one that is going too.
func ExampleLink_Alive() {
	leader, follower := arc.New(replica{}), arc.New(replica{})
	leader.Get().leader.Set(leader, leader)
	follower.Get().leader.Set(follower, leader)
	follower.Release()
	leader.Release()

	// Output:
	// tell the leader: true
	// tell the leader: false
}

func ExampleLink_StrongCount() {
	r := newRoute("db1")
	defer r.Release()
	query := r.Get().to.Clone()
	defer query.Release()
	fmt.Println("routes and queries:", r.Get().to.StrongCount())

	// Output:
	// routes and queries: 2
	// disconnect db1
}

func ExampleLink_WeakCount() {
	r := newRoute("db1")
	defer r.Release()
	check := r.Get().to.Downgrade()
	defer check.Release()
	fmt.Println("health checks:", r.Get().to.WeakCount())

	// Output:
	// health checks: 1
	// disconnect db1
}

// Print a link by its address.
func ExampleLink_Format() {
	r := newRoute("db1")
	defer r.Release()
	fmt.Printf("%+v\n", &r.Get().to)

	// Output:
	// Link[arc_test.backend]({host:db1})
	// disconnect db1
}

// A Pointer parameter borrows from a handle, a link or a Ref.
func ExamplePointer() {
	ping := func(b arc.Pointer[backend]) { fmt.Println("ping", b.Ref().Get().host) }
	r := newRoute("db1")
	defer r.Release()
	b := r.Get().to.Clone()
	defer b.Release()
	ping(b)
	ping(&r.Get().to)

	// Output:
	// ping db1
	// ping db1
	// disconnect db1
}
