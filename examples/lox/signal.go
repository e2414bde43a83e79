package main

import (
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/cactus-rc/cactus/examples/lox/internal/vm"
)

const (
	// echoTime is how soon after a signal another counts as the same. The timeout
	// command sends its signal twice, and so may a terminal that closes.
	echoTime = 100 * time.Millisecond

	// killTime is how long after the second signal a third kills the process, which
	// by then is stuck in the system.
	killTime = 5 * time.Second

	// signalled plus the number of a signal is the status that a shell shows for a
	// process that died of it.
	signalled vm.Status = 128
)

// interruptOnSignals interrupts machine at each signal that would end the process,
// until stop is called. That returns the exit status for the first, or OK.
func interruptOnSignals(machine *vm.VM) (stop func() vm.Status) {
	signals := make(chan os.Signal, 1)
	for _, s := range endingSignals {
		if !signal.Ignored(s) { // as under nohup
			signal.Notify(signals, s)
		}
	}
	result := make(chan vm.Status)
	go func() {
		var status vm.Status
		var last, second time.Time
		for s := range signals {
			if time.Since(last) < echoTime {
				continue
			}
			last = time.Now()
			number, _ := s.(syscall.Signal)
			switch {
			case status == vm.OK:
				status = signalled + vm.Status(number)
			case second.IsZero():
				second = last
			case last.Sub(second) >= killTime:
				exit(signalled + vm.Status(number))
			}
			machine.Interrupt()
		}
		result <- status
	}()
	return func() vm.Status {
		signal.Stop(signals)
		close(signals)
		return <-result
	}
}

// exit ends the process, by the signal itself if status stands for one. A shell takes
// any other end to mean that the command has dealt with Ctrl-C, and goes on.
func exit(status vm.Status) {
	if status > signalled {
		raise(syscall.Signal(status - signalled))
	}
	os.Exit(int(status))
}
