package bench

// These change no link inside a graph. Only handles and links from outside move.

import (
	"bytes"
	"os"
	"path/filepath"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/internal/testing/shapes"
)

// BenchmarkMove moves the only way into a cycle.
func BenchmarkMove(b *testing.B) {
	const n, warmUp = 1e5, 2000
	for _, heap := range []struct {
		peer  string
		moves []shapes.Shape
	}{{"arc", shapes.Moves(new(shapes.Arc))}, {"cactus", shapes.Moves(new(shapes.Cactus))}} {
		for _, shape := range heap.moves {
			b.Run(shape.Name+"/"+named(n, heap.peer), func(b *testing.B) {
				op, end := shape.Start(n)
				defer end()
				for range warmUp {
					op()
				}
				runtime.GC()
				for b.Loop() {
					op()
				}
				report(b, 1)
			})
		}
	}
}

// BenchmarkLoxWalk runs a script whose one variable steps about an automaton. Its peer has
// one more variable, which stays on the start.
func BenchmarkLoxWalk(b *testing.B) {
	dir := b.TempDir()
	output(b, "go", "build", "-C", "..", "-o", dir, "./examples/lox")
	walk, err := os.ReadFile("testdata/walk.lox")
	if err != nil {
		b.Fatal(err)
	}
	for i, text := range [][]byte{walk, bytes.Replace(walk, []byte("start = nil;"), nil, 1)} {
		peer := []string{"cactus", "fixed"}[i]
		script := filepath.Join(dir, peer+".lox")
		if err := os.WriteFile(script, text, 0o600); err != nil {
			b.Fatal(err)
		}
		b.Run(named(32_768, peer), func(b *testing.B) {
			for b.Loop() {
				output(b, filepath.Join(dir, "lox"), script)
			}
			report(b, 1)
		})
	}
}

// A part is one ring of a shared graph. Each goroutine reads one of its own.
const parts, partLen = 2, 1000

func inParts(b *testing.B, peer string, loop func(part, n int)) {
	var turn atomic.Int32
	together(b, peer, func(n int) { loop(int(turn.Add(1)%parts), n) })
}

type atomicPeer struct {
	atomicBuffer
	peer *atomicPeer
}

func ringsByHand() (first [parts]*atomicPeer) {
	for p := range first {
		ring := make([]*atomicPeer, partLen)
		for i := range ring {
			ring[i] = new(atomicPeer)
			ring[i].Retain()
		}
		for i, node := range ring {
			node.peer = ring[(i+1)%partLen]
		}
		first[p] = ring[0]
	}
	return first
}

// BenchmarkArcReadStep walks hand over hand, among values that only links keep alive.
func BenchmarkArcReadStep(b *testing.B) {
	root := arc.New(0)
	defer root.Release()
	var first [parts]arc.Ref[arcPeer]
	for p := range first {
		ring := make([]arc.Arc[arcPeer], partLen)
		for i := range ring {
			ring[i] = arc.New(arcPeer{})
		}
		first[p] = ring[0].Ref()
		arc.Adopt(root, first[p])
		for i, node := range ring {
			node.Get().peer.Set(node, ring[(i+1)%partLen])
		}
		_ = arc.CloseAll(ring)
	}
	inParts(b, "cactus", func(part, n int) {
		at := first[part].Clone()
		for range n {
			next := at.Get().peer.Clone()
			at.Release()
			at = next
		}
		at.Release()
	})
	byHand := ringsByHand()
	inParts(b, "counted", func(part, n int) {
		at := byHand[part]
		at.Retain()
		for range n {
			next := at.peer
			next.Retain()
			at.Release()
			at = next
		}
		at.Release()
	})
}

// BenchmarkArcReadCount retains and releases values that have no other reference, and one owner.
func BenchmarkArcReadCount(b *testing.B) {
	root := arc.New(0)
	defer root.Release()
	var values [parts][partLen]*pooledCount
	for p := range values {
		for i := range partLen {
			v := new(pooledCount)
			v.refs.Init(v, nil)
			arc.Adopt(root, &v.refs)
			v.refs.Release()
			values[p][i] = v
		}
	}
	inParts(b, "cactus", func(part, n int) {
		for i := range uint(n) {
			v := values[part][i%partLen]
			v.refs.Retain()
			v.refs.Release()
		}
	})
	var byHand [parts][partLen]*atomicBuffer
	for p := range byHand {
		for i := range partLen {
			byHand[p][i] = newAtomicBuffer(buffer{})
		}
	}
	inParts(b, "counted", func(part, n int) {
		for i := range uint(n) {
			v := byHand[part][i%partLen]
			v.Retain()
			v.Release()
		}
	})
}
