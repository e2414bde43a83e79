// Package memory refuses an allocation before the system does, since Go cannot
// recover from that.
package memory

import (
	"errors"
	"runtime"
	"runtime/metrics"
)

// ErrExhausted is a refusal, in the words of Lox.
var ErrExhausted = errors.New("Out of memory.") //nolint:staticcheck // Lox's errors are sentences

// Limits bound the heap of the whole process. Zero is no bound.
type Limits struct {
	// Live bounds what is left after a collection.
	Live Size

	// Mapped bounds the address space that Go has taken. It gives none back, and
	// what is free may lie in pieces, so only a block that fits in the rest is safe.
	Mapped Size

	// Total is all that the process can get, for the heap and for Go's own stacks.
	Total Size
}

// slack is the unit in which the heap may pass Live. Garbage gets one, so that
// collections are not back to back, and each step of Priority another.
func (l Limits) slack() Size { return max(l.Live/32, 256*kib) }

// usual returns what may be live at priority p.
func (l Limits) usual(p Priority) Size { return l.Live + Size(p)*l.slack() }

// Peak returns the most that a [Meter] lets the heap hold, garbage included, unless
// it has to move a reserve.
func (l Limits) Peak() Size { return l.usual(Cleanup) + l.slack() }

// A Priority says who is allocating. Each has a reserve that those before it cannot
// use up.
type Priority int

// The priorities.
const (
	Script Priority = iota
	Input           // the next entry at a prompt may be what frees memory
	Cleanup
)

const (
	// maxBatch is the most that is reserved between two measurements.
	maxBatch = 4 * mib

	// largeBlock is the size from which a block may not find room among others.
	largeBlock = 1 * mib

	// stackOverhead allows for Go rounding a stack up to a power of two, and for the
	// smaller stacks that it outgrew.
	stackOverhead = 4
)

// A Meter is asked before each allocation. It measures the real heap now and then,
// so the sizes that it is told may be rough, and nothing is ever given back.
type Meter struct {
	Limits

	priority  Priority
	credit    Size // what may be reserved before the next measurement
	spare     Size // what the last measurement left for Expect
	epoch     int  // counts measurements
	used      Size // the heap at the last measurement
	collected Size // the heap after the last collection
	refusals  int  // since a collection last made room
	samples   [3]metrics.Sample

	// A priority can find its reserve gone: dropping a large cycle takes memory that
	// nobody asks for, and deinits may keep what they made. The reserve then starts
	// anew from there, but only once until the heap is under the usual limit again.
	moved [Cleanup + 1]Size // the limit of each priority that has moved, or 0
}

// Reserve asks for n bytes that are about to be allocated.
func (m *Meter) Reserve(n int) error {
	if m.credit -= Size(n); m.credit < 0 {
		return m.measure(Size(n))
	}
	return nil
}

// Take is the quick part of Reserve. It reports whether the caller must go on to
// Reserve, unless it finds that it needs no memory after all.
func (m *Meter) Take(n int) bool {
	m.credit -= Size(n)
	return m.credit < 0
}

// Expect asks for a block of n bytes that may or may not be allocated, such as the
// next array of a growing slice. The answer holds until Epoch changes.
func (m *Meter) Expect(n Size) error {
	if m.spare -= n; m.spare < 0 {
		return m.measure(n)
	}
	return nil
}

// SetPriority says who allocates from now on.
func (m *Meter) SetPriority(p Priority) {
	m.priority = p
	if m.used > m.Live+Size(p)*m.slack() { // the credit may be from a reserve
		m.credit, m.spare = 0, 0
	}
}

// Epoch returns a number that changes at each measurement.
func (m *Meter) Epoch() int { return m.epoch }

// Refusing reports whether no collection has made room since the last refusal. Work
// that needs no memory should not ask then, since refusals make collections rarer.
func (m *Meter) Refusing() bool { return m.refusals > 0 }

// Fits reports whether the heap and Go's stack could grow by so much as things stand.
// It reserves nothing, collects nothing and is no refusal.
func (m *Meter) Fits(heap, stack Size) bool {
	used, mapped := m.read()
	inLimit := m.Live == 0 || used+heap+stack <= m.limit()
	return inLimit && (m.Total == 0 || mapped+heap+stackOverhead*stack <= m.Total)
}

// Retry says that much may have been freed since the last refusal.
func (m *Meter) Retry() { m.refusals = 0 }

// limit returns what may be live at the present priority.
func (m *Meter) limit() Size { return max(m.usual(m.priority), m.moved[m.priority]) }

func (m *Meter) measure(need Size) error {
	m.epoch++
	if m.Live == 0 {
		m.credit, m.spare = unbounded, unbounded
		return nil
	}
	m.credit, m.spare = 0, 0
	slack, space := m.slack(), unbounded
	if m.Mapped > 0 {
		space = m.Mapped
	}

	used, mapped := m.read()
	for p := Input; p <= Cleanup; p++ {
		if used <= m.usual(p) {
			m.moved[p] = 0
		}
	}
	limit := m.limit()
	move := m.priority > Script && m.moved[m.priority] == 0 && used > limit
	// Garbage must not take the address space that the next such block needs.
	crowded := need >= largeBlock && used+2*need > space && used > m.collected+slack
	if used+need > limit+slack || crowded {
		if !m.worthCollecting() && !move {
			return m.refuse()
		}
		runtime.GC()
		used, mapped = m.read()
		if move {
			m.moved[m.priority] = used + slack/4
			limit = m.limit()
		}
		m.collected = used
		if used+need > limit {
			return m.refuse()
		}
		m.refusals = 0
	}
	if need >= largeBlock && mapped+need > space {
		return m.refuse()
	}
	m.spare = min(limit+slack-used, max(space-mapped, largeBlock)) - need
	m.credit = min(m.spare, slack, maxBatch)
	return nil
}

// worthCollecting backs off while refusals go on, or else a million deinits that
// each want memory would take a million collections.
func (m *Meter) worthCollecting() bool { return m.refusals&(m.refusals-1) == 0 }

func (m *Meter) refuse() error {
	m.refusals++
	return ErrExhausted
}

// read returns the size of the heap's pages that are in use, and of all mappings.
func (m *Meter) read() (used, mapped Size) {
	m.samples[0].Name = "/memory/classes/heap/objects:bytes"
	m.samples[1].Name = "/memory/classes/heap/unused:bytes"
	m.samples[2].Name = "/memory/classes/total:bytes"
	metrics.Read(m.samples[:])
	m.used = Size(m.samples[0].Value.Uint64() + m.samples[1].Value.Uint64())
	return m.used, Size(m.samples[2].Value.Uint64())
}
