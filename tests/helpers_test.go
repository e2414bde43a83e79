package tests

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/asan"
	"github.com/cactus-rc/cactus/internal/track"
)

// A node writes its name in a log when it is dropped, and then runs onDrop.
type node struct {
	name   string
	next   Link[node]
	log    *dropLog
	onDrop func(*node)
}

func (n *node) Drop() {
	*n.log = append(*n.log, n.name)
	if n.onDrop != nil {
		n.onDrop(n)
	}
}

type dropLog []string

func (l *dropLog) node(name string) Rc[node] { return New(node{name: name, log: l}) }

// ring links the named nodes in a ring, and returns the only handle, to the first.
func (l *dropLog) ring(onDrop func(*node), names ...string) Rc[node] {
	first := l.node(names[0])
	last := first.Ref()
	for _, name := range names[1:] {
		n := l.node(name)
		n.Get().onDrop = onDrop
		last.Get().next.Set(last, n)
		last = n.Ref()
		n.Release()
	}
	first.Get().onDrop = onDrop
	last.Get().next.Set(last, first)
	return first
}

func copyOf[T any](p *T) T { return *p }

func panicOf(f func()) (p any) {
	defer func() { p = recover() }()
	f()
	return nil
}

// endOf runs f on a goroutine of its own, so that f may call runtime.Goexit.
func endOf(f func()) (panicked any, returned bool) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer func() { panicked = recover() }()
		f()
		returned = true
	}()
	<-done
	return panicked, returned
}

// requireMisuse requires that f panics with cause, naming the call and tests.node.
func requireMisuse(t *testing.T, cause error, call string, f func()) {
	t.Helper()
	err, _ := panicOf(f).(error)
	require.ErrorIs(t, err, cause)
	require.ErrorContains(t, err, call)
	require.ErrorContains(t, err, "tests.node")
}

func counts(r interface {
	StrongCount() int
	WeakCount() int
},
) [2]int {
	return [2]int{r.StrongCount(), r.WeakCount()}
}

func skipIfDebug(t *testing.T) {
	if track.Debug || asan.Enabled {
		t.Skip("cactusdebug and -asan allocate more")
	}
}
