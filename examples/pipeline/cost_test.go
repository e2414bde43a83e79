package main

import (
	"bufio"
	"context"
	"io"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// A handHost has the path of a message in plain Go. One lock guards all counts and
// links. It cannot close a loop, which would take a search besides.
type handHost struct {
	mu       sync.Mutex
	underWay chan struct{}
	running  sync.WaitGroup
}

type handComponent struct {
	kind    string
	waiting chan handQueued
	file    *file
	cancel  context.CancelFunc

	refs   int // this and the links are guarded by the host's mu
	to     *handComponent
	routes map[string]*handComponent
}

type handQueued struct {
	message
	queue *handComponent
	due   time.Time
}

func (h *handHost) next(c *handComponent) *handComponent {
	h.mu.Lock()
	defer h.mu.Unlock()
	c.to.refs++
	return c.to
}

func (h *handHost) route(c *handComponent, word string) *handComponent {
	h.mu.Lock()
	defer h.mu.Unlock()
	next, ok := c.routes[word]
	if !ok {
		next = c.to
	}
	next.refs++
	return next
}

func (h *handHost) release(c *handComponent) {
	h.mu.Lock()
	c.refs--
	last := c.refs == 0
	h.mu.Unlock()
	if !last {
		return
	}
	if c.cancel != nil {
		c.cancel()
	}
	if c.file != nil {
		c.file.Close()
	}
	if c.to != nil {
		h.release(c.to)
	}
	for _, next := range c.routes {
		h.release(next)
	}
}

func (h *handHost) admit(ctx context.Context, source *handComponent, line string) bool {
	select {
	case h.underWay <- struct{}{}:
		h.send(h.next(source), message{line: line})
		return true
	case <-ctx.Done():
		return false
	}
}

func (h *handHost) send(c *handComponent, m message) {
	switch c.kind {
	case "queue":
		c.waiting <- handQueued{message: m, queue: c}
		return
	case "router":
		h.send(h.route(c, m.line[:strings.IndexAny(m.line, " \r\n")]), m)
	case "sink":
		c.file.write(m.line)
		<-h.underWay
	}
	h.release(c)
}

func (h *handHost) work(ctx context.Context, c *handComponent) {
	for {
		select {
		case q := <-c.waiting:
			if c.kind == "retry" {
				time.Sleep(time.Until(q.due))
			}
			h.send(h.next(c), q.message)
			h.release(q.queue)
		case <-ctx.Done():
			return
		}
	}
}

// A discardFile counts the bytes that it gives to io.Discard.
type discardFile struct{ size int }

func (f *discardFile) Write(p []byte) (int, error) {
	f.size += len(p)
	return io.Discard.Write(p)
}

func (*discardFile) Close() error { return nil }

// Each peer builds source -> queue with two workers -> router -> sink. Its function
// finish returns once the sink has closed.
type peer func(b *testing.B, out *discardFile) (admit func(context.Context, string) bool, finish func())

func withCactus(b *testing.B, out *discardFile) (func(context.Context, string) bool, func()) {
	f := newFixture(b)
	f.openFile = func(string) (io.WriteCloser, error) { return out, nil }
	f.load(source("work"), queue("work", "route"), router("route", "info", "out", "again"),
		retry("again", 1, 0, "work", "out"), sink("out"))
	specs, _, err := readConfig(f.configPath)
	require.NoError(b, err)
	in := f.find(specs["in"].settings)
	return in.Get().admit, func() {
		in.Release()
		require.NoError(b, f.shutDown())
	}
}

func byHand(b *testing.B, out *discardFile) (func(context.Context, string) bool, func()) {
	h := &handHost{underWay: make(chan struct{}, maxMessages)}
	ctx, cancel := context.WithCancel(b.Context())
	last := &handComponent{kind: "sink", refs: 2, file: &file{out: out, buffer: bufio.NewWriter(out)}}
	route := &handComponent{kind: "router", refs: 1, to: last, routes: map[string]*handComponent{"info": last}}
	work := &handComponent{kind: "queue", refs: 1, to: route, waiting: make(chan handQueued, maxMessages), cancel: cancel}
	in := &handComponent{kind: "source", refs: 1, to: work}
	for range 2 {
		h.running.Go(func() { h.work(ctx, work) })
	}
	return func(ctx context.Context, line string) bool { return h.admit(ctx, in, line) }, func() {
		h.release(in)
		h.running.Wait()
	}
}

// BenchmarkPipeline times messages from the source until the last one is written.
func BenchmarkPipeline(b *testing.B) {
	const line = "info a message of an ordinary length\n"
	run := func(name string, build peer) {
		b.Run("message/n=1/peer="+name, func(b *testing.B) {
			var out discardFile
			admit, finish := build(b, &out)
			ctx := b.Context()
			b.ReportAllocs()
			b.ResetTimer()
			for range b.N {
				admit(ctx, line)
			}
			finish()
			b.StopTimer()
			require.Equal(b, b.N*len(line), out.size)
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N), "ns/unit")
		})
	}
	run("cactus", withCactus)
	run("counted", byHand)
}
