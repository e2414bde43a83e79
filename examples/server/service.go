package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"sync"
	"time"

	"github.com/cactus-rc/cactus/arc"
)

// maxCloseErrors is the number of errors that a service keeps for its shutdown.
const maxCloseErrors = 10

// A service serves the files of its current config.
type service struct {
	configPath string
	grace      time.Duration // how long a shutdown lets requests run
	timeout    time.Duration // how long a client may stall; 0 for ever
	events     *log.Logger

	current arc.Cell[config]

	mu          sync.Mutex
	closeErrors []error // guarded by mu
}

// run serves until ctx ends, and reloads at each signal. When it returns, all that it
// opened has been closed, and so has l. Its result includes the errors of those closes.
func (s *service) run(ctx context.Context, l net.Listener, reloads <-chan os.Signal) error {
	// Whoever leaves a value last closes it, and that may be any request. The setting
	// is for the whole process, so it belongs in package main.
	arc.OnCloseError(s.closeFailed)
	defer arc.OnCloseError(nil)

	err := s.reload()
	if err == nil {
		err = s.serve(ctx, l, reloads)
	} else {
		err = errors.Join(err, l.Close())
	}
	s.current.Store(nil)

	s.mu.Lock()
	defer s.mu.Unlock()
	return errors.Join(err, errors.Join(s.closeErrors...))
}

// reload gives new requests a new config. If it fails, the old config stays.
func (s *service) reload() error {
	next, err := loadConfig(s.configPath, s.events)
	if err != nil {
		return err
	}
	defer next.Release()
	s.current.Store(next) // closes all of the old config that no request is using
	s.events.Print("serving ", next.Get().dir.Name())
	return nil
}

// serve returns only after the last handler has returned.
func (s *service) serve(ctx context.Context, l net.Listener, reloads <-chan os.Signal) error {
	// Server.Close does not wait for handlers, so count their connections.
	var running sync.WaitGroup
	defer running.Wait()
	server := &http.Server{
		Handler:           s,
		ErrorLog:          s.events,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       s.timeout,
		WriteTimeout:      s.timeout, // or else a stalled client keeps its file and the log open
		IdleTimeout:       time.Minute,
		ConnState: func(_ net.Conn, state http.ConnState) {
			switch state {
			case http.StateNew:
				running.Add(1)
			case http.StateClosed, http.StateHijacked:
				running.Done()
			}
		},
	}
	failed := make(chan error, 1)
	running.Go(func() { failed <- server.Serve(l) })

	for {
		select {
		case <-reloads:
			if err := s.reload(); err != nil {
				s.events.Print("reload failed: ", err)
			}
		case err := <-failed:
			return errors.Join(err, s.shutDown(server))
		case <-ctx.Done():
			return s.shutDown(server)
		}
	}
}

// shutDown lets requests finish, and cuts off those that outlast s.grace.
func (s *service) shutDown(server *http.Server) error {
	s.events.Print("shutting down")
	ctx, cancel := context.WithTimeout(context.Background(), s.grace)
	defer cancel()
	if err := server.Shutdown(ctx); err != nil {
		return errors.Join(fmt.Errorf("waiting for requests: %w", err), server.Close())
	}
	return nil
}

// closeFailed logs every error, and keeps the first few for run to return.
func (s *service) closeFailed(err error) {
	s.events.Print(err)
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.closeErrors) < maxCloseErrors {
		s.closeErrors = append(s.closeErrors, err)
	}
}
