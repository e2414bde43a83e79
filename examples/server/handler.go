package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"strings"
	"syscall"
	"time"

	"github.com/cactus-rc/cactus/arc"
)

// openTimeout bounds a request's wait for other requests' opens of the same file.
const openTimeout = 5 * time.Second

// A request owns all that it needs until its response has been sent. It does not own
// its config, so after a reload a slow download keeps only one file and the log open.
type request struct {
	log    arc.Link[accessLog]
	file   arc.Link[file]
	line   string
	status int
}

// Close can write to the log, since an owner is dropped before what it owns.
func (r *request) Close() error {
	_, err := fmt.Fprintln(r.log.Get().out, r.line, r.status)
	return err
}

// ServeHTTP sends the file that the path names.
func (s *service) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	cfg := s.current.Load()
	defer cfg.Release()
	if cfg.IsNil() {
		http.Error(w, "not running", http.StatusServiceUnavailable)
		return
	}

	req := arc.NewCloser(request{line: r.Method + " " + r.URL.EscapedPath(), status: http.StatusOK})
	defer req.Release() // errors go to s.closeFailed
	req.Get().log.Set(req, &cfg.Get().log)
	w = response{w, &req.Get().status, s.timeout}

	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		w.Header().Set("Allow", "GET, HEAD")
		http.Error(w, "method not allowed", http.StatusMethodNotAllowed)
		return
	}
	if err := attachFile(r.Context(), req, cfg.Get(), strings.TrimPrefix(r.URL.Path, "/")); err != nil {
		s.refuse(w, err)
		return
	}
	cfg.Release() // early; the deferred Release then does nothing

	// A goroutine of ServeContent may read on after the file's drop. So it gets the
	// os.File, which then returns an error, and no pointer to the value, which is zeroed.
	f := req.Get().file.Get()
	http.ServeContent(w, r, f.info.Name(), f.info.ModTime(), io.NewSectionReader(f.content, 0, f.info.Size()))
}

// attachFile links req to the file with this name.
func attachFile(ctx context.Context, req arc.Arc[request], cfg *config, name string) error {
	ctx, cancel := context.WithTimeout(ctx, openTimeout)
	defer cancel()
	f, err := cfg.open(ctx, name)
	if err != nil {
		return err
	}
	defer f.Release()
	req.Get().file.Set(req, f)
	return nil
}

// refuse answers a request whose file could not be opened.
func (s *service) refuse(w http.ResponseWriter, err error) {
	status := http.StatusInternalServerError
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR), errors.Is(err, syscall.ELOOP),
		errors.Is(err, syscall.ENAMETOOLONG), errors.Is(err, syscall.EINVAL), errors.Is(err, syscall.ENXIO):
		status = http.StatusNotFound
	case errors.Is(err, fs.ErrPermission):
		status = http.StatusForbidden
	default:
		s.events.Printf("cannot serve a file: %q", err)
	}
	http.Error(w, http.StatusText(status), status)
}

// A response notes its status, and goes on for as long as its client reads.
type response struct {
	http.ResponseWriter
	status  *int
	timeout time.Duration
}

// Write moves the server's deadline on, which would otherwise cut off a long download.
func (w response) Write(p []byte) (int, error) {
	if w.timeout > 0 {
		// If this fails, the earlier deadline stands.
		_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Now().Add(w.timeout))
	}
	return w.ResponseWriter.Write(p)
}

func (w response) WriteHeader(status int) {
	*w.status = status
	w.ResponseWriter.WriteHeader(status)
}
