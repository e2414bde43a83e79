//go:build unix

package main

import (
	"os"
	"os/signal"
	"syscall"
)

var endingSignals = []os.Signal{syscall.SIGHUP, syscall.SIGINT, syscall.SIGQUIT, syscall.SIGTERM}

// A broken pipe is then an error from the write. Nobody reads the channel.
func init() { signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) }
