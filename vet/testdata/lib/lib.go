// Package lib is what the other test packages know only through facts.
package lib

import (
	"errors"

	"github.com/cactus-rc/cactus"
)

type Node struct {
	Name       string
	N          int
	Next, Prev cactus.Link[Node]
	Kids       []cactus.Link[Node]
}

type (
	Handle = cactus.Rc[Node]
	Weak   = cactus.Weak[Node]
)

var ErrMissing = errors.New("missing")

func New(name string) Handle { return cactus.New(Node{Name: name}) }

func Open(name string) (Handle, error) {
	if name == "" {
		return Handle{}, ErrMissing
	}
	return New(name), nil
}

func Name(r Handle) string { return r.Get().Name }

func Names(rs ...Handle) (names []string) {
	for _, r := range rs {
		names = append(names, Name(r))
	}
	return names
}

func Close(r Handle) { r.Release() }

func CloseAll(rs ...Handle) {
	for i := range rs {
		rs[i].Release()
	}
}

func Attach(owner, child cactus.Node) { cactus.Adopt(owner, child) }

func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type Pool struct{ free []Handle }

func (p *Pool) Put(r Handle) { p.free = append(p.free, r) }

func (p *Pool) Peek() Handle { return p.free[len(p.free)-1] }

func (p *Pool) Pop() Handle {
	r := p.free[len(p.free)-1]
	p.free = p.free[:len(p.free)-1]
	return r
}

type Stack[T any] struct{ items []T }

func (s *Stack[T]) Push(v T) { s.items = append(s.items, v) }

func (s *Stack[T]) Top() T { return s.items[len(s.items)-1] }

// A Lease wraps a handle.
type Lease struct {
	r      Handle
	closed bool
}

func Acquire(name string) (*Lease, error) {
	r, err := Open(name)
	if err != nil {
		return nil, err
	}
	return &Lease{r: r}, nil
}

func (l *Lease) Name() string { return l.r.Get().Name }

func (l *Lease) Close() error {
	if l.closed {
		return nil
	}
	l.closed = true
	return l.r.Close()
}

// An Index keeps the handles that it is given, and lends them.
type Index struct{ byName map[string]Handle }

func (x *Index) Add(name string, r Handle) { x.byName[name] = r }

func (x *Index) TryAdd(name string, r Handle) error {
	if name == "" {
		return ErrMissing
	}
	x.Add(name, r)
	return nil
}

func (x *Index) Find(name string) (Handle, bool) {
	r, ok := x.byName[name]
	return r, ok
}

func (x *Index) Remove(name string) { delete(x.byName, name) }

var current Handle

func SetCurrent(r Handle) { current = r }

func ClearCurrent() { current = Handle{} }

type File struct{}

func (*File) Close() error { return nil }

func OpenFile() (cactus.Rc[*File], error) { return cactus.NewCloser(new(File)), nil }
