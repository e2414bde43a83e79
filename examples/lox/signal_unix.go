//go:build unix

package main

import (
	"os"
	"os/signal"
	"syscall"
	"time"
)

var endingSignals = []os.Signal{syscall.SIGHUP, syscall.SIGINT, syscall.SIGQUIT, syscall.SIGTERM}

// A broken pipe is then an error from the write. Nobody reads the channel.
func init() { signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) }

// raise kills the process with s. It returns if it cannot.
func raise(s syscall.Signal) {
	switch {
	case os.Getpid() == 1:
		// The first process of a container cannot kill itself, and Go would exit with 2.
	case s == syscall.SIGQUIT:
		// Go answers this signal with a dump of goroutines, and only an exec removes
		// its handler. A core file of the shell would be of no use.
		_ = syscall.Exec("/bin/sh", []string{"lox", "-c", "ulimit -c 0; kill -s QUIT $$; exit 131"}, nil)
	default:
		signal.Reset(s)
		if syscall.Kill(os.Getpid(), s) == nil {
			time.Sleep(time.Second) // another thread may be the one that gets it
		}
	}
}
