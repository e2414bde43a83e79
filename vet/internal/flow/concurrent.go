package flow

import (
	"go/ast"
	"go/types"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/cactus-rc/cactus/vet/internal/api"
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

// timingOf returns concurrently if lit is given to a function that runs it on a new goroutine.
func (w *walker) timingOf(lit *ast.FuncLit) timing {
	if call, ok := w.cursors[lit].Parent().Node().(*ast.CallExpr); ok {
		switch packagePath(typeutil.Callee(w.info, call)) + "." + w.calleeName(call) {
		case "sync.Go", "golang.org/x/sync/errgroup.Go", "time.AfterFunc", "context.AfterFunc", api.Path + "/arc.Go":
			return concurrently
		}
	}
	return now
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
