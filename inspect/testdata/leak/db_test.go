package main

import (
	"testing"

	"github.com/cactus-rc/cactus/cactustest"
)

func TestMain(m *testing.M) {
	cactustest.CheckMain(m)
}

func TestServe(t *testing.T) {
	cactustest.CheckLeaks(t)
	if _, err := serve(); err == nil {
		t.Error("row -1 was found")
	}
}

func TestUnchecked(t *testing.T) {
	if cursor, _ := serve(); cursor.IsNil() {
		t.Error("no cursor")
	}
}

func TestTable(t *testing.T) {
	cactustest.CheckLeaks(t)
	items := openTable()
	defer items.DecrRef()
	for row := range 1000 {
		items.get(row)
	}
}
