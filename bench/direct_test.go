package bench

// Unlike the shapes, these call each peer directly, as a program would.

import (
	"testing"

	"github.com/cactus-rc/cactus"
)

// drops is what every destructor here does.
var drops int

type resource struct {
	_  []byte
	id int
}

func (*resource) Drop() { drops++ }

type countedResource struct {
	refs int32
	resource
}

func (r *countedResource) Retain() { r.refs++ }

func (r *countedResource) Release() {
	if r.refs--; r.refs == 0 {
		r.Drop()
	}
}

// The sinks keep each peer's values on the heap.
var (
	rcSink      cactus.Ref[resource]
	countedSink *countedResource
	bareSink    *resource
)

// direct times a loop that does b.N operations of the given units each.
func direct(b *testing.B, n int, peer string, units int, loop func(b *testing.B)) {
	b.Run(named(n, peer), func(b *testing.B) {
		b.ReportAllocs()
		loop(b)
		report(b, units)
	})
}

func BenchmarkNewRelease(b *testing.B) {
	direct(b, 1, "cactus", 1, func(b *testing.B) {
		for i := range b.N {
			r := cactus.New(resource{id: i})
			rcSink = r.Ref()
			r.Release()
		}
	})
	direct(b, 1, "counted", 1, func(b *testing.B) {
		for i := range b.N {
			r := &countedResource{1, resource{id: i}}
			countedSink = r
			r.Release()
		}
	})
	direct(b, 1, "bare", 1, func(b *testing.B) {
		for i := range b.N {
			bareSink = &resource{id: i}
		}
	})
	direct(b, 1, "cleanup", 1, func(b *testing.B) {
		c := new(cleanups)
		for i := range b.N {
			addCleanup(c, &resource{id: i})
		}
		c.wait(b, 0)
	})
}

// Handles are cloned from a table, as in a program: on a single box, the loop
// would time one chain of dependent stores and nothing else.
const tableLen = 64

func BenchmarkCloneRelease(b *testing.B) {
	var handles [tableLen]cactus.Rc[resource]
	var weaks [tableLen]cactus.Weak[resource]
	var pointers [tableLen]*countedResource
	for i := range tableLen {
		handles[i] = cactus.New(resource{})
		weaks[i] = handles[i].Downgrade()
		pointers[i] = &countedResource{refs: 1}
	}
	direct(b, 1, "cactus", 1, func(b *testing.B) {
		for i := range uint(b.N) {
			r := handles[i%tableLen].Clone()
			r.Get().id++
			r.Release()
		}
	})
	direct(b, 1, "counted", 1, func(b *testing.B) {
		for i := range uint(b.N) {
			r := pointers[i%tableLen]
			r.Retain()
			r.id++
			r.Release()
		}
	})
	direct(b, 1, "upgrade", 1, func(b *testing.B) {
		for i := range uint(b.N) {
			r, _ := weaks[i%tableLen].Upgrade()
			r.Get().id++
			r.Release()
		}
	})
}
