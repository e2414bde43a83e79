package main

import (
	"fmt"

	"github.com/cactus-rc/cactus"
)

// stale uses a copy of a handle that has been released.
func stale() error {
	c := cactus.New(conn{name: "shop.db"})
	defer c.Release()
	pool := []cactus.Rc[conn]{c.Clone()}
	spare := append([]cactus.Rc[conn](nil), pool...)
	pool[0].Release()
	fmt.Println(spare[0].Get().name)
	return nil
}

// dead uses a Ref whose value has been dropped.
func dead() error {
	c := cactus.New(conn{name: "shop.db"})
	items := prepare(c, "SELECT * FROM items")
	c.Release()
	fmt.Println(items.Get().sql)
	return nil
}

// pointer keeps the result of Get for longer than the value lives.
func pointer() error {
	c := cactus.New(conn{name: "shop.db"})
	items := prepare(c, "SELECT * FROM items").Get()
	c.Release()
	fmt.Printf("%q\n", items.sql)
	return nil
}
