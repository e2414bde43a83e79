package vm

import (
	"math"
	"sync/atomic"
	"time"
)

// grace is how long a machine that is stopping waits for a deinit or a write that
// may never end.
const grace = time.Second

// A stopState ends the script, after an interrupt or when its output is lost, and
// still lets deinits run.
type stopState struct {
	// These are shared with the goroutine that calls Interrupt.
	floor       atomic.Int64 // a step that leaves fewer calls checkStep
	interrupts  atomic.Int32
	interrupted chan struct{} // closed by the first

	grace      time.Duration
	noticed    int32 // interrupts
	reported   int32 // the last interrupt that was
	outputLost bool

	// The deinits that are nested at most doomed deep end at the deadline. From the
	// second interrupt, all do at lastCall.
	doomed             int
	deadline, lastCall time.Time

	flushed time.Time // when the files last were
}

// Interrupt ends the script at its next step, and no other can run. Deinits still
// do, but those that are running get only a second more. Another Interrupt ends the
// running ones at once, and leaves the rest a second between them.
//
// It is the only method that another goroutine may call.
func (vm *VM) Interrupt() {
	if vm.stop.interrupts.Add(1) == 1 {
		close(vm.stop.interrupted)
	}
	vm.stop.floor.Store(math.MaxInt64)
}

// Stopped reports whether the machine has been interrupted or has lost its output.
// All that is left to do is to close it.
func (vm *VM) Stopped() bool { return vm.stop.floor.Load() != 0 }

// spend takes n steps from what is left, and returns an error if they may not be taken.
func (vm *VM) spend(n int) error {
	if vm.take(n) {
		return vm.checkStep()
	}
	return nil
}

// take is the part of spend that inlines. It reports whether checkStep is due.
func (vm *VM) take(n int) bool {
	vm.stepsLeft -= int64(n)
	return vm.stepsLeft < vm.stop.floor.Load()
}

func (vm *VM) checkStep() error {
	if vm.stepsLeft < 0 {
		return errStepLimit
	}
	return vm.checkStop()
}

// checkStop returns an error if the code that is running must end.
func (vm *VM) checkStop() error {
	if !vm.Stopped() {
		return nil
	}
	s, depth := &vm.stop, vm.deinits.depth
	now := vm.notice()
	switch {
	case depth > 0 && !vm.overdue(now) && (depth > s.doomed || now.Before(s.deadline)):
		return nil
	case s.noticed > 0:
		return errInterrupted
	}
	return errOutputLost
}

// overdue reports whether the time that a second interrupt left is over.
func (vm *VM) overdue(now time.Time) bool {
	return vm.stop.noticed > 1 && !now.Before(vm.stop.lastCall)
}

// notice acts on new interrupts, in a machine that has stopped, and returns the time.
func (vm *VM) notice() time.Time {
	s, now := &vm.stop, time.Now()
	if n := s.interrupts.Load(); n > s.noticed {
		s.doomed, s.deadline = vm.deinits.depth, now
		if n == 1 {
			s.deadline = now.Add(s.grace)
		} else if s.noticed < 2 {
			s.lastCall = now.Add(s.grace)
		}
		s.noticed = n
	}
	// Whoever sent a signal may kill the process before its deinits are done.
	if now.Sub(s.flushed) > s.grace/20 {
		vm.flushFiles()
		s.flushed = time.Now()
	}
	return now
}

// loseOutput stops the machine, after a write to standard output or error that
// nobody will read. Deinits go on, since they may have files to write, but one that
// is printing might never end.
func (vm *VM) loseOutput() {
	s := &vm.stop
	if !s.outputLost || s.doomed == 0 {
		s.deadline = time.Now().Add(s.grace)
	}
	s.outputLost, s.doomed = true, vm.deinits.depth
	s.floor.Store(math.MaxInt64)
}
