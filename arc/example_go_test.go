package arc_test

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/cactus-rc/cactus/arc"
)

type sessions struct{ byID sync.Map }

// newSessions starts a janitor, which stops at once when the last user lets go.
func newSessions() arc.Arc[sessions] {
	s := arc.New(sessions{})
	arc.Go(s, s.Get().janitor)
	return s
}

func (s *sessions) janitor(ctx context.Context) {
	for tick := time.Tick(time.Minute); ; {
		select {
		case <-tick:
			s.byID.Clear()
		case <-ctx.Done():
			return
		}
	}
}

func ExampleGo() {
	s := newSessions()
	var open arc.Group
	open.Add(s)
	s.Release()
	fmt.Println("the janitor has stopped:", open.Shutdown(context.Background(), nil) == nil)
	// Output: the janitor has stopped: true
}

// An outbox writes lines to its logbook, on a goroutine.
type outbox struct {
	lines chan string
	book  arc.Link[logbook]
}

func (o *outbox) run(ctx context.Context) {
	for ctx.Err() == nil || len(o.lines) > 0 {
		select {
		case line := <-o.lines:
			o.book.Get().write(line) // what o owns is still alive
		case <-ctx.Done():
		}
	}
}

type logbook struct{}

func (*logbook) write(line string) { fmt.Println("wrote", line) }
func (*logbook) Close() error      { return errors.New("disk full") }

func ExampleGroup_Shutdown() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	out, book := arc.New(outbox{lines: make(chan string, 8)}), arc.NewCloser(logbook{})
	out.Get().book.Set(out, book)
	book.Release()

	var open arc.Group
	open.Add(out)
	arc.Go(out, out.Get().run)
	out.Get().lines <- "the last line"
	err := open.Shutdown(ctx, out.CloseContext)

	fmt.Println(err)
	// Output:
	// wrote the last line
	// cactus: Close of arc_test.logbook: disk full
}

type topic struct {
	subscribers arc.Slice[string]
}

func ExampleSlice() {
	news, reader := arc.New(topic{}), arc.New("reader")
	defer news.Release()

	news.Get().subscribers.Append(news, reader)
	reader.Release() // news keeps it alive
	for _, s := range news.Get().subscribers.All() {
		fmt.Println(s.Value())
	}
	// Output: reader
}

func ExampleMap() {
	type router struct{ routes arc.Map[string, string] }
	r := arc.New(router{})
	defer r.Release()
	for _, version := range []string{"v1", "v2"} {
		h := arc.NewWithDrop(version, func(v string) { fmt.Println("closed", v) })
		r.Get().routes.Store(r, "/api", h)
		h.Release()
	}
	if h, ok := r.Get().routes.Load("/api"); ok {
		defer h.Release()
		fmt.Println("serving", h.Value())
	}
	// Output:
	// closed v1
	// serving v2
	// closed v2
}
