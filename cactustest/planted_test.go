//go:build cactusdebug

package cactustest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/arc"
)

// fiveTimes calls f five times, and has the last call but one fail.
func fiveTimes(f func(fails bool)) {
	for i := range 5 {
		f(i == 3)
	}
}

// shared runs f on a buffer that many other functions use too.
func shared(f func(*buffer)) {
	b := newBuffer()
	crowd(b)
	f(b)
	crowd(b)
	b.Release()
}

func sharedFiveTimes(step func(*buffer, bool)) func() {
	return func() { shared(func(b *buffer) { fiveTimes(func(fails bool) { step(b, fails) }) }) }
}

func pooledFiveTimes(step func(*buffer, bool)) func() {
	return func() {
		var p pool
		fiveTimes(func(fails bool) { p.serve(step, fails) })
	}
}

// passAround hands references on in two ways, and makes no mistake unless deliveries fail.
func passAround(b *buffer, failures int) {
	q, c := startQueue(), new(cache)
	defer q.stop()
	for i := range 20 {
		q.enqueue(b, i < failures)
	}
	for range 7 {
		c.insert(b)
	}
	c.evict()
}

type plantedMistake struct {
	name   string
	run    func()
	marked string // the first line that says "unbalanced"
}

var plantedLeaks = []plantedMistake{
	{"an early return", sharedFiveTimes(send), "send: 5 retained, 4 released"},
	{"no release at all", sharedFiveTimes(func(b *buffer, _ bool) { peek(b) }), "peek: 5 retained, 0 released"},
	{"one call with no release", func() { shared(peek) }, "peek: 1 retained, 0 released"},
	{"no release at all, for two callers", func() {
		shared(func(b *buffer) { logRequest(b); logReply(b) })
	}, "peek: 2 retained, 0 released"},
	{"behind wrappers that nothing else balances", func() {
		l := lease{newBuffer()}
		defer l.b.Release()
		fiveTimes(func(fails bool) { compact(l, fails) })
	}, "lease.up: 5 retained, 0 released; lease.down: 0 retained, 4 released; together in compact: 5 retained, 4 released"},
	{"by the goroutine that takes over from two functions", func() {
		q := startQueue()
		defer q.stop()
		sharedFiveTimes(func(b *buffer, fails bool) {
			q.forward(b)
			q.forward(b)
			q.enqueue(b, fails)
		})()
	}, "(*queue).forward: 10 retained, 0 released; (*queue).enqueue: 5 retained, 0 released; deliver: 0 retained, 14 released"},
	{"in a goroutine's closure", sharedFiveTimes(sendLater), "sendLater: 5 retained, 4 released"},
	{"behind three wrappers", sharedFiveTimes(func(b *buffer, fails bool) {
		busyLease(lease{b})
		compact(lease{b}, fails)
	}), "compact: 5 retained, 4 released"},
	{"behind a wrapper that also releases", sharedFiveTimes(func(b *buffer, fails bool) {
		busyFirst(b, 0)
		busyFirst(b, -1)
		busyLast(b)
		search(b, fails)
	}), "search: 5 retained, 4 released"},
	{"beside references that are handed on", sharedFiveTimes(func(b *buffer, fails bool) {
		passAround(b, 0)
		send(b, fails)
	}), "send: 5 retained, 4 released"},
	{"by the goroutine that takes over", func() { shared(func(b *buffer) { passAround(b, 1) }) },
		"(*queue).enqueue: 20 retained, 0 released; deliver: 0 retained, 19 released"},
	{"by the goroutine that takes over, while the maker hands on too", func() {
		b := newBuffer()
		passAround(b, 1)
		consume(b)
	}, "(*queue).enqueue: 20 retained, 0 released; deliver: 0 retained, 19 released"},
	{"while the maker hands on", func() {
		b := newBuffer()
		fiveTimes(func(fails bool) { send(b, fails) })
		consume(b)
	}, "send: 5 retained, 4 released"},
	{"pooled", pooledFiveTimes(send), "send: 1 retained, 0 released"},
	{"pooled, by its maker", func() { fiveTimes(new(pool).decode) }, "(*pool).decode: 1 retained, 0 released"},
	{"pooled, by a goroutine that never touches the count", func() {
		q := startQueue()
		defer q.stop()
		pooledFiveTimes(q.enqueue)()
	}, "(*queue).enqueue: 1 retained, 0 released; deliver: 0 retained, 0 released"},
	{"of a slice, which holds its root", func() {
		var p pool
		root := p.Get()
		defer root.Release()
		fiveTimes(func(fails bool) {
			part := p.slice(root)
			defer part.Release()
			send(part, fails)
		})
	}, "send: 1 retained, 0 released"},
	{"of an owner of owners", func() {
		r := newRecord()
		defer r.refs.Release()
		fiveTimes(func(fails bool) { project(r, fails) })
	}, "project: 5 retained, 4 released"},
}

var plantedOverReleases = []plantedMistake{
	{"the maker's Release panics", func() {
		b := newBuffer()
		crowd(b)
		flush(b, false)
		flush(b, true)
		b.Release()
	}, "flush: 2 retained, 3 released"},
	{"a later Retain panics", sharedFiveTimes(flush), "flush: 4 retained, 5 released"},
	{"of a borrowed reference", sharedFiveTimes(checksum), "checksum: 0 retained, 1 released"},
	{"beside references that are handed on", sharedFiveTimes(func(b *buffer, fails bool) {
		passAround(b, 0)
		flush(b, fails)
	}), "flush: 4 retained, 5 released"},
	{"after close has cleared the value", pooledFiveTimes(flush), "flush: 1 retained, 2 released"},
	{"of a borrowed reference, after close has cleared the value", pooledFiveTimes(checksum), "checksum: 0 retained, 1 released"},
	{"after the pool has lent the value again", func() {
		var p pool
		p.serve(flush, false)
		stale := p.Get()
		stale.Release()
		p.serve(func(*buffer, bool) { checksum(stale, true) }, false)
	}, "checksum: 0 retained, 1 released"},
	{"after close has cleared a value that had a weak handle", pooledFiveTimes(func(b *buffer, fails bool) {
		weak := b.refs.Ref().Downgrade()
		defer weak.Release()
		flush(b, fails)
	}), "flush: 1 retained, 2 released"},
	{"by a maker that has given its reference away", func() {
		var p pool
		fiveTimes(func(fails bool) { p.produce(consume, fails) })
	}, "consume: 0 retained, 1 released; (*pool).produce: 1 retained, 1 released"},
}

// assertMarked checks that the first function to be marked is the guilty one, in
// the first lines of the report, and that no function that balances is marked.
func assertMarked(t *testing.T, report, marked string, within int) {
	t.Helper()
	report = strings.ReplaceAll(report, "cactustest.", "")
	before, after, _ := strings.Cut(report, "unbalanced: ")
	first, _, _ := strings.Cut(after, "\n")
	assert.Equal(t, marked, first, report)
	assert.Less(t, strings.Count(before, "\n"), within, report)
	assert.NotContains(t, report, "busy", report)
}

func TestPlantedLeakIsMarked(t *testing.T) {
	for _, m := range plantedLeaks {
		t.Run(m.name, func(t *testing.T) {
			assertMarked(t, checked(t, func(*testing.T) { m.run() }).errors, m.marked, 5)
		})
	}
}

func TestPlantedOverReleaseIsMarked(t *testing.T) {
	for _, m := range plantedOverReleases {
		t.Run(m.name, func(t *testing.T) {
			defer func() { assertMarked(t, fmt.Sprint(recover()), m.marked, 2) }()
			m.run()
		})
	}
}

func TestNothingUnbalancedIsLeftOut(t *testing.T) {
	report := checked(t, func(*testing.T) {
		sharedFiveTimes(func(b *buffer, fails bool) {
			passAround(b, 0)
			busyLease(lease{b})
			send(b, fails)
			sendLater(b, fails)
			compact(lease{b}, !fails)
			peek(b)
		})()
	}).errors
	var headings []string
	for line := range strings.Lines(strings.ReplaceAll(report, "cactustest.", "")) {
		if strings.Contains(line, " retained, ") {
			headings = append(headings, strings.TrimSpace(line))
		}
	}
	require.Equal(t, []string{
		"unbalanced: compact: 5 retained, 1 released",
		"unbalanced: send: 5 retained, 4 released",
		"unbalanced: sendLater: 5 retained, 4 released",
		"unbalanced: peek: 5 retained, 0 released",
		"handed on: (*queue).enqueue: 100 retained, 0 released; deliver: 0 retained, 100 released",
		"handed on: (*cache).insert: 35 retained, 0 released; (*cache).evict: 0 retained, 35 released",
		"in all: 1,341 retained, 1,330 released; 14 functions balance",
	}, headings)
}

func TestStackOfAStrayIsSaidToBeTheValues(t *testing.T) {
	do := worker(t)
	report := checked(t, func(*testing.T) { do(sharedFiveTimes(send)) }).errors
	assertMarked(t, report, "send: 5 retained, 4 released", 5)
	assert.Regexp(t, `did not start(?s:.*)\n    the stack that made it:\n      called from \S+/planted_test.go`, report)
}

func keep(s *arc.Scope, n arc.Node) { s.Hold(n) }

func TestForgottenHoldIsNamed(t *testing.T) {
	counted := checked(t, func(*testing.T) {
		shared(func(b *buffer) {
			defer arc.Hold(&b.refs).Release()
			keep(new(arc.Scope), &b.refs)
		})
	})
	assertMarked(t, counted.errors, "keep: 1 retained, 0 released", 5)

	boxed := checked(t, func(*testing.T) {
		r := arc.New(0)
		defer r.Release()
		keep(new(arc.Scope), r)
	})
	assert.Regexp(t, `not released: 1 handle from (Scope\.)?Hold at \S+/planted_test.go:\d+\n`, boxed.errors)
}
