package inspect

import (
	"reflect"
	"runtime/pprof"
	"sync"

	"github.com/cactus-rc/cactus/internal/track"
)

// StartProfile starts to record each new value until it is dropped or
// unwrapped, and returns the profile of those that are alive, by the stack that
// made them. The profile is registered as "cactus.live", so net/http/pprof serves
// it at /debug/pprof/cactus.live. If it is on already, it stays as it is.
//
// While the profile is on, making a value takes a stack trace and a lock, and
// dropping one takes the lock. It keeps no value from the Go collector: one that
// leaked stays in the count after its memory has gone.
//
// StartProfile, [StopProfile] and the profile's WriteTo and Count may be called
// from any goroutine, while others use their graphs.
func StartProfile() *pprof.Profile {
	switching.Lock()
	defer switching.Unlock()
	if running == nil {
		running = &recorder{profile: liveProfile(), samples: map[uintptr]sample{}}
		running.unobserve = track.Observe(running)
	}
	return running.profile
}

// StopProfile stops the recording and empties the profile, so write that first.
// It does nothing if the profile is off.
func StopProfile() {
	switching.Lock()
	defer switching.Unlock()
	if running != nil {
		running.stop()
		running = nil
	}
}

var (
	liveProfile = sync.OnceValue(func() *pprof.Profile { return pprof.NewProfile("cactus.live") })

	switching sync.Mutex
	running   *recorder
)

// A recorder is the [track.Observer] for one run of the profile. It knows a box
// only by its address, lest it turn a leak of counts into a leak of memory.
type recorder struct {
	profile   *pprof.Profile
	unobserve func()

	mu        sync.Mutex
	next      sample
	samples   map[uintptr]sample // nil once stopped
	collected []sample           // of leaked boxes whose address has been reused
}

// A sample is the key of a value in the profile. It stays when the value moves.
type sample uint64

func address(b track.Box) uintptr { return reflect.ValueOf(b).Pointer() }

// Blind implements [track.BlindObserver].
func (*recorder) Blind() {}

func (r *recorder) Made(b track.Box) {
	skip := 1 + track.Here().Depth() // Add counts its own frame
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.samples != nil {
		r.next++
		r.profile.Add(r.next, skip)
		r.put(address(b), r.next)
	}
}

func (r *recorder) Moved(from, to track.Box) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if s, ok := r.take(address(from)); ok {
		r.put(address(to), s)
	} else if s, ok := r.take(address(to)); ok {
		r.collected = append(r.collected, s)
	}
}

func (r *recorder) Gone(b track.Box) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if s, ok := r.take(address(b)); ok {
		r.profile.Remove(s)
	}
}

func (r *recorder) put(addr uintptr, s sample) {
	if old, ok := r.samples[addr]; ok {
		r.collected = append(r.collected, old)
	}
	r.samples[addr] = s
}

func (r *recorder) take(addr uintptr) (sample, bool) {
	s, ok := r.samples[addr]
	delete(r.samples, addr)
	return s, ok
}

func (r *recorder) stop() {
	r.unobserve()
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, s := range r.samples {
		r.profile.Remove(s)
	}
	for _, s := range r.collected {
		r.profile.Remove(s)
	}
	r.samples, r.collected = nil, nil
}
