package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"log"
	"maps"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/arc"
	"github.com/cactus-rc/cactus/cactustest"
)

// A fixture is a host in a directory of its own.
type fixture struct {
	*host
	t       testing.TB
	dir     string
	addr    string
	lines   lineWriter
	seen    []string // the events that await has read
	reloads chan os.Signal
	cancel  context.CancelFunc
	wait    func() error // for the result of run
}

type lineWriter chan string

func (w lineWriter) Write(line []byte) (int, error) {
	w <- strings.TrimSpace(string(line))
	return len(line), nil
}

func newFixture(t testing.TB) *fixture {
	f := &fixture{t: t, dir: t.TempDir(), lines: make(lineWriter, 10000), reloads: make(chan os.Signal)}
	f.host = newHost(f.path("config.json"), time.Minute, log.New(f.lines, "", 0))
	return f
}

func (f *fixture) path(name string) string { return filepath.Join(f.dir, name) }

func (f *fixture) configure(components ...string) {
	require.NoError(f.t, os.WriteFile(f.configPath, []byte("{"+strings.Join(components, ",")+"}"), 0o600))
}

func source(to string) string {
	return fmt.Sprintf(`"in": {"kind": "source", "addr": "127.0.0.1:0", "to": %q}`, to)
}

func queue(name, to string) string {
	return fmt.Sprintf(`%q: {"kind": "queue", "workers": 2, "to": %q}`, name, to)
}

func router(name, word, target, to string) string {
	return fmt.Sprintf(`%q: {"kind": "router", "routes": {%q: %q}, "to": %q}`, name, word, target, to)
}

func retry(name string, tries, delayMS int, back, to string) string {
	return fmt.Sprintf(`%q: {"kind": "retry", "tries": %d, "delayMS": %d, "back": %q, "to": %q}`, name, tries, delayMS, back, to)
}

func sink(name string) string { return fmt.Sprintf(`%q: {"kind": "sink", "path": %[1]q}`, name) }

// start runs the host, whose components must include one source.
func (f *fixture) start(components ...string) {
	f.configure(components...)
	ctx, cancel := context.WithCancel(f.t.Context())
	result := make(chan error, 1)
	go func() { result <- f.run(ctx, f.reloads) }()
	f.cancel, f.wait = cancel, sync.OnceValue(func() error { return <-result })
	f.t.Cleanup(func() { _ = f.stop() })
	f.addr = strings.TrimPrefix(f.earlierOrAwait("listening on "), "listening on ")
	f.earlierOrAwait(" runs ")
}

func (f *fixture) stop() error {
	f.cancel()
	return f.wait()
}

func (f *fixture) reloadAs(components ...string) string {
	f.configure(components...)
	f.reloads <- syscall.SIGHUP
	return f.await(" runs ")
}

// await returns the next event that contains text.
func (f *fixture) await(text string) string {
	for {
		select {
		case line := <-f.lines:
			if f.seen = append(f.seen, line); strings.Contains(line, text) {
				return line
			}
		case <-time.After(time.Minute):
			require.FailNow(f.t, "no event has "+text, "%q", f.seen)
		}
	}
}

func (f *fixture) earlierOrAwait(text string) string {
	for _, line := range f.seen {
		if strings.Contains(line, text) {
			return line
		}
	}
	return f.await(text)
}

// closed returns the components that have closed so far, in order.
func (f *fixture) closed() (names []string) {
	for len(f.lines) > 0 {
		f.await("")
	}
	for _, line := range f.seen {
		if name, ok := strings.CutPrefix(line, "closed "); ok {
			names = append(names, strings.Replace(name, f.dir+string(filepath.Separator), "", 1))
		}
	}
	return names
}

func (f *fixture) read(name string) string {
	text, err := os.ReadFile(f.path(name))
	require.NoError(f.t, err)
	return string(text)
}

// beforeWrites makes each write to the file with this name call hook, and fail if that does.
func (f *fixture) beforeWrites(name string, hook func() error) {
	f.openFile = func(path string) (io.WriteCloser, error) {
		out, err := openToAppend(path)
		if err == nil && path == f.path(name) {
			out = hookedFile{out, hook}
		}
		return out, err
	}
}

type hookedFile struct {
	io.WriteCloser
	hook func() error
}

func (h hookedFile) Write(p []byte) (int, error) {
	if err := h.hook(); err != nil {
		return 0, err
	}
	return h.WriteCloser.Write(p)
}

// stall blocks the writes to a file until resume is called. The first one closes stalled.
func (f *fixture) stall(name string) (stalled chan struct{}, resume func()) {
	stalled, resumed := make(chan struct{}), make(chan struct{})
	announce := sync.OnceFunc(func() { close(stalled) })
	f.beforeWrites(name, func() error {
		announce()
		<-resumed
		return nil
	})
	return stalled, func() { close(resumed) }
}

type client struct {
	net.Conn
	answers *bufio.Reader
}

func (f *fixture) dial() client {
	conn, err := net.Dial("tcp", f.addr)
	require.NoError(f.t, err)
	f.t.Cleanup(func() { conn.Close() })
	return client{conn, bufio.NewReader(conn)}
}

// accepted sends a line, and reports whether the answer was "ok".
func (c client) accepted(line string) bool {
	fmt.Fprintln(c, line)
	answer, _ := c.answers.ReadString('\n')
	return answer == "ok\n"
}

// find returns a handle to a component that is open.
func (f *fixture) find(s settings) arc.Arc[component] {
	c, err := f.components.Get(f.t.Context(), s, func() (arc.Arc[component], error) {
		return arc.Arc[component]{}, os.ErrNotExist
	})
	require.NoError(f.t, err)
	return c
}

// inject sends a line to a component, as a source would.
func (f *fixture) inject(to settings, line string) {
	f.underWay <- struct{}{}
	send(f.find(to), message{line: line + "\n"})
}

func queueNamed(name string) settings { return settings{Kind: "queue", Workers: 2, label: name} }

// inBubble runs a test that has no socket, so that it can tell when all goroutines are blocked.
func inBubble(t *testing.T, test func(*testing.T, *fixture)) {
	cactustest.CheckLeaks(t)
	synctest.Test(t, func(t *testing.T) { test(t, newFixture(t)) })
}

func (f *fixture) load(components ...string) {
	f.configure(components...)
	require.NoError(f.t, f.reload(f.t.Context()))
}

func TestEachAcceptedMessageIsWrittenOnceAmongReloads(t *testing.T) {
	const clients, reloads = 4, 300
	cactustest.CheckLeaks(t)
	f := newFixture(t)
	// Components come and go, sinks come back, and queues and routers change places.
	configs := [][]string{
		{source("p"), queue("p", "q"), queue("q", "r"), router("r", "0", "a", "s"), router("s", "1", "b", "again"),
			retry("again", 2, 1, "p", "c"), sink("a"), sink("b"), sink("c")},
		{source("q"), queue("q", "p"), queue("p", "s"), router("s", "2", "b", "r"), router("r", "0", "b", "again"),
			retry("again", 2, 1, "q", "c"), sink("b"), sink("c")},
		{source("x"), queue("x", "y"), router("y", "3", "a", "z"), retry("z", 3, 0, "x", "a"), sink("a")},
		{source("b"), sink("b")},
	}
	// A long chain takes long enough to wire that a message would find a missing link.
	chain := []string{source("0"), queue("100", "a"), sink("a")}
	for i := range 100 {
		chain = append(chain, router(fmt.Sprint(i), "none", "a", fmt.Sprint(i+1)))
	}
	configs = append(configs, chain)
	f.start(configs[0]...)

	progress := make(chan struct{})
	var accepted [clients]int
	var running sync.WaitGroup
	for i := range clients {
		c := f.dial()
		running.Go(func() {
			for c.accepted(fmt.Sprint(i, accepted[i])) {
				accepted[i]++
				select {
				case progress <- struct{}{}:
				default:
				}
			}
		})
	}
	for i := range reloads {
		for range 5 {
			<-progress
		}
		f.reloadAs(configs[(i+i/7)%len(configs)]...)
	}
	require.NoError(t, f.stop()) // under load too
	running.Wait()

	written := make(map[string]int)
	for line := range strings.Lines(f.read("a") + f.read("b") + f.read("c")) {
		written[line]++
	}
	for i, count := range accepted {
		for n := range count + 1 {
			line := fmt.Sprintln(i, n)
			if unanswered := n == count; !unanswered || written[line] > 0 {
				require.Equal(t, 1, written[line], line)
			}
			delete(written, line)
		}
	}
	assert.Empty(t, written)
}

func TestALoopThatHasLeftClosesAfterItsLastMessageUpstreamFirst(t *testing.T) {
	inBubble(t, func(t *testing.T, f *fixture) {
		f.load(queue("first", "work"), queue("work", "route"), router("route", "x", "kept", "again"),
			retry("again", 3, 1000, "work", "last"), queue("last", "out"), sink("out"), sink("kept"))
		f.inject(queueNamed("first"), "no route")
		f.load(sink("kept"))

		time.Sleep(2500 * time.Millisecond) // of the bubble's clock: the last try is still to come
		assert.Equal(t, []string{"queue first"}, f.closed())

		time.Sleep(time.Second)
		closed := f.closed()
		require.Len(t, closed, 6)
		assert.ElementsMatch(t, []string{"queue work", "router route", "retry again"}, closed[1:4])
		assert.Equal(t, []string{"queue last", "sink out"}, closed[4:])
		assert.Equal(t, "no route\n", f.read("out"))
		require.NoError(t, f.shutDown())
	})
}

func TestANewRouteRescuesAMessageInTheLoop(t *testing.T) {
	inBubble(t, func(t *testing.T, f *fixture) {
		rest := []string{queue("work", "route"), retry("again", 3, 1000, "work", "lost"), sink("lost"), sink("found")}
		f.load(append(rest, router("route", "info", "found", "again"))...)
		f.inject(queueNamed("work"), "audit this")
		synctest.Wait()
		f.load(append(rest, router("route", "audit", "found", "again"))...)
		time.Sleep(2500 * time.Millisecond)
		assert.Equal(t, "audit this\n", f.read("found"), "a sink flushes while it runs")
		assert.Empty(t, f.closed())
		require.NoError(t, f.shutDown())
	})
}

func TestAFullLoopDoesNotDeadlock(t *testing.T) {
	inBubble(t, func(t *testing.T, f *fixture) {
		f.load(queue("work", "again"), retry("again", 2, 1, "work", "out"), sink("out"))
		for range 3 * maxMessages {
			f.inject(queueNamed("work"), "m")
		}
		require.NoError(t, f.shutDown())
		assert.Equal(t, strings.Repeat("m\n", 3*maxMessages), f.read("out"))
	})
}

func TestASinkThatComesBackWaitsUntilTheOldOneHasClosed(t *testing.T) {
	inBubble(t, func(t *testing.T, f *fixture) {
		stalled, resume := f.stall("out")
		f.load(queue("work", "out"), sink("out"))
		f.inject(queueNamed("work"), "old")
		f.load(sink("other"))
		<-stalled

		f.configure(queue("next", "out"), sink("out"))
		require.ErrorIs(t, f.reload(t.Context()), context.DeadlineExceeded)
		time.AfterFunc(time.Second, resume)
		require.NoError(t, f.reload(t.Context()))
		assert.Contains(t, f.closed(), "sink out")
		f.inject(queueNamed("next"), "new")
		require.NoError(t, f.shutDown())
		assert.Equal(t, "old\nnew\n", f.read("out"))
	})
}

func TestASinkThatComesBackWhileInUseIsKept(t *testing.T) {
	inBubble(t, func(t *testing.T, f *fixture) {
		f.load(queue("work", "again"), retry("again", 1, 1000, "work", "out"), sink("out"))
		f.inject(queueNamed("work"), "old")
		f.load(sink("other"))
		f.load(queue("next", "out"), sink("out"))
		assert.Contains(t, f.await("2 components"), "1 of them new")
		f.inject(queueNamed("next"), "new")
		require.NoError(t, f.shutDown())
		assert.Equal(t, "new\nold\n", f.read("out"))
	})
}

func TestAFailedFlushFailsTheRun(t *testing.T) {
	for _, when := range []string{"at the shutdown", "after a reload"} {
		t.Run(when, func(t *testing.T) {
			cactustest.CheckLeaks(t)
			f := newFixture(t)
			f.beforeWrites("full", func() error { return syscall.ENOSPC })
			f.start(source("work"), queue("work", "full"), sink("full"))
			require.True(t, f.dial().accepted("lost"))
			if when == "after a reload" {
				f.reloadAs(source("out"), sink("out"))
				f.earlierOrAwait("closed sink")
			}
			err := f.stop()
			require.ErrorIs(t, err, syscall.ENOSPC)
			assert.Equal(t, 1, strings.Count(err.Error(), syscall.ENOSPC.Error()))
		})
	}
}

func TestShutdownGivesUpAtTheDeadlineAndLosesNothing(t *testing.T) {
	inBubble(t, func(t *testing.T, f *fixture) {
		_, resume := f.stall("out")
		f.load(queue("work", "out"), sink("out"))
		f.inject(queueNamed("work"), "late")
		require.ErrorIs(t, f.shutDown(), context.DeadlineExceeded)
		assert.Equal(t, []string{"queue work"}, f.closed())

		resume()
		require.NoError(t, f.shutDown())
		assert.Equal(t, "late\n", f.read("out"))
	})
}

func TestAClientThatSendsHalfALineDoesNotHoldUpTheShutdown(t *testing.T) {
	cactustest.CheckLeaks(t)
	f := newFixture(t)
	f.start(source("out"), sink("out"))
	require.True(t, f.dial().accepted("first"))
	c := f.dial()
	fmt.Fprint(c, "whole\nhalf")
	_, err := c.answers.ReadString('\n')
	require.NoError(t, err)
	require.NoError(t, f.stop())
	assert.Equal(t, "first\nwhole\n", f.read("out"))
	assert.Equal(t, []string{"source 127.0.0.1:0", "sink out"}, f.closed())
}

func TestAClientThatReadsNoAnswerIsCutOff(t *testing.T) {
	inBubble(t, func(t *testing.T, f *fixture) {
		f.load(queue("work", "out"), sink("out"))
		// A pipe has no buffer, so the first answer blocks. Any component can serve it.
		near, far := net.Pipe()
		defer near.Close()
		c := f.find(queueNamed("work"))
		serving := c.Get()
		arc.Go(c, func(ctx context.Context) { serving.serve(ctx, far) })
		c.Release()
		fmt.Fprintln(near, "unanswered")
		synctest.Wait()
		require.NoError(t, f.shutDown())
		assert.Equal(t, "unanswered\n", f.read("out"))
	})
}

func TestASourceThatLeavesHangsUp(t *testing.T) {
	cactustest.CheckLeaks(t)
	f := newFixture(t)
	f.start(source("out"), sink("out"))
	c := f.dial()
	require.True(t, c.accepted("before"))
	f.reloadAs(sink("out"))
	f.earlierOrAwait("closed source")
	assert.False(t, c.accepted("after"))
	require.NoError(t, f.stop())
	assert.Equal(t, "before\n", f.read("out"))
}

func TestALongLineIsRefused(t *testing.T) {
	cactustest.CheckLeaks(t)
	f := newFixture(t)
	f.start(source("out"), sink("out"))
	c, longest := f.dial(), strings.Repeat("x", maxLine-1)
	require.True(t, c.accepted(longest))
	fmt.Fprint(c, longest+"x")
	answer, err := io.ReadAll(c.answers)
	require.NoError(t, err)
	assert.Equal(t, "error: the line is too long\n", string(answer))
	require.NoError(t, f.stop())
	assert.Equal(t, longest+"\n", f.read("out"))
}

func TestABadConfigLeavesTheRunningOneAlone(t *testing.T) {
	cactustest.CheckLeaks(t)
	f := newFixture(t)
	f.start(source("out"), sink("out"))
	c := f.dial()
	bad := map[string][]string{
		"invalid character":         {`"a"`},
		"at least one component":    {},
		"want one object":           {sink("a") + "} {"},
		"a name and a spec":         {`"a": null`},
		`unknown field "file"`:      {`"a": {"kind": "sink", "file": "a"}`},
		`the kind "pump"`:           {`"a": {"kind": "pump"}`},
		`a sink takes a "path"`:     {`"a": {"kind": "sink", "path": "a", "workers": 1}`},
		`a queue takes "to"`:        {`"a": {"kind": "queue", "to": "out"}`, sink("out")},
		`a retry takes "to"`:        {retry("a", 1, 0, "", "out"), sink("out")},
		`a loopback "addr"`:         {`"a": {"kind": "source", "to": "out"}`, sink("out")},
		`"absent" is not a queue`:   {source("absent")},
		`"" is not a queue`:         {router("a", "word", "", "out"), sink("out")},
		`"in" is not a queue`:       {source("a"), queue("a", "in")},
		`["a" "b" "a"] loops`:       {queue("a", "b"), retry("b", 1, 0, "a", "a")},
		`"a" and "b" are both the`:  {sink("a"), `"b": {"kind": "sink", "path": "./a"}`},
		`opening "nowhere/z": open`: {source("a"), sink("a"), sink("nowhere/z")},
		`opening "taken": listen`:   {source("a"), sink("a"), fmt.Sprintf(`"taken": {"kind": "source", "addr": %q, "to": "a"}`, f.addr)},
	}
	for _, cause := range slices.Sorted(maps.Keys(bad)) {
		f.configure(bad[cause]...)
		f.reloads <- syscall.SIGHUP
		assert.Contains(t, f.await("reload failed"), cause)
		require.True(t, c.accepted("m"))
	}
	assert.Equal(t, 2, f.components.Len())
	require.NoError(t, f.stop())
	assert.Equal(t, strings.Repeat("m\n", len(bad)), f.read("out"))
}

func TestAMissingConfigStopsTheStart(t *testing.T) {
	require.ErrorIs(t, newFixture(t).run(t.Context(), nil), os.ErrNotExist)
}

func TestTheSampleConfigIsValid(t *testing.T) {
	_, order, err := readConfig("sample/config.json")
	require.NoError(t, err)
	assert.Len(t, order, 7)
}
