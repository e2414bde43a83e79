package cactus_test

import (
	"bytes"
	"fmt"
	"sync"

	"github.com/cactus-rc/cactus"
)

type conn struct{ host string }

func (c *conn) Drop() { fmt.Println("close", c.host) }

func ExampleNew() {
	c := cactus.New(conn{host: "db"})
	defer c.Release()
	fmt.Println("query", c.Get().host)

	// Output:
	// query db
	// close db
}

// NewWithDrop gives a destructor to a type that is not yours.
func ExampleNewWithDrop() {
	var free []*bytes.Buffer
	buf := cactus.NewWithDrop(new(bytes.Buffer), func(b *bytes.Buffer) {
		b.Reset()
		free = append(free, b)
	})
	(*buf.Get()).WriteString("hello")

	fmt.Println("free buffers:", len(free))
	buf.Release()
	fmt.Println("free buffers:", len(free))

	// Output:
	// free buffers: 0
	// free buffers: 1
}

// Every handle gets the same pointer.
func ExampleRc_Get() {
	hits := cactus.New(0)
	defer hits.Release()
	same := hits.Clone()
	defer same.Release()

	*hits.Get() += 3
	fmt.Println(*same.Get())

	// Output: 3
}

// The value lasts until the last handle goes, whichever that is.
func ExampleRc_Clone() {
	first := cactus.New(conn{host: "db"})
	second := first.Clone()
	first.Release()
	fmt.Println("query", second.Get().host)
	second.Release()

	// Output:
	// query db
	// close db
}

// An early Release goes well with a deferred one.
func ExampleRc_Release() {
	c := cactus.New(conn{host: "db"})
	defer c.Release() // does nothing if c is nil by then

	c.Release()
	fmt.Println("slow work that needs no connection")

	// Output:
	// close db
	// slow work that needs no connection
}

// Defer the release for the paths that fail, and Take on the one that succeeds.
func ExampleRc_Take() {
	login := func(host, password string) (cactus.Rc[conn], error) {
		c := cactus.New(conn{host: host})
		defer c.Release()
		if password == "" {
			return cactus.Rc[conn]{}, fmt.Errorf("%s: no password", host)
		}
		return c.Take(), nil
	}

	for _, password := range []string{"", "sesame"} {
		c, err := login("db", password)
		if err != nil {
			fmt.Println(err)
			continue
		}
		fmt.Println("query", c.Get().host)
		c.Release()
	}

	// Output:
	// close db
	// db: no password
	// query db
	// close db
}

// Refs compare by identity.
func ExampleRc_Ref() {
	a, twin := cactus.New("x"), cactus.New("x")
	defer a.Release()
	defer twin.Release()
	clone := a.Clone()
	defer clone.Release()

	fmt.Println(a.Ref() == clone.Ref(), a.Ref() == twin.Ref())

	// Output: true false
}

// A weak handle does not delay the Drop.
func ExampleRc_Downgrade() {
	c := cactus.New(conn{host: "db"})
	w := c.Downgrade()
	defer w.Release()

	c.Release()
	fmt.Println("users:", w.StrongCount())

	// Output:
	// close db
	// users: 0
}

// The zero Rc is nil, which suits a value that is made on first use.
func ExampleRc_IsNil() {
	var c cactus.Rc[conn]
	defer c.Release()
	for range 2 {
		if c.IsNil() {
			fmt.Println("dial db")
			c = cactus.New(conn{host: "db"})
		}
		fmt.Println("query", c.Get().host)
	}

	// Output:
	// dial db
	// query db
	// query db
	// close db
}

// A handle keeps its value alive, unless it was made too late: inside a Drop.
func ExampleRc_Alive() {
	var self cactus.Ref[string]
	var late cactus.Rc[string]
	r := cactus.NewWithDrop("x", func(string) { late = self.Clone() })
	self = r.Ref()
	fmt.Println("alive:", r.Alive())

	r.Release()
	fmt.Println("alive:", late.Alive(), "nil:", late.IsNil())
	late.Release()

	// Output:
	// alive: true
	// alive: false nil: false
}

// Handles and adoptions both count.
func ExampleRc_StrongCount() {
	r, owner := cactus.New("child"), cactus.New("owner")
	defer r.Release()
	clone := r.Clone()
	cactus.Adopt(owner, r)
	fmt.Println(r.StrongCount())

	clone.Release()
	owner.Release()
	fmt.Println(r.StrongCount())

	// Output:
	// 3
	// 1
}

func ExampleRc_WeakCount() {
	r := cactus.New("x")
	defer r.Release()

	w := r.Downgrade()
	fmt.Println(r.WeakCount())
	w.Release()
	fmt.Println(r.WeakCount())

	// Output:
	// 1
	// 0
}

// Reuse a buffer only when no reader is left.
func ExampleRc_GetMut() {
	buf := cactus.New([]byte("old"))
	defer buf.Release()
	reader := buf.Clone()

	_, ok := buf.GetMut()
	fmt.Println("writable while shared:", ok)

	reader.Release()
	if p, ok := buf.GetMut(); ok {
		copy(*p, "new")
	}
	fmt.Printf("%s\n", *buf.Get())

	// Output:
	// writable while shared: false
	// new
}

// The copy of a shared value owns what the original owns.
func ExampleRc_MakeMut() {
	type query struct {
		limit int
		conn  cactus.Link[conn]
	}
	q, c := cactus.New(query{limit: 10}), cactus.New(conn{host: "db"})
	q.Get().conn.Set(q, c)
	c.Release()

	variant := q.Clone()
	variant.MakeMut(func(q *query) query { return *q }).limit = 99
	fmt.Println("limits:", q.Get().limit, variant.Get().limit)

	q.Release()
	fmt.Println("query", variant.Get().conn.Get().host)
	variant.Release()

	// Output:
	// limits: 10 99
	// query db
	// close db
}

// The last holder can take the value back. Its Drop does not run.
func ExampleRc_TryUnwrap() {
	r := cactus.New(conn{host: "db"})
	defer r.Release()
	other := r.Clone()

	_, ok := r.TryUnwrap()
	fmt.Println("while shared:", ok)

	other.Release()
	c, ok := r.TryUnwrap()
	fmt.Println("when alone:", ok, c.host)

	// Output:
	// while shared: false
	// when alone: true db
}

// The verb applies to the value.
func ExampleRc_Format() {
	r := cactus.New(255)
	defer r.Release()
	fmt.Printf("%v %#x %v\n", r, r, cactus.Rc[int]{})

	// Output: Rc[int](255) Rc[int](0xff) Rc[int](nil)
}

type client struct{ conn cactus.Rc[conn] }

func (c *client) Drop() { c.conn.Release() }

// ping borrows c.
func ping(c cactus.Rc[conn]) { fmt.Println("ping", c.Get().host) }

// newClient borrows c, so it clones what it keeps. The result is the caller's.
func newClient(c cactus.Rc[conn]) cactus.Rc[client] {
	return cactus.New(client{conn: c.Clone()})
}

// use takes c: the caller passes r.Take() or r.Clone().
func (cl *client) use(c cactus.Rc[conn]) {
	cl.conn.Release()
	cl.conn = c
}

// A handle parameter is borrowed, unless the function says that it takes it.
func ExampleRc_parameters() {
	primary, backup := cactus.New(conn{host: "primary"}), cactus.New(conn{host: "backup"})
	ping(primary)
	cl := newClient(primary)
	defer cl.Release()
	primary.Release()           // only lent, so still ours to release
	cl.Get().use(backup.Take()) // given away

	// Output:
	// ping primary
	// close primary
	// close backup
}

// Copying a handle with = makes no new handle.
func ExampleRc_copied() {
	r := cactus.New(conn{host: "db"})
	alias := r // the count stays at 1
	r.Release()
	fmt.Println(alias) //cactus:ignore shows the mistake

	// Output:
	// close db
	// Rc[cactus_test.conn](dead)
}

// Goroutines may share a graph under one lock, which covers Clone and Release.
func ExampleRc_goroutines() {
	var mu sync.Mutex
	var wg sync.WaitGroup
	hits := cactus.NewWithDrop(0, func(n int) { fmt.Println("hits:", n) })

	mu.Lock()
	for range 4 {
		mine := hits.Clone()
		wg.Go(func() {
			mu.Lock()
			defer mu.Unlock()
			defer mine.Release() // runs before the Unlock
			*mine.Get()++
		})
	}
	hits.Release()
	mu.Unlock()
	wg.Wait()

	// Output: hits: 4
}
