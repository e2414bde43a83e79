package container_test

import (
	"iter"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/cactustest"
	"github.com/cactus-rc/cactus/container"
)

// A node writes its name in a log when it is dropped, and then runs onDrop.
type node struct {
	name   string
	next   cactus.Link[node]
	kids   container.Slice[node]
	byName container.Map[string, node]
	log    *dropLog
	onDrop func()
}

type ref = cactus.Ref[node]

func (n *node) Drop() {
	if n.log != nil {
		*n.log = append(*n.log, n.name)
	}
	if n.onDrop != nil {
		n.onDrop()
	}
}

func cloneNode(n *node) node {
	c := *n
	c.name, c.kids, c.byName = n.name+"'", n.kids.Copy(), n.byName.Copy()
	return c
}

type dropLog []string

// newLog also makes t fail if a value outlives it.
func newLog(t *testing.T) *dropLog {
	t.Helper()
	cactustest.CheckLeaks(t)
	return new(dropLog)
}

func (l *dropLog) node(name string) cactus.Rc[node] { return cactus.New(node{name: name, log: l}) }

// take returns the names since the last call.
func (l *dropLog) take() []string {
	names := *l
	*l = nil
	return names
}

// parent returns a node whose Slice has the only references to these.
func (l *dropLog) parent(names ...string) (cactus.Rc[node], *container.Slice[node]) {
	p := l.node("parent")
	for _, name := range names {
		kid := l.node(name)
		p.Get().kids.Append(p, kid)
		kid.Release()
	}
	return p, &p.Get().kids
}

// directory is parent for the Map.
func (l *dropLog) directory(names ...string) (cactus.Rc[node], *container.Map[string, node]) {
	p := l.node("parent")
	for _, name := range names {
		kid := l.node(name)
		p.Get().byName.Set(p, name, kid)
		kid.Release()
	}
	return p, &p.Get().byName
}

func names[K any](all iter.Seq2[K, ref]) (names []string) {
	for _, n := range all {
		names = append(names, n.Get().name)
	}
	return names
}

func panicOf(f func()) (p any) {
	defer func() { p = recover() }()
	f()
	return nil
}

// misuseOf requires that f panics with an error that names the call and the type.
func misuseOf(t *testing.T, call string, f func()) error {
	t.Helper()
	err, _ := panicOf(f).(error)
	require.ErrorContains(t, err, call)
	require.ErrorContains(t, err, "container_test.node")
	return err
}

func liveBytes() int {
	var m runtime.MemStats
	runtime.GC()
	runtime.GC() // empties the pools
	runtime.ReadMemStats(&m)
	return int(m.HeapAlloc)
}
