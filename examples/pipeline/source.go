package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/cactus-rc/cactus/arc"
)

const maxLine = 16 << 10 // bytes, with the newline

// accept serves each client on another goroutine of the source.
func accept(ctx context.Context, source arc.Ref[component]) {
	c := source.Get()
	listener := c.listener // AfterFunc may outlast c, which is zeroed when dropped
	context.AfterFunc(ctx, func() { listener.Close() })
	c.host.events.Print("listening on ", listener.Addr())
	for ctx.Err() == nil {
		if conn, err := listener.Accept(); err == nil {
			arc.Go(source, func(ctx context.Context) { c.serve(ctx, conn) })
		} else if ctx.Err() == nil {
			c.host.events.Print(err)
			time.Sleep(100 * time.Millisecond) // descriptors may come free
		}
	}
}

// serve takes a client's lines until either side hangs up. Half a line is no message.
func (c *component) serve(ctx context.Context, conn net.Conn) {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })() // or a slow client could keep c open
	lines := bufio.NewReaderSize(conn, maxLine)
	for {
		line, err := lines.ReadSlice('\n')
		if errors.Is(err, bufio.ErrBufferFull) {
			fmt.Fprintln(conn, "error: the line is too long")
		}
		if err != nil || !c.admit(ctx, string(line)) {
			return
		}
		_, _ = io.WriteString(conn, "ok\n") // a client need not stay for its answers
	}
}

// admit waits for room, and sends a line down the pipeline. It fails if ctx ends first.
func (c *component) admit(ctx context.Context, line string) bool {
	select {
	case c.host.underWay <- struct{}{}:
		send(c.to.Clone(), message{line: line}) // what c owns is alive until its goroutines return
		return true
	case <-ctx.Done():
		return false
	}
}
