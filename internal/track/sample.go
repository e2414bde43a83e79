package track

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"runtime"
	"sync/atomic"

	"github.com/cactus-rc/cactus/internal/graph"
)

// A Sampler follows some of the new values or, if [Debug], of the new handles, and
// reports each that the Go collector frees before it has ended.
type Sampler struct {
	odds    uint64 // the greatest random number that draws
	report  func(typ reflect.Type, stack []uintptr)
	stopped atomic.Bool
	salt    atomic.Uint64
}

// Sample starts a Sampler. It calls report on a goroutine of the runtime's.
func Sample(oneIn int, report func(typ reflect.Type, stack []uintptr)) (stop func()) {
	s := &Sampler{odds: math.MaxUint64 / uint64(oneIn), report: report}
	s.salt.Store(rand.Uint64())
	leave := enter(s, func(a *audience) *[]*Sampler { return &a.samplers })
	return func() {
		s.stopped.Store(true)
		leave()
	}
}

func (s *Sampler) draws() bool { return rand.Uint64() <= s.odds }

// drawsBox is draws for a new box, whose address is a cheaper source of chance. A
// new salt after each draw keeps the same addresses from being drawn for ever.
func (s *Sampler) drawsBox(at uintptr) bool {
	high, low := bits.Mul64(uint64(at)^s.salt.Load(), golden)
	return (high^low)*golden <= s.odds
}

// golden is 2⁶⁴ divided by the golden ratio, which spreads nearby numbers well.
const golden = 0x9e3779b97f4a7c15

// A sample is what is needed to report a leak. It must not lead to what leaks.
type sample struct {
	sampler *Sampler
	typ     reflect.Type
	stack   [64]uintptr
	depth   int
}

func (s *sample) lost() {
	if !s.sampler.stopped.Load() {
		var site Site
		copy(site[:], s.stack[:s.depth])
		s.sampler.report(s.typ, s.stack[site.Depth():s.depth])
	}
}

// A probe is freed with what it is part of, and is then reported unless it has ended.
type probe struct {
	cleanup runtime.Cleanup
	watch   graph.Watch
}

func (s *Sampler) newProbe(typ reflect.Type) *probe {
	p, made := new(probe), &sample{sampler: s, typ: typ}
	made.depth = runtime.Callers(1, made.stack[:])
	p.cleanup = runtime.AddCleanup(p, (*sample).lost, made)
	return p
}

func (p *probe) end() {
	p.cleanup.Stop()
	runtime.KeepAlive(p)
}

// follow puts a probe in b's vertex, so that the values that are not drawn need
// not be looked up as they die.
func (s *Sampler) follow(b Box) {
	p := s.newProbe(b.Type())
	b.WithVertex(func(v *graph.Vertex) {
		if b.Alive() {
			p.watch.Follow(v, p)
		} else {
			p.end()
		}
	})
}

// Tombstoned implements graph.Watcher.
func (p *probe) Tombstoned() (gone func()) {
	p.end()
	return nil
}

// Probes follow one handle, for the samplers that have drawn it.
type Probes []*probe

// SampleHandle returns the probes for a new strong handle to b. Only the handle may
// point at them.
func SampleHandle(b Box) (all Probes) {
	for _, s := range current().samplers {
		if s.draws() && b.Alive() {
			all = append(all, s.newProbe(b.Type()))
		}
	}
	return all
}

// End says that the handle has been released.
func (all Probes) End() {
	for _, p := range all {
		p.end()
	}
}
