package main

import "github.com/cactus-rc/cactus"

// twice makes the opposite mistake, in a way that cactus vet does not follow.
func twice() error {
	c := cactus.New(conn{name: "shop.db"})
	defer c.Release()
	pool := []cactus.Rc[conn]{c.Clone()}
	spare := append([]cactus.Rc[conn](nil), pool...)
	pool[0].Release()
	spare[0].Release()
	return nil
}
