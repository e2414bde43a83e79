package track

import (
	"math"
	"reflect"
	"runtime"
	"sync"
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
	odds Lot // the greatest that it follows
	self weak.Pointer[Sampler]
	// clock is that of the reports: real, even for a stop from inside a synctest bubble.
	// It is nil if the sampler has started in a bubble, where poll starts the reports.
	clock *time.Ticker

	mu        sync.Mutex
	report    func(Loss)                      // nil once stop is over
	followed  map[*sample]weak.Pointer[probe] // nil once stopped
	lost      []*sample                       // waiting for their reports
	reporting bool                            // a goroutine is working through lost
}

// stop waits for the reports in steps, and not for ever, since one may be its caller.
const stopStep, stopSteps = time.Millisecond, 1000

// Sample starts a Sampler. It calls report for one loss at a time, on a goroutine
// that lasts only while there are any. stop first reports what is lost already.
func Sample(oneIn int, report func(Loss)) (stop func()) {
	s := &Sampler{odds: math.MaxUint64 / Lot(oneIn), report: report, followed: map[*sample]weak.Pointer[probe]{}}
	s.self = weak.Make(s)
	if HasFakeClock() {
		s.poll(0, weak.Pointer[probe]{})
	} else {
		s.clock = time.NewTicker(stopStep) // which costs nothing until it is read
	}
	leave := enter(s, func(a *audience) *[]*Sampler { return &a.samplers })
	return func() {
		leave()
		s.stop()
	}
}

// HasFakeClock reports whether the caller is in a testing/synctest bubble, whose clock has
// no monotonic reading.
func HasFakeClock() bool {
	now := time.Now()
	return now == now.Round(0) //nolint:staticcheck // Equal would ignore that reading
}

// poll looks for losses from inside a bubble. Cleanups run outside, so they can neither wake
// a goroutine in it, nor start one that may use its channels. The pauses grow with the age of
// the sampler, and end after a century, so that a deadlock is still reported.
func (s *Sampler) poll(age time.Duration, canary weak.Pointer[probe]) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if canary.Value() == nil { // the collector has run
		canary = weak.Make(new(probe))
		s.findLostLocked()
	}
	s.startReportsLocked()
	if pause := max(10*time.Millisecond, age/1000); s.followed != nil && age < 100*365*24*time.Hour {
		time.AfterFunc(pause, func() { s.poll(age+pause, canary) })
	}
}

// stop takes a last look at the samples. It does not wait for their cleanups, which
// may be queued behind those of the program.
func (s *Sampler) stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	unlocked := func(f func()) {
		s.mu.Unlock()
		defer s.mu.Lock()
		f()
	}
	if len(s.followed) > 0 {
		unlocked(runtime.GC)
	}
	s.findLostLocked()
	s.followed = nil
	s.startReportsLocked()
	for i := 0; s.reporting && i < stopSteps; i++ {
		unlocked(s.pause)
	}
	s.lost, s.report = nil, nil
}

func (s *Sampler) pause() {
	if s.clock != nil {
		<-s.clock.C
	} else {
		time.Sleep(stopStep)
	}
}

func (s *Sampler) findLostLocked() {
	for made, p := range s.followed {
		if p.Value() == nil {
			s.loseLocked(made)
		}
	}
}

func (s *Sampler) loseLocked(made *sample) {
	delete(s.followed, made)
	s.lost = append(s.lost, made)
}

func (s *Sampler) startReportsLocked() {
	if !s.reporting && len(s.lost) > 0 {
		s.reporting = true
		go s.reportNext()
	}
}

// reportNext leaves each further loss to a new goroutine, so that a report which calls
// runtime.Goexit stops no other.
func (s *Sampler) reportNext() {
	if made, report := s.takeLost(); made != nil {
		defer func() { go s.reportNext() }()
		report(made.loss())
	}
}

func (s *Sampler) takeLost() (made *sample, report func(Loss)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.reporting = len(s.lost) > 0
	if s.reporting {
		made, s.lost[0], s.lost = s.lost[0], nil, s.lost[1:]
	}
	return made, s.report
}
