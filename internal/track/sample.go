package track

import (
	"math"
	"reflect"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
	"weak"
)

// A Loss is a value or a handle that the Go collector has freed before its end.
type Loss struct {
	Type  reflect.Type
	Stack []uintptr // that made it, from the user's frame
	// Owned says that the value has lived by links alone, so its owner may be the cause.
	Owned bool
}

// A Sampler follows some of the new values or, if [Debug], of the new handles, and
// reports each that the Go collector frees before it has ended.
type Sampler struct {
	odds   Lot // the greatest that it follows
	report func(Loss)

	mu        sync.Mutex
	followed  map[*sample]weak.Pointer[probe] // nil once stopped
	lost      []*sample                       // waiting for their reports
	reporting bool                            // a goroutine is working through lost
}

// stopWait bounds the wait for the reports, one of which may be the caller of stop.
const stopWait = time.Second

// Sample starts a Sampler. It calls report for one loss at a time, on a goroutine
// that lasts only while there are any. stop first reports what is lost already.
func Sample(oneIn int, report func(Loss)) (stop func()) {
	s := &Sampler{odds: math.MaxUint64 / Lot(oneIn), report: report, followed: map[*sample]weak.Pointer[probe]{}}
	leave := enter(s, func(a *audience) *[]*Sampler { return &a.samplers })
	return func() {
		leave()
		s.collect()
		// It polls, as a channel could not be shared with a synctest bubble's outside.
		for deadline := time.Now().Add(stopWait); s.isReporting() && time.Now().Before(deadline); {
			time.Sleep(stopWait / 1000)
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		s.lost = nil
	}
}

// collect takes a last look at the samples. It does not wait for their cleanups, which
// may be queued behind those of the program.
func (s *Sampler) collect() {
	s.mu.Lock()
	isIdle := len(s.followed) == 0
	s.mu.Unlock()
	if !isIdle {
		runtime.GC()
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for made, p := range s.followed {
		if p.Value() == nil {
			s.loseLocked(made)
		}
	}
	s.followed = nil
}

func (s *Sampler) loseLocked(made *sample) {
	delete(s.followed, made)
	s.lost = append(s.lost, made)
	if !s.reporting {
		s.reporting = true
		go s.reportNext()
	}
}

// reportNext leaves each further loss to a new goroutine, so that a report which calls
// runtime.Goexit stops no other.
func (s *Sampler) reportNext() {
	if made := s.takeLost(); made != nil {
		defer func() { go s.reportNext() }()
		s.report(made.loss())
	}
}

func (s *Sampler) takeLost() (made *sample) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.reporting = len(s.lost) > 0
	if s.reporting {
		made, s.lost[0], s.lost = s.lost[0], nil, s.lost[1:]
	}
	return made
}

func (s *Sampler) isReporting() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.reporting
}

// A sample is what is needed to report a loss. It must not lead to what is lost.
type sample struct {
	sampler *Sampler
	typ     reflect.Type
	owned   atomic.Bool
	stack   [64]uintptr
	depth   int
}

// freed is the cleanup of the sample's probe.
func (made *sample) freed() {
	s := made.sampler
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, ok := s.followed[made]; ok {
		s.loseLocked(made)
	}
}

func (made *sample) loss() Loss {
	var site Site
	copy(site[:], made.stack[:made.depth])
	return Loss{made.typ, made.stack[site.Depth():made.depth], made.owned.Load()}
}
