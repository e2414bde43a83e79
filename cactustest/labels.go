package cactustest

import (
	"slices"
	"time"

	"github.com/cactus-rc/cactus/internal/english"
	"github.com/cactus-rc/cactus/internal/label"
	"github.com/cactus-rc/cactus/internal/track"
)

// maxLabels is the number of values in one entry whose labels are shown.
const maxLabels = 20

// labelWait bounds the wait for String methods, which may want a lock that a stuck
// goroutine has. It is a variable for the sake of this package's tests.
var labelWait = 2 * time.Second

// labels returns those of the oldest values of g, with "" for a value that has none.
func (r *report) labels(g group) []string {
	// In a synctest bubble, a method that waits for a mutex would stop the clock, and the test.
	if !g.mayRead || r.blocked || track.HasFakeClock() {
		return nil
	}
	result := make(chan []string, 1)
	go func() {
		var labels []string
		defer func() { result <- labels }() // also after a Goexit
		for _, b := range g.boxes[:min(len(g.boxes), maxLabels)] {
			labels = append(labels, label.Of(b))
		}
	}()
	select {
	case labels := <-result:
		return labels
	case <-time.After(labelWait):
		r.blocked = true
		return nil
	}
}

// listLabels writes each distinct label of g, as inspect.Why does.
func (r *report) listLabels(g group) {
	labels, shown := r.labels(g), false
	for i, text := range labels {
		if text != "" && !slices.Contains(labels[:i], text) {
			r.line(2, "%s", label.Describe(g.boxes[i], text))
			shown = true
		}
	}
	if rest := len(g.boxes) - len(labels); shown && rest > 0 {
		r.line(2, "and %s more", english.Number(rest))
	}
}
