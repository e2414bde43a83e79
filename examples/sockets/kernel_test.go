package main

import (
	"context"
	"errors"
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/cactustest"
)

// A fixture has the sockets a and b and the file log, and records what closes.
type fixture struct {
	system
	a, b, log int
	closed    []string
	failure   func(ctx context.Context, name string) error
}

type onClose = func(context.Context, string) error

func withCactus(f onClose) system { return &Kernel{OnClose: f} }
func byHand(f onClose) system     { return &handKernel{OnClose: f} }

func newFixture(t *testing.T, boot func(onClose) system) *fixture {
	f := &fixture{failure: func(context.Context, string) error { return nil }}
	f.system = boot(func(ctx context.Context, name string) error {
		f.closed = append(f.closed, name)
		return f.failure(ctx, name)
	})
	var err error
	f.a, f.b, err = f.Socketpair(t.Context(), "a", "b")
	require.NoError(t, err)
	f.log, err = f.Open(t.Context(), "log")
	require.NoError(t, err)
	return f
}

// closes closes a descriptor, and checks which files that call closes.
func (f *fixture) closes(t *testing.T, fd int, want ...string) {
	t.Helper()
	f.closed = nil
	require.NoError(t, f.Close(t.Context(), fd))
	require.ElementsMatch(t, want, f.closed)
}

// onBoth runs a test without cycles, in which the two kernels must agree.
func onBoth(t *testing.T, test func(*testing.T, *fixture)) {
	cactustest.CheckLeaks(t)
	t.Run("cactus", func(t *testing.T) { test(t, newFixture(t, withCactus)) })
	t.Run("by hand", func(t *testing.T) { test(t, newFixture(t, byHand)) })
}

func TestSocketSentOverItselfClosesWithItsLastDescriptor(t *testing.T) {
	cactustest.CheckLeaks(t)
	f := newFixture(t, withCactus)
	require.NoError(t, f.Send(t.Context(), f.a, "", f.b, f.log))
	f.closes(t, f.log)
	f.closes(t, f.b, "b", "log")
	f.closes(t, f.a, "a")
}

func TestSocketThatCanBeReceivedStaysOpen(t *testing.T) {
	cactustest.CheckLeaks(t)
	f := newFixture(t, withCactus)
	require.NoError(t, f.Send(t.Context(), f.a, "to b", f.a))
	require.NoError(t, f.Send(t.Context(), f.b, "to a", f.b, f.log))
	f.closes(t, f.a)
	f.closes(t, f.log)

	text, fds, err := f.Receive(t.Context(), f.b)
	require.NoError(t, err)
	assert.Equal(t, "to b", text)
	require.Len(t, fds, 1)
	f.closes(t, f.b)
	f.closes(t, fds[0], "a", "b", "log")
}

func TestCloseOfACyclePassesItsContextAndReturnsAllErrors(t *testing.T) {
	cactustest.CheckLeaks(t)
	f := newFixture(t, withCactus)
	require.NoError(t, f.Send(t.Context(), f.a, "", f.a, f.log))
	require.NoError(t, f.Send(t.Context(), f.b, "", f.b))
	f.closes(t, f.a)
	f.closes(t, f.log)

	ctx, cancel := context.WithCancelCause(t.Context())
	cancel(errors.New("killed"))
	f.failure = func(ctx context.Context, name string) error {
		return errors.New(name + " " + context.Cause(ctx).Error())
	}
	err := f.Close(ctx, f.b)
	for _, name := range []string{"a", "b", "log"} {
		assert.ErrorContains(t, err, name+" killed")
	}
}

func TestBadCallsChangeNothing(t *testing.T) {
	onBoth(t, func(t *testing.T, f *fixture) {
		ctx := t.Context()
		receive := func(fd int) error { _, _, err := f.Receive(ctx, fd); return err }
		for _, bad := range []int{-1, 3, maxDescriptors} {
			assert.ErrorIs(t, f.Close(ctx, bad), errBadDescriptor)
			assert.ErrorIs(t, f.Send(ctx, bad, ""), errBadDescriptor)
			assert.ErrorIs(t, f.Send(ctx, f.a, "", f.log, bad), errBadDescriptor)
			assert.ErrorIs(t, receive(bad), errBadDescriptor)
		}
		assert.ErrorIs(t, f.Send(ctx, f.log, ""), errNotSocket)
		assert.ErrorIs(t, receive(f.log), errNotSocket)
		assert.ErrorIs(t, receive(f.b), errEmpty)
		f.closes(t, f.a, "a")
		assert.ErrorIs(t, f.Send(ctx, f.b, "", f.log), errPeerClosed)
		assert.ErrorIs(t, receive(f.b), io.EOF)
		f.closes(t, f.log, "log")
		f.closes(t, f.b, "b")
	})
}

func TestFileWithNoRoomInTheTableCloses(t *testing.T) {
	onBoth(t, func(t *testing.T, f *fixture) {
		ctx := t.Context()
		require.NoError(t, f.Send(ctx, f.a, "text", f.log))
		f.closes(t, f.log)
		for range maxDescriptors - 2 {
			_, err := f.Open(ctx, "filler")
			require.NoError(t, err)
		}
		text, fds, err := f.Receive(ctx, f.b)
		require.ErrorIs(t, err, errTableFull)
		assert.Equal(t, "text", text)
		assert.Empty(t, fds)
		assert.Equal(t, []string{"log"}, f.closed)

		for _, name := range []string{"a", "b"} { // with no room, and with room for one
			f.closed = nil
			_, _, err = f.Socketpair(ctx, "c", "d")
			require.ErrorIs(t, err, errTableFull)
			assert.ElementsMatch(t, []string{"c", "d"}, f.closed)
			f.closes(t, map[string]int{"a": f.a, "b": f.b}[name], name)
		}
		for fd := 2; fd < maxDescriptors; fd++ {
			f.closes(t, fd, "filler")
		}
	})
}
