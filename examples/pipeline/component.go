package main

import (
	"context"
	"net"
	"strings"
	"time"

	"github.com/cactus-rc/cactus/arc"
)

// A component is one step of the pipeline. It owns those that it sends to.
type component struct {
	settings
	host *host

	to, back arc.Link[component]
	routes   arc.Map[string, component]

	listener net.Listener // of a source
	waiting  chan queued  // of a queue or a retry
	file     *file        // of a sink
}

type message struct {
	line  string // with its newline
	tries int
}

// A queued message keeps its queue alive, and with that all that it may yet reach.
type queued struct {
	message
	queue arc.Arc[component]
	due   time.Time // in a retry
}

func (h *host) newComponent(s settings) (opened arc.Arc[component], err error) {
	var listener net.Listener
	var waiting chan queued
	var out *file
	switch s.Kind {
	case "source":
		listener, err = net.Listen("tcp", s.Addr.String())
	case "queue", "retry":
		waiting = make(chan queued, maxMessages)
	case "sink":
		out, err = h.newFile(s.Path)
	}
	if err != nil {
		return opened, err
	}
	opened = arc.NewCloser(component{settings: s, host: h, listener: listener, waiting: waiting, file: out})
	h.open.Add(opened)
	return opened, nil
}

// wire points c's links at the components that s names.
func wire(c arc.Ref[component], s *spec, byName map[string]arc.Ref[component]) {
	routes := make(map[string]arc.Ref[component])
	for word, name := range s.Routes {
		routes[word] = byName[name]
	}
	c.Get().routes.Replace(c, routes)
	c.Get().to.Set(c, byName[s.To])
	c.Get().back.Set(c, byName[s.Back])
}

// start runs c's goroutines, which stop when nothing needs c any more.
func start(c arc.Ref[component]) {
	switch c.Get().Kind {
	case "source":
		arc.Go(c, func(ctx context.Context) { accept(ctx, c) })
	case "queue", "retry":
		for range max(1, c.Get().Workers) {
			arc.Go(c, c.Get().work)
		}
	case "sink":
		arc.Go(c, c.Get().file.keepFlushed)
	}
}

// Close runs after c's goroutines have returned, and after all that is upstream has closed.
func (c *component) Close() error {
	defer c.host.events.Print("closed ", c.settings)
	switch c.Kind {
	case "source":
		c.listener.Close() // in case it never started
	case "sink":
		if err := c.file.Close(); err != nil {
			c.host.firstFailure.CompareAndSwap(nil, &err)
			return err
		}
	}
	return nil
}

// send passes m to a component, and releases the handle once m has left that.
func send(to arc.Arc[component], m message) {
	defer to.Release() // does nothing after Take
	switch c := to.Get(); c.Kind {
	case "queue":
		c.waiting <- queued{message: m, queue: to.Take()}
	case "router":
		next, ok := c.routes.Load(m.line[:strings.IndexAny(m.line, " \r\n")])
		if !ok {
			next = c.to.Clone()
		}
		send(next, m)
	case "retry":
		if m.tries >= c.Tries {
			send(c.to.Clone(), m)
			return
		}
		m.tries++
		c.waiting <- queued{m, to.Take(), time.Now().Add(time.Duration(c.DelayMS) * time.Millisecond)}
	case "sink":
		c.file.write(m.line)
		<-c.host.underWay
	}
}

// work passes on the messages of a queue or a retry. It has nothing to drain at the
// end, since ctx is not cancelled while a message has a handle.
func (c *component) work(ctx context.Context) {
	for {
		select {
		case q := <-c.waiting:
			next := &c.to
			if c.Kind == "retry" {
				time.Sleep(time.Until(q.due))
				next = &c.back
			}
			send(next.Clone(), q.message)
			q.queue.Release()
		case <-ctx.Done():
			return
		}
	}
}
