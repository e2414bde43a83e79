package cactus_test

import (
	"bytes"
	"fmt"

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

type client struct{ conn cactus.Rc[conn] }

func (c *client) Drop() { c.conn.Release() }

// use takes c: the caller passes r.Take() or r.Clone().
func (cl *client) use(c cactus.Rc[conn]) {
	cl.conn.Release()
	cl.conn = c
}

// ping borrows c.
func ping(c cactus.Rc[conn]) { fmt.Println("ping", c.Get().host) }

// newClient borrows c, so it clones what it keeps. The result is the caller's.
func newClient(c cactus.Rc[conn]) cactus.Rc[client] {
	return cactus.New(client{conn: c.Clone()})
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
