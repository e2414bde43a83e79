package main

import (
	"fmt"

	"github.com/cactus-rc/cactus"
)

func open(field *cactus.Link[cursor], owner cactus.Node) {
	c := cactus.New(cursor{})
	defer c.Release()
	field.Set(owner, c)
}

// owner uses a link whose target has died with another value.
func owner() error {
	s := cactus.New(stmt{})
	defer s.Release()
	old := cactus.New(stmt{})
	open(&s.Get().cursor, old) // the owner should be s
	old.Release()
	fmt.Println(s.Get().cursor.Get().row)
	return nil
}
