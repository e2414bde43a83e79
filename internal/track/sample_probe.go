package track

import (
	"reflect"
	"runtime"
	"sync/atomic"
	"weak"

	"github.com/cactus-rc/cactus/internal/graph"
)

// A sample is what is needed to report a loss. As the argument of a cleanup, it must not
// lead to what is lost, which the sampler's report may do.
type sample struct {
	sampler weak.Pointer[Sampler]
	typ     reflect.Type
	owned   atomic.Bool
	stack   [64]uintptr
	depth   int
}

// end stops following the sample, unless that has happened.
func (made *sample) end(isLost bool) {
	s := made.sampler.Value()
	if s == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, ok := s.followed[made]; !ok || !isLost {
		delete(s.followed, made)
	} else if s.loseLocked(made); s.clock != nil {
		s.startReportsLocked()
	}
}

func (made *sample) loss() Loss {
	var site Site
	copy(site[:], made.stack[:made.depth])
	return Loss{made.typ, made.stack[site.Depth():made.depth], made.owned.Load()}
}

// A probe is freed with what it is part of, and is then reported unless it has ended.
type probe struct {
	sample  *sample
	cleanup runtime.Cleanup
	watch   graph.Watch
}

func (s *Sampler) newProbe(typ reflect.Type) *probe {
	made := &sample{sampler: s.self, typ: typ}
	made.depth = runtime.Callers(1, made.stack[:])
	p := &probe{sample: made}
	p.cleanup = runtime.AddCleanup(p, func(made *sample) { made.end(true) }, made)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.followed != nil {
		s.followed[made] = weak.Make(p)
	}
	return p
}

func (p *probe) end() {
	p.cleanup.Stop()
	p.sample.end(false)
	runtime.KeepAlive(p)
}

// follow puts a probe in b's vertex, so that the values that are not drawn need
// not be looked up as they die.
func (s *Sampler) follow(b Box) {
	p := s.newProbe(Type(b))
	b.Header().WithVertex(b, func(v *graph.Vertex) {
		if b.Header().IsAlive() {
			p.watch.Follow(v, p)
		} else {
			p.end()
		}
	})
}

// Tombstoned implements graph.Watcher.
func (p *probe) Tombstoned() graph.Awaiter {
	p.end()
	return nil
}

// Unhandled tells the samplers that v's value has lost its last handle.
func Unhandled(v *graph.Vertex) {
	for w := range v.Followers() {
		if p, ok := w.(*probe); ok {
			Probes{p}.Unhandled()
		}
	}
}

// Probes follow one handle, or one life of a Count, for the samplers that have drawn
// it. Nothing else may point at them.
type Probes []*probe

// SampleValue returns the probes for a new life of a Count.
func SampleValue(typ reflect.Type, lot Lot) (all Probes) {
	for _, s := range current().samplers {
		if lot <= s.odds {
			all = append(all, s.newProbe(typ))
		}
	}
	return all
}

// Unhandled says that whoever made the value has let go of it, and others may keep it.
func (all Probes) Unhandled() {
	for _, p := range all {
		p.sample.owned.Store(true)
	}
}

// End says that the handle has been released, or that the life is over.
func (all Probes) End() {
	for _, p := range all {
		p.end()
	}
}
