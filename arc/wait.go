package arc

import (
	"bytes"
	"context"
	"runtime"
	"sync/atomic"
	"time"
)

// A waiter is a call that waits for news from another goroutine.
//
// A channel that is made inside a testing/synctest bubble must not be closed from
// outside it, on pain of the whole process. So each waiter makes its own channel.
// Inside a bubble it also polls, for news that comes from outside.
type waiter struct {
	woken  chan struct{}
	bubble string
	told   atomic.Bool
}

func newWaiter() *waiter { return &waiter{woken: make(chan struct{}), bubble: bubble()} }

// bubble names the synctest bubble of the calling goroutine, or returns "".
func bubble() string {
	var buf [128]byte
	header, _, _ := bytes.Cut(buf[:runtime.Stack(buf[:], false)], []byte("]"))
	_, rest, _ := bytes.Cut(header, []byte("synctest bubble "))
	id, _, _ := bytes.Cut(rest, []byte(" "))
	return string(id)
}

// wake ends w's wait. It is called once.
func (w *waiter) wake() {
	w.told.Store(true)
	if w.bubble == "" || w.bubble == bubble() {
		close(w.woken)
	}
}

// wait returns after wake, or once ctx has ended.
func (w *waiter) wait(ctx context.Context) {
	for pause := time.Millisecond; !w.told.Load(); pause = min(2*pause, time.Second) {
		var poll <-chan time.Time
		if w.bubble != "" {
			poll = time.After(pause)
		}
		select {
		case <-w.woken:
		case <-poll:
		case <-ctx.Done():
			return
		}
	}
}
