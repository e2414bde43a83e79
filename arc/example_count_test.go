package arc_test

import (
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/cactus-rc/cactus/arc"
)

// A HandTable is a Table that is counted by hand.
type HandTable struct {
	refs atomic.Int32
	name string
}

func OpenHandTable(name string) *HandTable {
	t := &HandTable{name: name}
	t.refs.Store(1)
	return t
}

func (t *HandTable) IncrRef() { t.refs.Add(1) }

func (t *HandTable) DecrRef() error {
	if t.refs.Add(-1) == 0 {
		return t.remove()
	}
	return nil
}

func (t *HandTable) remove() error {
	fmt.Println("remove", t.name)
	return nil
}

// This is the example of Count, written with an atomic counter in its place.
func ExampleCount_byHand() {
	t := OpenHandTable("000001.sst")
	t.IncrRef()
	fmt.Println(t.DecrRef())
	fmt.Println(t.DecrRef())
	fmt.Println("done with", t.name)

	// Output:
	// <nil>
	// remove 000001.sst
	// <nil>
	// done with 000001.sst
}

// A Table stands for a file that is removed when its last user has finished.
type Table struct {
	refs arc.Count[Table]
	name string
}

func OpenTable(name string) *Table {
	t := &Table{name: name}
	t.refs.Init(t, (*Table).remove)
	return t
}

func (t *Table) IncrRef()       { t.refs.Retain() }
func (t *Table) DecrRef() error { return t.refs.Close() }

func (t *Table) remove() error {
	fmt.Println("remove", t.name)
	return nil
}

// Callers keep their *Table, IncrRef and DecrRef.
func ExampleCount() {
	t := OpenTable("000001.sst")
	t.IncrRef()
	fmt.Println(t.DecrRef())
	fmt.Println(t.DecrRef())
	fmt.Println("done with", t.name) // a counted value is never zeroed

	// Output:
	// <nil>
	// remove 000001.sst
	// <nil>
	// done with 000001.sst
}

// A stream owns the stream that runs the other way.
type stream struct {
	refs    arc.Count[stream]
	reverse arc.Link[*stream]
	name    string
}

func newStream(name string) *stream {
	s := &stream{name: name}
	s.refs.Init(s, func(s *stream) error {
		fmt.Println("close", s.name)
		return nil
	})
	return s
}

// Two values that are counted by hand and own each other are never closed. With
// links, the last release from outside closes both.
func ExampleCount_cycle() {
	in, out := newStream("in"), newStream("out")
	in.reverse.Set(&in.refs, &out.refs)
	out.reverse.Set(&out.refs, &in.refs)

	out.refs.Release()
	fmt.Println("still open:", in.reverse.Value().name)
	in.refs.Release()

	// Unordered output:
	// still open: out
	// close in
	// close out
}

// A packet goes back to its pool when its last user has finished.
type packet struct {
	refs arc.Count[packet]
	data []byte
}

var packets = sync.Pool{New: func() any { return new(packet) }}

func newPacket(text string) *packet {
	p := packets.Get().(*packet)
	p.data = append(p.data[:0], text...)
	p.refs.Init(p, (*packet).recycle)
	return p
}

func (p *packet) recycle() error {
	fmt.Printf("recycle %s\n", p.data)
	packets.Put(p) // last, since another goroutine may take p at once
	return nil
}

// Each Init starts a new life of the value, and allocates nothing.
func ExampleCount_pool() {
	for _, text := range []string{"ping", "pong"} {
		p := newPacket(text)
		fmt.Printf("send %s\n", p.data)
		p.refs.Release()
	}

	// Output:
	// send ping
	// recycle ping
	// send pong
	// recycle pong
}

// TryRetain is for a pointer that has no reference behind it, as in a lookup table.
func ExampleCount_TryRetain() {
	t := OpenTable("index")
	read := func() {
		if !t.refs.TryRetain() {
			fmt.Println("too late")
			return
		}
		defer t.refs.Release()
		fmt.Println("read", t.name)
	}
	read()
	t.refs.Release()
	read()

	// Output:
	// read index
	// remove index
	// too late
}
