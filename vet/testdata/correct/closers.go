package correct

import (
	"io"

	"github.com/cactus-rc/cactus"
)

type (
	player interface{ play() }
	tuner  interface{ tune() }
	track  struct{}
)

func (*track) play() {}

func (*track) tune() {}

func (*track) Close() error { return nil }

func closerBehindInterface() cactus.Rc[player] { return cactus.NewCloser[player](&track{}) }

func closedThroughAssertion() error {
	r := cactus.New[tuner](&track{})
	defer r.Release()
	if c, ok := r.Value().(io.Closer); ok {
		return c.Close()
	}
	return nil
}

func closedByItsVariable() {
	t := &track{}
	defer t.Close()
	var p player = t
	r := cactus.New(p)
	r.Release()
}

func lentAsReader(file io.ReadCloser) cactus.Rc[io.Reader] { return cactus.New[io.Reader](file) }

func (t *track) lentAsPlayer() cactus.Rc[player] { return cactus.New[player](t) }
