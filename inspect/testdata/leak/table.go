package main

import "github.com/cactus-rc/cactus/arc"

// A table has its count inside.
type table struct {
	refs arc.Count[table]
	rows map[int]string
}

func openTable() *table {
	t := &table{rows: map[int]string{7: "cactus"}}
	t.refs.Init(t, nil)
	return t
}

func (t *table) IncrRef() { t.refs.Retain() }
func (t *table) DecrRef() { t.refs.Release() }

func (t *table) get(row int) string {
	t.IncrRef()
	text, ok := t.rows[row]
	if !ok {
		return "" // forgets DecrRef
	}
	t.DecrRef()
	return text
}
