package arc_test

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/cactus-rc/cactus/arc"
)

// The last producer to finish closes the pipe, with no WaitGroup.
func ExampleNewCloser() {
	r, w := io.Pipe()
	out := arc.NewCloser(w)
	for _, shard := range []string{"east", "west"} {
		mine := out.Clone()
		go func() {
			defer mine.Release()
			fmt.Fprintln(*mine.Get(), "rows from", shard)
		}()
	}
	out.Release()
	if _, err := io.Copy(os.Stdout, r); err != nil {
		fmt.Println(err)
	}

	// Unordered output:
	// rows from east
	// rows from west
}

var errQuota = errors.New("over quota")

// An upload is committed when it is closed.
type upload struct{}

func (upload) Close() error { return errQuota }

// Of the goroutines that close their handles, exactly one gets the error.
func ExampleArc_Close() {
	results := make(chan error)
	first := arc.NewCloser(upload{})
	second := first.Clone()
	go func() { results <- first.Close() }()
	go func() { results <- second.Close() }()

	err := errors.Join(<-results, <-results)
	fmt.Println(errors.Is(err, errQuota), err)

	// Output: true cactus: Close of arc_test.upload: over quota
}

// Store returns no error, so one from the value that it drops goes here.
func ExampleOnCloseError() {
	arc.OnCloseError(func(err error) { fmt.Println("warning:", err) })
	defer arc.OnCloseError(nil)

	var current arc.Cell[upload]
	u := arc.NewCloser(upload{})
	current.Store(u)
	u.Release()
	current.Store(nil)

	// Output: warning: cactus: Close of arc_test.upload: over quota
}

// A connection caches a statement, and cannot close while that is open.
type (
	connection struct{ cached arc.Link[statement] }
	statement  struct{ conn arc.Link[connection] }
)

func (*connection) DropOrder() int { return 1 } // after its statements, which have 0
func (*connection) Drop()          { fmt.Println("close connection") }
func (*statement) Drop()           { fmt.Println("finalize statement") }

// Inside a cycle DropOrder decides, and not the goroutine that happens to be last.
func Example_dropOrder() {
	conn, stmt := arc.New(connection{}), arc.New(statement{})
	conn.Get().cached.Set(conn, stmt)
	stmt.Get().conn.Set(stmt, conn)

	done := make(chan struct{})
	go func() { stmt.Release(); close(done) }()
	conn.Release()
	<-done

	// Output:
	// finalize statement
	// close connection
}
