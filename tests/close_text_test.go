package tests

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus"
)

type layer func() error

func (l layer) Close() error { return l() }

const layerPrefix = "cactus: Close of tests.layer: "

// closeLayers closes n values, each of which returns wrap of the next one's Close.
func closeLayers(n int, innermost error, wrap func(error) error) error {
	top := cactus.NewCloser(layer(func() error { return innermost }))
	for range n - 1 {
		inner := top.Take()
		top = cactus.NewCloser(layer(func() error { return wrap(inner.Close()) }))
	}
	return top.Close()
}

func TestTextOfNestedCloseErrorsTakesLinearMemory(t *testing.T) {
	const n = 5000
	for name, c := range map[string]struct {
		wrap func(error) error
		want string
	}{
		"returned": {func(err error) error { return err }, strings.Repeat(layerPrefix, n) + "EOF"},
		"joined": {func(err error) error { return errors.Join(fs.ErrClosed, errors.Join(err, io.EOF)) },
			strings.Repeat(layerPrefix+"file already closed\n", n-1) + layerPrefix + "EOF" + strings.Repeat("\nEOF", n-1)},
	} {
		err := closeLayers(n, io.EOF, c.wrap)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		text := err.Error()
		runtime.ReadMemStats(&after)
		require.True(t, text == c.want, name)
		require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(30*len(text)), name)
	}
}

type formattedError struct{}

func (formattedError) Error() string              { return "by Error" }
func (formattedError) Format(f fmt.State, _ rune) { fmt.Fprint(f, "by Format") }

func TestCauseOfACloseErrorReadsAsFmtPrintsIt(t *testing.T) {
	for _, cause := range []error{
		formattedError{},
		errors.Join(formattedError{}, io.EOF),
		fmt.Errorf("%w, and %w", io.EOF, fs.ErrClosed),
		(*fs.PathError)(nil),
	} {
		require.EqualError(t, closeLayers(1, cause, nil), layerPrefix+fmt.Sprint(cause))
	}
}
