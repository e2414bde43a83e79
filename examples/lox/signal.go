package main

import (
	"os"
	"os/signal"
	"sync/atomic"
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
	var status atomic.Int32
	go func() {
		var last time.Time
		for s := range signals {
			if time.Since(last) < echoTime {
				continue
			}
			last = time.Now()
			number, _ := s.(syscall.Signal)
			if !status.CompareAndSwap(0, 128+int32(number)) {
				time.AfterFunc(killTime, func() { signal.Stop(signals) })
			}
			machine.Interrupt()
		}
	}()
	return func() vm.Status {
		signal.Stop(signals)
		close(signals)
		return vm.Status(status.Load())
	}
}
