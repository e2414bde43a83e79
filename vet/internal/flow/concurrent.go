package flow

import (
	"go/ast"
	"go/types"
)

// lend notes that e gives h, which may be nil, to another goroutine.
// Until this one waits for something, it is too early to release h.
func lend(h *handle, e ast.Expr) {
	if h != nil && h.status != vacant {
		h.lentAt = e
	}
}

// wait notes that the path may have waited for other goroutines, or will before
// the calls that it has deferred so far.
func (st *state) wait(when timing) {
	for _, s := range st.slots {
		if when == atExit && s.deferred != nil {
			s.awaited = true
		} else if when == now && s.handle != nil {
			s.handle.lentAt = nil
		}
	}
}

// mayWait reports whether a call of callee, which may be nil, can wait for a goroutine.
func mayWait(callee types.Object) bool {
	switch packagePath(callee) {
	case "sync":
		return callee.Name() == "Wait" || callee.Name() == "Lock" || callee.Name() == "RLock"
	case "testing":
		return callee.Name() == "Run"
	case "errors", "strconv", "strings":
		return false
	}
	return !onlyReads(callee) || isAssertion(callee)
}

// startsGoroutine reports whether callee runs the function that it is given on a new goroutine.
func startsGoroutine(callee types.Object) bool {
	switch packagePath(callee) {
	case "sync", "golang.org/x/sync/errgroup", "time", "context":
		return callee.Name() == "Go" || callee.Name() == "AfterFunc"
	}
	return false
}

// send evaluates the value of a send statement.
func (w *walker) send(st *state, e ast.Expr) {
	st.wait(now)
	h := w.escaping(st, e, usualUse, toGoroutine)
	lend(h, e)
	if h != nil {
		loose := h.loose // a goroutine cannot be counted on to empty a wrapper in time
		w.handOn(h)
		h.loose = loose
	}
}
