package arc

import (
	"bytes"
	"context"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/cactus-rc/cactus/internal/track"
)

// A waiter is a call that waits for news from another goroutine.
//
// A channel that is made inside a testing/synctest bubble must not be closed from
// outside it, on pain of the whole process. So each waiter makes its own channel.
// Inside a bubble it also polls, unless the news is sure to come from that bubble:
// polling keeps synctest from reporting a deadlock.
type waiter struct {
	woken  chan struct{}
	bubble string
	polls  bool
	told   atomic.Bool
	served bool // guarded by the lock of the news: it is what the call has waited for
}

// newWaiter is given the bubble that the news will come from, or "" if that is not known.
func newWaiter(from string) *waiter {
	own := bubble()
	return &waiter{woken: make(chan struct{}), bubble: own, polls: own != "" && own != from}
}

// likelyBubble is bubble at next to no cost, and may miss one.
func likelyBubble() string {
	if !track.HasFakeClock() {
		return ""
	}
	return bubble()
}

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
		if w.polls {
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
