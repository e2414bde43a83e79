package main

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/cactustest"
)

// bigSize is more than a connection buffers, so a handler waits for its client.
const bigSize = 32 << 20

// A fixture is a service on loopback. It has the directories old and new, each with
// the files name and big, and serves old first.
type fixture struct {
	*service
	t        *testing.T
	dir      string
	listener net.Listener
	client   *http.Client
	lines    lineWriter
	reloads  chan os.Signal
	cancel   context.CancelFunc
	wait     func() error // for the result of run
}

type lineWriter chan string

func (w lineWriter) Write(line []byte) (int, error) {
	w <- string(line)
	return len(line), nil
}

func start(t *testing.T, grace time.Duration) *fixture {
	return startWithTimeout(t, grace, time.Minute)
}

func startWithTimeout(t *testing.T, grace, timeout time.Duration) *fixture {
	cactustest.CheckLeaks(t)
	f := &fixture{t: t, dir: t.TempDir(), lines: make(lineWriter, 1000), reloads: make(chan os.Signal)}
	f.service = &service{configPath: f.path("config.json"), grace: grace, timeout: timeout, events: log.New(f.lines, "", 0)}
	// An unused connection in the client's pool would hold up Shutdown.
	f.client = &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	for _, name := range []string{"old", "new"} {
		require.NoError(t, os.Mkdir(f.path(name), 0o700))
		f.write(name+"/name", name)
		f.write(name+"/big", "")
		require.NoError(t, os.Truncate(f.path(name+"/big"), bigSize))
	}
	f.configure("old")

	var err error
	f.listener, err = net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	result := make(chan error, 1)
	go func() { result <- f.run(ctx, f.listener, f.reloads) }()
	f.cancel, f.wait = cancel, sync.OnceValue(func() error { return <-result })
	t.Cleanup(func() { _ = f.stop() })
	f.await("serving")
	return f
}

func (f *fixture) stop() error {
	f.cancel()
	return f.wait()
}

func (f *fixture) path(name string) string { return filepath.Join(f.dir, name) }

func (f *fixture) write(name, text string) {
	require.NoError(f.t, os.WriteFile(f.path(name), []byte(text), 0o600))
}

func (f *fixture) read(name string) string {
	text, err := os.ReadFile(f.path(name))
	require.NoError(f.t, err)
	return string(text)
}

func (f *fixture) configure(name string) {
	f.write("config.json", fmt.Sprintf(`{"dir": %q, "log": %q}`, name, name+".log"))
}

// await returns the next event that contains text.
func (f *fixture) await(text string) string {
	for {
		select {
		case line := <-f.lines:
			if strings.Contains(line, text) {
				return line
			}
		case <-time.After(time.Minute):
			require.FailNow(f.t, "no event has "+text)
		}
	}
}

func (f *fixture) reloadAs(name string) {
	f.configure(name)
	f.reloads <- syscall.SIGHUP
	f.await("serving")
}

func (f *fixture) url(path string) string { return "http://" + f.listener.Addr().String() + path }

// fetch returns the status and the body, or else the error.
func (f *fixture) fetch(method, path string) string {
	req, err := http.NewRequest(method, f.url(path), nil)
	if err != nil {
		return err.Error()
	}
	resp, err := f.client.Do(req)
	if err != nil {
		return err.Error()
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(resp.StatusCode, " ", strings.TrimSpace(string(body)))
}

// download starts a request, which runs until finish is called.
func (f *fixture) download() (finish func()) {
	resp, err := f.client.Get(f.url("/big"))
	require.NoError(f.t, err)
	f.t.Cleanup(func() { resp.Body.Close() })
	return func() {
		n, err := io.Copy(io.Discard, resp.Body)
		require.NoError(f.t, err)
		require.EqualValues(f.t, bigSize, n)
	}
}

// descriptors returns the current log and the file big, which a download must have open.
func (f *fixture) descriptors() (log, big *os.File) {
	cfg := f.current.Load()
	defer cfg.Release()
	require.Equal(f.t, 1, cfg.Get().files.Len())
	shared, err := cfg.Get().open(f.t.Context(), "big")
	require.NoError(f.t, err)
	defer shared.Release()
	return cfg.Get().log.Get().out, shared.Get().content
}

func isOpen(f *os.File) bool {
	_, err := f.Stat()
	return err == nil
}

func TestEachRequestIsAnsweredAndLogged(t *testing.T) {
	f := start(t, time.Minute)
	var want []string
	for _, c := range []struct{ method, path, answer string }{
		{"GET", "/name", "200 old"},
		{"HEAD", "/name", "200 "},
		{"POST", "/name", "405 method not allowed"},
		{"GET", "/", "404 Not Found"},
		{"GET", "/.", "404 Not Found"},
		{"GET", "/missing", "404 Not Found"},
		{"GET", "/name/below", "404 Not Found"},
		{"GET", "/../config.json", "404 Not Found"},
		{"GET", "/two%0Alines", "404 Not Found"},
	} {
		assert.Equal(t, c.answer, f.fetch(c.method, c.path), c.path)
		want = append(want, c.method+" "+c.path+" "+c.answer[:3])
	}
	require.NoError(t, f.stop())
	assert.ElementsMatch(t, want, strings.Split(strings.TrimSpace(f.read("old.log")), "\n"))
}

func TestLinkThatLeadsNowhereIsNotFound(t *testing.T) {
	f := start(t, time.Minute)
	for name, c := range map[string]struct{ target, path, answer string }{
		"inside":   {"name", "/inside", "200 old"},
		"out":      {"../config.json", "/out", "404 Not Found"},
		"absolute": {f.path("config.json"), "/absolute", "404 Not Found"},
		"folder":   {"../new", "/folder/name", "404 Not Found"},
		"dangling": {"missing", "/dangling", "404 Not Found"},
		"loop":     {"loop", "/loop", "404 Not Found"},
	} {
		if err := os.Symlink(c.target, f.path("old/"+name)); err != nil {
			t.Skip(err)
		}
		assert.Equal(t, c.answer, f.fetch("GET", c.path), name)
	}
}

func TestClientThatStallsIsCutOff(t *testing.T) {
	for name, request := range map[string]string{
		"reads nothing": "GET /big HTTP/1.1\r\nHost: test\r\n\r\n",
		"sends no body": "GET /big HTTP/1.1\r\nHost: test\r\nContent-Length: 10\r\n\r\n",
	} {
		t.Run(name, func(t *testing.T) {
			f := startWithTimeout(t, time.Minute, 100*time.Millisecond)
			conn, err := net.Dial("tcp", f.listener.Addr().String())
			require.NoError(t, err)
			defer conn.Close()
			_, err = io.WriteString(conn, request)
			require.NoError(t, err)
			// A request writes its line as it lets go of its file.
			require.Eventually(t, func() bool { return f.read("old.log") == "GET /big 200\n" }, time.Minute, 10*time.Millisecond)
			require.NoError(t, f.stop())
		})
	}
}

type deadlineRecorder struct {
	*httptest.ResponseRecorder
	deadlines int
}

func (w *deadlineRecorder) SetWriteDeadline(time.Time) error {
	w.deadlines++
	return nil
}

func TestLongDownloadMovesItsDeadlineOn(t *testing.T) {
	f, w := start(t, time.Minute), &deadlineRecorder{ResponseRecorder: httptest.NewRecorder()}
	w.Body = nil
	f.ServeHTTP(w, httptest.NewRequest("GET", "/big", nil))
	assert.GreaterOrEqual(t, w.deadlines, bigSize>>20)
}

// A hungUpRecorder is the response to a client that has gone.
type hungUpRecorder struct{ *httptest.ResponseRecorder }

func (hungUpRecorder) Write([]byte) (int, error) { return 0, syscall.EPIPE }

// For several ranges, ServeContent reads on a goroutine that it does not wait for.
// If that uses the file's value after its drop, -race reports it.
func TestClientThatAsksForTwoRangesAndHangsUp(t *testing.T) {
	t.Setenv("GODEBUG", "httpservecontentmaxranges=0") // or Go 1.27 allows a module of our go line only one
	const requests = 20
	f := start(t, time.Minute)
	synctest.Test(t, func(*testing.T) { // waits for those goroutines
		for range requests {
			r := httptest.NewRequest("GET", "/big", nil)
			r.Header.Set("Range", "bytes=0-9,20-29")
			f.ServeHTTP(hungUpRecorder{httptest.NewRecorder()}, r)
		}
	})
	assert.Equal(t, strings.Repeat("GET /big 206\n", requests), f.read("old.log"))
}

func TestOldFilesCloseAfterTheirLastRequest(t *testing.T) {
	f := start(t, time.Minute)
	finishFirst, finishSecond := f.download(), f.download()
	oldLog, oldBig := f.descriptors()

	f.reloadAs("new")
	assert.Equal(t, "200 new", f.fetch("GET", "/name"))
	finishFirst()
	assert.True(t, isOpen(oldLog))
	assert.True(t, isOpen(oldBig))

	finishSecond()
	f.await("closed " + f.path("old.log"))
	assert.False(t, isOpen(oldLog))
	assert.Equal(t, "GET /big 200\nGET /big 200\n", f.read("old.log"))
	require.NoError(t, f.stop())
	assert.False(t, isOpen(oldBig))
	assert.Equal(t, "GET /name 200\n", f.read("new.log"))
}

func TestAFailedReloadKeepsTheOldConfig(t *testing.T) {
	f := start(t, time.Minute)
	for text, cause := range map[string]string{
		`{`:                                    "unexpected end of JSON",
		`{"dir": "new"}`:                       `"log" must be set`,
		`{"dir": "absent", "log": "new.log"}`:  "absent",
		`{"dir": "new", "log": "nowhere/log"}`: "nowhere",
	} {
		f.write("config.json", text)
		f.reloads <- syscall.SIGHUP
		assert.Contains(t, f.await("reload failed"), cause)
		assert.Equal(t, "200 old", f.fetch("GET", "/name"))
	}
	require.NoError(t, f.stop())
}

func TestNoRequestIsLostAmongReloads(t *testing.T) {
	const clients, requests = 4, 25
	f := start(t, time.Minute)
	answers := make(chan string)
	for range clients {
		go func() {
			for range requests {
				answers <- f.fetch("GET", "/name")
			}
		}()
	}
	for i := range clients * requests {
		assert.Contains(t, []string{"200 old", "200 new"}, <-answers)
		f.reloadAs([]string{"new", "old"}[i%2])
	}
	require.NoError(t, f.stop())
	assert.Equal(t, strings.Repeat("GET /name 200\n", clients*requests), f.read("old.log")+f.read("new.log"))
}

func TestShutdownWaitsForRequests(t *testing.T) {
	f := start(t, time.Minute)
	finish := f.download()
	accessLog, big := f.descriptors()
	f.cancel()
	f.await("shutting down")
	finish()
	require.NoError(t, f.wait())
	assert.False(t, isOpen(accessLog))
	assert.False(t, isOpen(big))
}

func TestShutdownCutsOffRequestsAfterTheGrace(t *testing.T) {
	f := start(t, 0)
	f.download()
	accessLog, big := f.descriptors()
	require.ErrorIs(t, f.stop(), context.DeadlineExceeded)
	assert.False(t, isOpen(accessLog))
	assert.False(t, isOpen(big))
}

func TestShutdownReturnsTheErrorsOfAnOldConfig(t *testing.T) {
	f := start(t, time.Minute)
	finish := f.download()
	oldLog, _ := f.descriptors()
	f.reloadAs("new")
	require.NoError(t, oldLog.Close()) // so that the request's write and close both fail
	finish()

	err := f.stop()
	require.ErrorIs(t, err, fs.ErrClosed)
	assert.ErrorContains(t, err, "write "+f.path("old.log"))
	assert.ErrorContains(t, err, "close "+f.path("old.log"))
}

func TestABrokenListenerEndsTheService(t *testing.T) {
	f := start(t, time.Minute)
	require.NoError(t, f.listener.Close())
	require.ErrorIs(t, f.wait(), net.ErrClosed)
	f.await("closed " + f.path("old.log"))
}

func TestAMissingConfigStopsTheStart(t *testing.T) {
	cactustest.CheckLeaks(t)
	s := &service{configPath: filepath.Join(t.TempDir(), "absent"), events: log.New(io.Discard, "", 0)}
	require.ErrorIs(t, listenAndRun("127.0.0.1:0", s), fs.ErrNotExist)
}
