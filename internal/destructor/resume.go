package destructor

// Resume finishes work that a destructor has interrupted with a panic or, if panicked
// is nil, with runtime.Goexit. It calls work until that returns, so each call must go on
// from where the last one ended. Then it raises the first panic; the others are discarded.
//
// Call it from a deferred function, with the result of recover. It then runs above the
// frames of that destructor, and the panic that it raises still shows them.
func Resume(panicked any, work func()) {
	if panicked != nil {
		defer panic(panicked)
		finishQuietly(work)
		return
	}
	Finish(work)
}

// Finish calls work, and resumes it whenever a destructor interrupts it. A panic of work's
// own would repeat for ever, so check the arguments first.
func Finish(work func()) {
	done := false
	defer func() {
		if !done {
			Resume(recover(), work)
		}
	}()
	work()
	done = true
}

// finishQuietly calls work until that returns, and discards its panics.
func finishQuietly(work func()) {
	done := false
	defer func() {
		if !done { // only runtime.Goexit gets here
			finishQuietly(work)
		}
	}()
	for !done {
		func() {
			defer func() { _ = recover() }()
			work()
			done = true
		}()
	}
}

// CloseAll calls closeNext for as long as more is true, whatever it returns or panics, and
// returns the errors, joined. After a panic, the errors are reported.
func CloseAll(more func() bool, closeNext func() error) error {
	errs := Errors{Gather: true}
	closeRest := func() {
		for more() {
			if err := closeNext(); err != nil {
				errs.Add(err)
			}
		}
	}
	defer errs.Flush()
	defer func() {
		if more() {
			Resume(recover(), closeRest)
		}
	}()
	closeRest()
	return errs.Take()
}
