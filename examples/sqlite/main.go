// Sqlite is a small binding to SQLite. It makes a cycle through C, from a database
// to a function to a statement and back, which closes with the last handle.
//
// It needs a C compiler and SQLite's headers (libsqlite3-dev on Debian):
//
//	go run -C examples/sqlite .
package main

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
)

func run(w io.Writer) error {
	db, err := Open(":memory:")
	if err != nil {
		return err
	}
	defer db.Close()
	greeting, err := db.Prepare("SELECT 'hello, ' || ?")
	if err != nil {
		return err
	}
	defer greeting.Close()
	greet := func(args ...string) (string, error) {
		rows, err := greeting.Query(args...)
		if err != nil {
			return "", err
		}
		return rows[0][0], nil
	}
	if err := db.Register("greet", greet, greeting); err != nil {
		return err
	}
	last, err := db.Prepare("SELECT greet(?)")
	if err != nil {
		return err
	}

	err = errors.Join(db.Close(), greeting.Close()) // last keeps both open
	rows, queryErr := last.Query("world")
	fmt.Fprintln(w, "rows:", rows)
	fmt.Fprintln(w, "with one handle left, SQLite has memory:", MemoryUsed() > 0)
	err = errors.Join(err, queryErr, last.Close())
	fmt.Fprintln(w, "with none, its bytes in use:", MemoryUsed())
	return err
}

func main() {
	if err := run(os.Stdout); err != nil {
		log.Fatal(err)
	}
}
