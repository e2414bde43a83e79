package arc_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/cactus-rc/cactus/arc"
)

// A document stands for a file that many goroutines read.
type document struct{ name string }

func openDocument(name string) arc.Arc[document] {
	return arc.NewWithDrop(document{name}, func(d document) { fmt.Println("close", d.name) })
}

// send borrows doc. It gives the channel a clone, or releases that clone.
func send(ctx context.Context, queue chan<- arc.Arc[document], doc arc.Arc[document]) error {
	sent := doc.Clone()
	select {
	case queue <- sent:
		return nil
	case <-ctx.Done():
		sent.Release()
		return ctx.Err()
	}
}

// receive reads one document, and reports whether there was one.
func receive(ctx context.Context, queue <-chan arc.Arc[document], read func(*document)) bool {
	select {
	case doc, ok := <-queue:
		defer doc.Release()
		if ok {
			read(doc.Get())
		}
		return ok
	case <-ctx.Done():
		return false
	}
}

// drain releases what nobody has received. Call it after every send has returned.
func drain(queue chan arc.Arc[document]) {
	close(queue)
	for doc := range queue {
		doc.Release()
	}
}

// A handle in a channel is released by its receiver, by the sender if the send does
// not happen, or by whoever drains the channel.
func Example_channel() {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	queue := make(chan arc.Arc[document], 1)
	offer := func(name string) {
		doc := openDocument(name)
		defer doc.Release()
		fmt.Println("send", name, send(ctx, queue, doc))
	}

	offer("a.txt")
	receive(ctx, queue, func(d *document) { fmt.Println("read", d.name) })
	offer("b.txt")
	cancel()
	offer("c.txt") // the queue is full
	drain(queue)

	// Output:
	// send a.txt <nil>
	// read a.txt
	// close a.txt
	// send b.txt <nil>
	// send c.txt context canceled
	// close c.txt
	// close b.txt
}

// goRead borrows doc, and reads it in the group.
func goRead(g *errgroup.Group, doc arc.Arc[document], read func(*document) error) {
	mine := doc.Clone() // before the goroutine starts
	g.Go(func() (err error) {
		defer func() { err = errors.Join(err, mine.Close()) }()
		return read(mine.Get())
	})
}

// tryGoRead is goRead, unless the group is at its limit.
func tryGoRead(g *errgroup.Group, doc arc.Arc[document], read func(*document) error) bool {
	mine := doc.Clone()
	started := g.TryGo(func() (err error) {
		defer func() { err = errors.Join(err, mine.Close()) }()
		return read(mine.Get())
	})
	if !started {
		mine.Release()
	}
	return started
}

// Each task of an errgroup has its own handle, so the document closes as soon as the
// last task has finished with it, even if that task fails.
func Example_errgroup() {
	var g errgroup.Group
	g.SetLimit(1)
	proceed := make(chan struct{})
	check := func(d *document) error {
		<-proceed
		return fmt.Errorf("%s is corrupt", d.name)
	}

	doc := openDocument("a.txt")
	goRead(&g, doc, check)
	fmt.Println("second task started:", tryGoRead(&g, doc, check))
	doc.Release()
	close(proceed)
	fmt.Println(g.Wait())

	// Output:
	// second task started: false
	// close a.txt
	// a.txt is corrupt
}

type documentKey struct{}

// withDocument borrows doc. The new context keeps it open until release is called.
func withDocument(ctx context.Context, doc arc.Arc[document]) (_ context.Context, release func()) {
	cell := new(arc.Cell[document])
	cell.Store(doc)
	return context.WithValue(ctx, documentKey{}, cell), func() { cell.Store(nil) }
}

// documentFrom returns a new handle, or a nil one if ctx has no document any more.
func documentFrom(ctx context.Context) arc.Arc[document] {
	if cell, ok := ctx.Value(documentKey{}).(*arc.Cell[document]); ok {
		return cell.Load()
	}
	return arc.Arc[document]{}
}

// A context may outlive its request, so it carries a Cell that the request empties.
func Example_context() {
	read := func(ctx context.Context) {
		doc := documentFrom(ctx)
		defer doc.Release()
		if doc.IsNil() {
			fmt.Println("the request is over")
			return
		}
		fmt.Println("read", doc.Get().name)
	}

	doc := openDocument("a.txt")
	ctx, release := withDocument(context.Background(), doc)
	doc.Release()
	read(ctx)
	release()
	read(ctx)

	// Output:
	// read a.txt
	// close a.txt
	// the request is over
}

// A cache keeps the documents that were used last open.
type cache struct {
	limit int
	open  func(name string) (arc.Arc[document], error)
	all   arc.Registry[string, document] // every open document, evicted or not

	mu     sync.Mutex
	recent []arc.Arc[document] // guarded by mu; the oldest is first
}

// get returns a new handle, which stays good after an eviction.
func (c *cache) get(ctx context.Context, name string) (arc.Arc[document], error) {
	doc, err := c.all.Get(ctx, name, func() (arc.Arc[document], error) { return c.open(name) })
	if err != nil {
		return arc.Arc[document]{}, err
	}
	evicted := c.keep(doc)
	evicted.Release() // outside the lock, since this may close a file
	return doc, nil
}

// keep makes doc the newest, and returns the handle that has left the cache, if any.
// It searches a slice, which suits a small cache. For a large cache, use a map and a
// container/list, and still release the evicted handle after you unlock.
func (c *cache) keep(doc arc.Arc[document]) (evicted arc.Arc[document]) {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.IndexFunc(c.recent, func(h arc.Arc[document]) bool { return h.Ref() == doc.Ref() })
	c.recent = append(c.recent, doc.Clone())
	if i < 0 && len(c.recent) > c.limit {
		i = 0
	}
	if i >= 0 {
		evicted = c.recent[i].Take()
		c.recent = slices.Delete(c.recent, i, i+1)
	}
	return evicted
}

// clear evicts everything, and returns the errors of the documents that this closes.
// At shutdown, call it after the last get has returned.
func (c *cache) clear() error {
	c.mu.Lock()
	evicted := c.recent
	c.recent = nil
	c.mu.Unlock()
	return arc.CloseAll(evicted)
}

// An eviction releases only the cache's handle, so it closes nothing that is in use.
func Example_cache() {
	c := &cache{limit: 1, open: func(name string) (arc.Arc[document], error) {
		fmt.Println("open", name)
		return openDocument(name), nil
	}}
	get := func(name string) arc.Arc[document] {
		doc, err := c.get(context.Background(), name)
		if err != nil {
			panic(err)
		}
		return doc
	}

	a, b := get("a.txt"), get("b.txt") // b evicts a
	fmt.Println("read", a.Get().name)
	a.Release()
	b.Release()
	again := get("b.txt") // still open
	again.Release()
	fmt.Println("clear")
	if err := c.clear(); err != nil {
		fmt.Println(err)
	}

	// Output:
	// open a.txt
	// open b.txt
	// read a.txt
	// close a.txt
	// clear
	// close b.txt
}
