package correct

import (
	"fmt"
	"sync"

	"github.com/cactus-rc/cactus/arc"
)

type service struct {
	config func() arc.Arc[int]
	load   func() (arc.Arc[int], error)
}

func newService() *service {
	return &service{config: sync.OnceValue(func() arc.Arc[int] { return arc.New(1) })}
}

func (s *service) port() int {
	c := s.config()
	return *c.Get()
}

func (s *service) current() arc.Arc[int] { return s.config() }

func (s *service) usesLazyHandles(get func() arc.Arc[int]) error {
	s.config()
	c := s.current()
	c = get()
	d, err := s.load()
	if err != nil {
		return err
	}
	fmt.Println(*c.Get(), *d.Get(), *s.config().Get())
	return nil
}

type provider interface{ Provide() arc.Arc[int] }

func provided(p provider) int {
	r := p.Provide()
	return *r.Get()
}

// A settings has a Close, and only borrows its handle.
type settings struct{ r arc.Arc[int] }

func (*settings) Close() {}

func (s *service) settings() *settings { return &settings{s.config()} }
