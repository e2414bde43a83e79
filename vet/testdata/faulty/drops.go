package faulty

import (
	"io"
	"os"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/arc"
)

type failing struct{}

func (failing) Drop() error { return nil }

type socket struct{}

func (*socket) Close() error { return nil }

type buffer struct{}

func (*buffer) Drop() {}

func (*buffer) Read([]byte) (int, error) { return 0, io.EOF }

type generically[T any] struct{ v T }

func neverRun(f *os.File, n cactus.Rc[int]) []any {
	return []any{
		cactus.New(failing{}),      // want `failing has no Drop that will run, since its Drop has a result`
		cactus.New(f),              // want `^\*os.File has no Drop method, and New will not call its Close; use NewCloser$`
		arc.New(socket{}),          // want `socket has no Drop method, and New will not call its Close`
		cactus.NewCloser(buffer{}), // want `buffer has no method Close\(\) error, so NewCloser panics`
		cactus.New(generically[cactus.Rc[int]]{n.Clone()}), // want `has no Drop method to release the handle in its field v`
	}
}

func runTwice(b cactus.Rc[buffer], s arc.Arc[*socket]) []any {
	p := b.Get()
	return []any{
		cactus.New[io.Reader](b.Get()), // want `^New is given the value of b, whose destructor will then run twice; use View$`
		cactus.New(p),                  // want `New is given the value of b`
		arc.NewCloser(*s.Get()),        // want `NewCloser is given the value of s`
	}
}

type voice interface{ play() }

type sample struct{}

func (*sample) play() {}

func (*sample) Close() error { return nil }

func newSample() *sample { return new(sample) }

func closeHiddenByInterface() []any {
	var v voice = &sample{}
	s := newSample()
	return []any{
		cactus.New[voice](&sample{}), // want `^\*sample has no Drop method, and New will not call its Close; use NewCloser$`
		arc.New(voice(newSample())),  // want `sample has no Drop method, and New will not call its Close`
		cactus.New[any](s),           // want `sample has no Drop method, and New will not call its Close`
		cactus.New(v),                // want `sample has no Drop method, and New will not call its Close`
	}
}

type (
	tone  struct{}
	noise struct{}
)

func (tone) play() {}

func (*tone) Drop() {}

func (noise) play() {}

func (*noise) Close() error { return nil }

func destructorOfPointerOnly() []any {
	return []any{
		cactus.New[voice](tone{}),        // want `^the destructor is a method of \*tone, which New cannot find through an interface; pass a pointer$`
		cactus.NewCloser[voice](noise{}), // want `method of \*noise, which NewCloser cannot find`
		cactus.New[voice](&tone{}),
		cactus.NewCloser[voice](&noise{}),
		cactus.New(tone{}),
		cactus.NewCloser(noise{}),
	}
}

func genericDestructor[T cactus.Dropper](v T) cactus.Rc[T] { return cactus.New(v) }
