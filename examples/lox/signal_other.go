//go:build !unix

package main

import (
	"os"
	"syscall"
)

var endingSignals = []os.Signal{os.Interrupt, syscall.SIGTERM}

// raise does nothing, since only on Unix can a process die of a signal.
func raise(syscall.Signal) {}
