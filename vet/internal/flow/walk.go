package flow

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"reflect"
	"slices"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// maxSteps bounds the work on one function, in statements run on a state.
const maxSteps = 200_000

// A walker follows the paths through one function.
type walker struct {
	*checker
	fn        *function
	terms     map[ast.Expr]term
	unnameds  map[ast.Expr]place
	counted   map[*types.Var]bool
	cursors   map[ast.Node]inspector.Cursor
	steps     int
	returning []ast.Expr // the results, while a return statement ends its path
	partial   bool       // some paths were left out

	// What the paths show. The wording and fixes of most findings depend on all paths.
	certain          map[ast.Node]analysis.Diagnostic // the findings that one path settles
	leaks            map[ast.Expr]site                // the first exit, by origin
	emptyUses        map[ast.Expr]emptyUse
	liveUses         map[ast.Expr]bool
	copiedOrigins    map[ast.Expr]bool // on some path the handle is copied or handed on
	releasedOrigins  map[ast.Expr]bool // on some path the handle is released
	mayBeLent        map[ast.Expr]bool // the calls with an unknownResult
	unreachedReturns map[ast.Node]bool

	kept           map[int]bool           // by handle.param
	alwaysReleased uint64                 // state.released, over all exits so far
	stored         []storedParam          // by parameter, over all exits so far
	droppedBy      map[term]*ast.CallExpr // by handle.pointer
	exits          int
	defers         bool      // and so may recover
	results        []*result // nil until a handle has been returned there
	returnsNil     map[int]bool
}

func walk(c *checker, fn *function) (*summary, []analysis.Diagnostic) {
	w := &walker{
		checker:          c,
		fn:               fn,
		terms:            make(map[ast.Expr]term),
		unnameds:         make(map[ast.Expr]place),
		cursors:          make(map[ast.Node]inspector.Cursor),
		counted:          c.countedVariables(fn),
		certain:          make(map[ast.Node]analysis.Diagnostic),
		leaks:            make(map[ast.Expr]site),
		emptyUses:        make(map[ast.Expr]emptyUse),
		liveUses:         make(map[ast.Expr]bool),
		copiedOrigins:    make(map[ast.Expr]bool),
		releasedOrigins:  make(map[ast.Expr]bool),
		mayBeLent:        make(map[ast.Expr]bool),
		unreachedReturns: make(map[ast.Node]bool),
		stored:           make([]storedParam, fn.sig.Params().Len()),
		droppedBy:        make(map[term]*ast.CallExpr),
		kept:             make(map[int]bool),
		returnsNil:       make(map[int]bool),
		alwaysReleased:   ^uint64(0),
		results:          make([]*result, fn.sig.Results().Len()),
	}
	for cursor := range fn.cursor.Preorder() {
		w.cursors[cursor.Node()] = cursor
		if _, ok := cursor.Node().(*ast.ReturnStmt); ok && !runsLater(fn.cursor, cursor) {
			w.unreachedReturns[cursor.Node()] = true
		}
	}
	for _, st := range w.list([]*state{w.entry()}, fn.body.List) {
		w.exit(st, fn.body)
	}
	if w.steps > maxSteps {
		return newSummary(fn.sig, keeps, borrowedResult), w.findings()
	}
	return w.summary(), w.findings()
}

func (w *walker) entry() *state {
	st := &state{facts: make(map[string]fact)}
	for i, v := range slices.Collect(w.fn.sig.Params().Variables()) {
		if w.mayBeHandle(v.Type()) {
			st.slot(localPlace(v)).handle = &handle{param: i + 1, shared: true, wrapped: w.isWrapper(v.Type())}
		}
	}
	if recv := w.fn.sig.Recv(); recv != nil && w.isWrapper(recv.Type()) {
		st.slot(localPlace(recv)).handle = &handle{param: w.recvParam(), shared: true, wrapped: true}
	}
	for _, s := range st.slots {
		w.expose(s, unreached)
	}
	for v := range w.fn.sig.Results().Variables() {
		if v.Name() != "" {
			w.declare(st, v)
		}
	}
	return st
}

// recvParam returns the handle.param of the receiver, which counts as the last parameter.
func (w *walker) recvParam() int { return w.fn.sig.Params().Len() + 1 }

// declare gives v its zero value.
func (w *walker) declare(st *state, v *types.Var) {
	st.forget(varTerm(v).key)
	if t := v.Type(); w.isWrapper(t) && api.Deref(t) == t {
		st.slot(localPlace(v)).handle = w.wrap(nil)
	} else if w.isTracked(t) {
		w.expose(st.slot(localPlace(v)), unreached)
	}
	w.learnValue(st, varTerm(v), v.Type(), nil)
}

func localPlace(v *types.Var) place { return place{root: v, key: varTerm(v).key, local: true} }

// unnamed returns a variable, as if declared at pos, to hold the value of e.
func (w *walker) unnamed(pos token.Pos, e ast.Expr) place {
	p, ok := w.unnameds[e]
	if !ok {
		p = localPlace(types.NewVar(e.Pos(), nil, "", nil))
		p.root = types.NewVar(pos, nil, "", nil)
		w.unnameds[e] = p
	}
	return p
}

// leave ends the variables that are declared in scope.
func (w *walker) leave(states []*state, scope ast.Node) []*state {
	inside := func(v *types.Var) bool { return syntax.Contains(scope, v.Pos()) }
	for _, st := range states {
		exit := scope
		if st.isJumping() {
			exit = st.jump
		}
		w.endSlots(st, exit, inside)
		maps.DeleteFunc(st.facts, func(_ string, f fact) bool { return inside(f.root) })
	}
	return join(states)
}

// endSlots ends the variables that match, on a path that leaves by exit.
func (w *walker) endSlots(st *state, exit ast.Node, match func(*types.Var) bool) {
	gone := extract(&st.slots, func(s *slot) bool { return match(s.root) })
	slices.SortStableFunc(gone, func(a, b *slot) int { return cmp.Compare(a.root.Pos(), b.root.Pos()) })
	for _, s := range gone {
		if s.handle == nil {
			continue
		}
		if s.deferred != nil {
			w.endDeferred(st, s)
		} else if s.reach == releasedAtExit {
			w.handOn(s.handle)
		}
	}
	for _, s := range gone {
		if st.isLost(s.handle) {
			w.noteLeak(s, exit)
			s.handle.excused = true // once is enough, if it has copies
		}
	}
}

// endDeferred runs the deferred Release of a variable that can change no more.
func (w *walker) endDeferred(st *state, s *slot) {
	if s.awaited {
		s.handle.lentAt = nil
	}
	w.end(st, s.handle, s, s.deferred)
	s.handle.shared = true // it lasts until the function returns
	s.deferred = nil
}

// exit ends a path that leaves the function.
func (w *walker) exit(st *state, at ast.Node) {
	w.noteStoredParams(st, at)
	w.endSlots(st, at, func(*types.Var) bool { return true })
	w.alwaysReleased &= st.released
	w.exits++
}

func (w *walker) returnStmt(st *state, s *ast.ReturnStmt) {
	results := slices.Collect(w.fn.sig.Results().Variables())
	handles := w.returned(st, s, results)
	delete(w.unreachedReturns, s)
	exprs := make([]ast.Expr, len(results)) // nil unless each result has its own
	if len(s.Results) == len(results) {
		exprs = s.Results
	}
	ok, okKnown := false, false
	for i, v := range results {
		if isBool(v.Type()) && s.Results == nil {
			ok, okKnown = st.knows(varTerm(v))
		} else if isBool(v.Type()) {
			ok, okKnown = w.truthOf(st, exprs[i])
		}
	}
	for i, h := range handles {
		w.checkOutlivesDefer(st, h, s, exprs[i])
		w.checkReturnedPointer(st, exprs[i])
		if h != nil && h.status != vacant || !w.isTracked(results[i].Type()) {
			r := w.classify(h)
			r.WithTrue, r.WithFalse = okKnown && ok, okKnown && !ok
			w.noteResult(i, r)
		} else {
			w.returnsNil[i] = true
		}
	}
	for _, h := range handles {
		if h != nil && h.status == owned {
			w.handOn(h)
		}
	}
	w.returning = s.Results
	w.exit(st, s)
	w.returning = nil
}

// returned evaluates the results of s, and stores them in the named results.
func (w *walker) returned(st *state, s *ast.ReturnStmt, results []*types.Var) []*handle {
	handles := make([]*handle, len(results))
	use := usualUse
	if len(s.Results) > 1 && w.returnsFailure(s) {
		use = anyUse
	}
	if len(s.Results) == 1 && len(results) > 1 {
		copy(handles, w.values(st, s.Results[0]))
	} else {
		for i, e := range s.Results {
			handles[i] = w.escaping(st, e, use, toCaller)
		}
	}
	for i, v := range results {
		named := st.find(varTerm(v).key)
		switch {
		case named == nil:
		case s.Results == nil && named.reach == assignedAnyTime:
			handles[i] = new(handle)
		case s.Results == nil:
			handles[i] = named.handle
		default:
			old := *named
			named.handle = handles[i]
			if named.handle != nil && (named.reach != unreached || named.deferred != nil) {
				named.handle.proven = false // deferred code may yet change the result
			}
			if st.isLost(old.handle) && !slices.Contains(handles, old.handle) {
				w.noteLeak(&old, s)
			}
		}
	}
	return handles
}

// returnsFailure reports whether s ends with false, or an error that may be non-nil.
func (w *walker) returnsFailure(s *ast.ReturnStmt) bool {
	if len(s.Results) == 0 {
		return false
	}
	last := s.Results[len(s.Results)-1]
	return types.Implements(w.info.TypeOf(last), errorInterface) || w.term(last).key == "#false;"
}

// classify says what kind of result h is.
func (w *walker) classify(h *handle) result {
	switch {
	case h == nil:
		return result{Kind: borrowedResult}
	case h.status == owned && w.mayBeLent[h.origin]:
		return result{Kind: unknownResult}
	case h.status == owned, h.status == movedOut:
		return result{Kind: ownedResult, Maker: h.maker, Sole: h.isOnlyHandle(), Proven: h.proven}
	case h.param > 0 && h.param != w.recvParam():
		return result{Kind: paramResult, Param: h.param - 1}
	}
	w.handOn(h)
	return result{Kind: borrowedResult, Home: w.routeOf(h.home)}
}

// noteResult adds what one path returns as the i'th result to what the others do.
func (w *walker) noteResult(i int, r result) {
	all := w.results[i]
	if all == nil {
		w.results[i] = &r
		return
	}
	if all.Kind != r.Kind || all.Param != r.Param {
		for _, r := range []result{*all, r} {
			if r.Kind == paramResult {
				w.kept[r.Param+1] = true
			}
		}
		all.Kind = borrowedResult
	}
	if !reflect.DeepEqual(all.Home, r.Home) {
		all.Home = nil
	}
	if all.Maker != r.Maker {
		all.Maker = ""
	}
	all.Sole, all.Proven = all.Sole && r.Sole, all.Proven && r.Proven
	all.WithTrue = all.WithTrue || r.WithTrue
	all.WithFalse = all.WithFalse || r.WithFalse
}

func (w *walker) summary() *summary {
	s := newSummary(w.fn.sig, borrows, ownedResult)
	s.Stored = slices.DeleteFunc(w.stored, func(p storedParam) bool { return p.Route == nil || p.missed })
	s.neverReturns = w.exits == 0 && !w.defers
	for i := range s.Params {
		switch {
		case !w.kept[i+1] && w.mayBeHandle(w.fn.sig.Params().At(i).Type()):
		case w.exits > 0 && w.alwaysReleased&(1<<i) != 0 && api.IsHandle(w.fn.sig.Params().At(i).Type()):
			s.Params[i] = releases
		default:
			s.Params[i] = keeps
		}
	}
	if recv := w.fn.sig.Recv(); recv == nil || !w.isWrapper(recv.Type()) || w.kept[w.recvParam()] {
		s.Recv = keeps
	}
	w.partial = w.partial || len(w.unreachedReturns) > 0
	for i, r := range w.results {
		if r != nil {
			r.Proven = r.Proven && !w.partial
			s.Results[i] = *r
		} else if !api.IsHandle(w.fn.sig.Results().At(i).Type()) {
			s.Results[i].Kind = borrowedResult // an empty wrapper needs no closing
		}
		s.Results[i].MayBeNil = w.returnsNil[i]
	}
	return s
}
