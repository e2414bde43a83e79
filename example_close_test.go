package cactus_test

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/cactus-rc/cactus"
)

// Any io.Closer can be shared as it is.
func ExampleNewCloser() {
	r, w := io.Pipe()
	first := cactus.NewCloser(w)
	second := first.Clone()
	go func() {
		first.Release()
		fmt.Fprintln(*second.Get(), "still open")
		second.Release()
	}()

	_, err := io.Copy(os.Stdout, r) // ends when w is closed
	fmt.Println(err)

	// Output:
	// still open
	// <nil>
}

var errDiskFull = errors.New("disk full")

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errDiskFull }

type journal struct{ *bufio.Writer }

func (j journal) Close() error { return j.Flush() }

// The error goes to the Close that drops the value.
func ExampleRc_Close() {
	first := cactus.NewCloser(journal{bufio.NewWriter(fullDisk{})})
	second := first.Clone()
	fmt.Fprintln(first.Get(), "an entry")

	fmt.Println(first.Close())
	err := second.Close()
	fmt.Println(errors.Is(err, errDiskFull), err)

	// Output:
	// <nil>
	// true cactus: Close of cactus_test.journal: disk full
}

// Release has no result, so the error goes to the function that is set here.
func ExampleOnCloseError() {
	cactus.OnCloseError(func(err error) { fmt.Println("warning:", err) })
	defer cactus.OnCloseError(nil)

	j := cactus.NewCloser(journal{bufio.NewWriter(fullDisk{})})
	fmt.Fprintln(j.Get(), "an entry")
	j.Release()

	// Output: warning: cactus: Close of cactus_test.journal: disk full
}

type volume struct{ name string }

func (v volume) Close() error { return errors.New(v.name + " is busy") }

// An error stops no other Close.
func ExampleCloseAll() {
	volumes := []cactus.Rc[volume]{cactus.NewCloser(volume{"data"}), cactus.NewCloser(volume{"logs"})}
	fmt.Println(cactus.CloseAll(volumes))
	fmt.Println(volumes[0].IsNil(), volumes[1].IsNil())

	// Output:
	// cactus: Close of cactus_test.volume: data is busy
	// cactus: Close of cactus_test.volume: logs is busy
	// true true
}

// Like SQLite's, a database refuses to close while it has an open statement.
type database struct {
	cached cactus.Link[statement]
	open   int
}

type statement struct{ db cactus.Link[database] }

func (*database) DropOrder() int { return 1 } // after its statements, which have 0

func (db *database) Close() error {
	if db.open > 0 {
		return errors.New("a statement is still open")
	}
	fmt.Println("close database")
	return nil
}

func (s *statement) Drop() {
	fmt.Println("finalize statement")
	s.db.Get().open--
}

// A connection and its statement own each other. The statement goes first,
// whichever handle is last.
func ExampleOrdered() {
	db, stmt := cactus.NewCloser(database{}), cactus.New(statement{})
	stmt.Get().db.Set(stmt, db)
	db.Get().cached.Set(db, stmt)
	db.Get().open++

	stmt.Release()
	fmt.Println(db.Close())

	// Output:
	// finalize statement
	// close database
	// <nil>
}
