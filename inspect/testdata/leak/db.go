package main

import (
	"errors"
	"fmt"

	"github.com/cactus-rc/cactus"
)

// A conn and its statements own each other, and so do a statement and its cursor.
type conn struct {
	name  string
	stmts []cactus.Ref[stmt]
}

type stmt struct {
	sql    string
	conn   cactus.Link[conn]
	cursor cactus.Link[cursor]
}

type cursor struct {
	row  int
	stmt cactus.Link[stmt]
}

func (c *conn) String() string   { return c.name }
func (s *stmt) String() string   { return s.sql }
func (c *cursor) String() string { return fmt.Sprint("row ", c.row) }

// prepare returns a statement that lives as long as c does.
func prepare(c cactus.Rc[conn], sql string) cactus.Ref[stmt] {
	s := cactus.New(stmt{sql: sql})
	defer s.Release()
	s.Get().conn.Set(s, c)
	cactus.Adopt(c, s)
	c.Get().stmts = append(c.Get().stmts, s.Ref())
	return s.Ref()
}

func seek(s cactus.Ref[stmt], row int) error {
	c := s.Get().conn.Clone()
	if row < 0 {
		return errors.New("no such row in " + c.Get().name)
	}
	cur := cactus.New(cursor{row: row})
	cur.Get().stmt.Set(cur, s)
	s.Get().cursor.Set(s, cur)
	cur.Release()
	c.Release()
	return nil
}

// serve handles one request. The cursor that it returns should be dead by then.
func serve() (cactus.Ref[cursor], error) {
	c := cactus.New(conn{name: "shop.db"})
	defer c.Release()
	items, orders := prepare(c, "SELECT * FROM items"), prepare(c, "SELECT * FROM orders")
	err := errors.Join(seek(items, 7), seek(orders, -1))
	return items.Get().cursor.Ref(), err
}
