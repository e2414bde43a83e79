package flow

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// list runs statements. Like stmt, it returns both the states that reach the
// end and those that are jumping out.
func (w *walker) list(in []*state, stmts []ast.Stmt) []*state {
	var done, jumping []*state
	seen := make(map[string]*history) // by label
	for again := true; again; {
		for _, s := range stmts {
			if labeled, ok := s.(*ast.LabeledStmt); ok {
				label := labeled.Label.Name
				if seen[label] == nil {
					seen[label] = new(history)
				}
				in = seen[label].fresh(join(in, land(&jumping, token.GOTO, label)))
			}
			in = running(w.stmt(in, s, ""), &jumping)
		}
		done, in = append(done, in...), nil
		again = slices.ContainsFunc(jumping, func(st *state) bool {
			return st.jump.Tok == token.GOTO && seen[st.jump.Label.Name] != nil
		})
	}
	return append(done, jumping...)
}

// running returns the states that are not in a jump, and adds the others to jumping.
func running(states []*state, jumping *[]*state) (rest []*state) {
	for _, st := range states {
		if st.jump == nil {
			rest = append(rest, st)
		} else {
			*jumping = append(*jumping, st)
		}
	}
	return rest
}

// land takes out of jumping the states whose jump is a tok with this label or none.
func land(jumping *[]*state, tok token.Token, label string) (landed []*state) {
	*jumping = slices.DeleteFunc(*jumping, func(st *state) bool {
		if st.jump == nil || st.jump.Tok != tok || st.jump.Label != nil && st.jump.Label.Name != label {
			return false
		}
		st.jump = nil
		landed = append(landed, st)
		return true
	})
	return landed
}

// stmt runs s, which may be nil, and uses up the states in.
func (w *walker) stmt(in []*state, s ast.Stmt, label string) []*state {
	if w.steps += len(in); len(in) == 0 || w.steps > maxSteps {
		return nil
	}
	var out []*state
	switch s := s.(type) {
	case *ast.LabeledStmt:
		return w.stmt(in, s.Stmt, s.Label.Name)
	case *ast.BlockStmt:
		return w.leave(w.list(in, s.List), s)
	case *ast.IfStmt:
		yes, no := w.cond(w.stmt(in, s.Init, ""), s.Cond)
		return w.leave(append(w.stmt(yes, s.Body, ""), w.stmt(no, s.Else, "")...), s)
	case *ast.ForStmt:
		out = w.forStmt(in, s, label)
	case *ast.RangeStmt:
		out = w.rangeStmt(in, s, label)
	case *ast.SwitchStmt:
		out = w.switchStmt(in, s)
	case *ast.TypeSwitchStmt:
		out = w.typeSwitchStmt(in, s)
	case *ast.SelectStmt:
		out = w.selectStmt(in, s)
	default:
		for _, st := range in {
			out = append(out, w.simpleStmt(st, s)...)
		}
		return join(out)
	}
	broken := land(&out, token.BREAK, label)
	return w.leave(append(out, broken...), s)
}

func (w *walker) simpleStmt(st *state, s ast.Stmt) []*state {
	switch s := s.(type) {
	case *ast.AssignStmt:
		if s.Tok == token.ASSIGN || s.Tok == token.DEFINE {
			return w.assignStmt(st, s, s.Lhs, s.Rhs)
		}
		w.value(st, s.Lhs[0])
		w.value(st, s.Rhs[0])
		if s.Tok == token.ADD_ASSIGN && w.term(s.Rhs[0]) == intTerm(1) {
			st.step(w.term(s.Lhs[0]), true)
		} else {
			st.forget(w.term(s.Lhs[0]).key)
		}
	case *ast.DeclStmt:
		return w.declStmt(st, s.Decl.(*ast.GenDecl))
	case *ast.IncDecStmt:
		w.value(st, s.X)
		st.step(w.term(s.X), s.Tok == token.INC)
	case *ast.ExprStmt:
		call, ok := ast.Unparen(s.X).(*ast.CallExpr)
		if !ok {
			w.value(st, s.X)
			break
		}
		w.discard(st, call, w.call(st, call, now))
		if w.neverReturns(call) {
			return nil
		}
	case *ast.SendStmt:
		w.value(st, s.Chan)
		w.store(st, s.Value, elsewhere)
	case *ast.GoStmt:
		w.discard(st, s.Call, w.call(st, s.Call, concurrently))
	case *ast.DeferStmt:
		w.discard(st, s.Call, w.call(st, s.Call, atExit))
	case *ast.BranchStmt:
		st.jump = s
	case *ast.ReturnStmt:
		w.returnStmt(st, s)
		return nil
	}
	return []*state{st}
}

// loop runs body until no new state comes round. enter returns the states that
// go into the body and those that leave the loop; post follows the body.
// counter is the variable that counts up the turns, if there is one.
func (w *walker) loop(in []*state, body *ast.BlockStmt, label string, counter term,
	enter func(in []*state, first bool) (inside, done []*state), post func([]*state) []*state,
) (out []*state) {
	var seen history
	for first := true; len(in) > 0; first = false {
		inside, done := enter(in, first)
		var jumping []*state
		next := running(w.stmt(inside, body, ""), &jumping)
		next = join(next, land(&jumping, token.CONTINUE, label))
		last, next := split(next, func(st *state) (yes, no *state) { return decided(st, st.isLastTurn(counter)) })
		out = slices.Concat(out, done, jumping, last)
		in = seen.fresh(post(next))
	}
	return out
}

func (w *walker) forStmt(in []*state, s *ast.ForStmt, label string) []*state {
	in = w.stmt(in, s.Init, "")
	var counter term
	if step, ok := s.Post.(*ast.IncDecStmt); ok {
		if step.Tok == token.INC {
			counter = w.term(step.X)
		}
		syntax.Assignments(s.Init, func(target, start ast.Expr) {
			if w.term(target) == w.term(step.X) && !w.term(start).isConstant() {
				for _, st := range in {
					st.learn(equality(w.term(target), w.term(start)), true)
				}
			}
		})
	}
	enter := func(in []*state, first bool) (inside, done []*state) {
		if s.Cond == nil {
			return in, nil
		}
		// Something changes a field in the condition, even if out of sight.
		for n := range ast.Preorder(s.Cond) {
			if sel, ok := n.(*ast.SelectorExpr); ok && w.field(sel) != nil {
				for _, st := range in {
					st.forget(w.term(sel).key)
				}
			}
		}
		if inside, done = w.cond(in, s.Cond); first {
			return w.noteTurns(inside, done, w.turnsOfFor(s))
		}
		return inside, done
	}
	return w.loop(in, s.Body, label, counter, enter, func(in []*state) []*state {
		// The next turn gets copies of the loop's variables; a defer keeps this turn's.
		for _, st := range in {
			for _, slot := range st.slots {
				if slot.deferred != nil && slot.handle != nil && syntax.Contains(s, slot.root.Pos()) {
					w.endDeferred(st, slot)
				}
			}
		}
		return w.stmt(in, s.Post, "")
	})
}

func (w *walker) rangeStmt(in []*state, s *ast.RangeStmt, label string) []*state {
	param := 0
	for _, st := range in {
		if h := w.read(st, s.X, anyUse); h != nil {
			param = h.param
		}
	}
	var counter term
	switch w.info.TypeOf(s.X).Underlying().(type) {
	case *types.Basic, *types.Slice, *types.Array, *types.Pointer:
		counter = w.term(s.Key)
	}
	enter := func(in []*state, first bool) (inside, done []*state) {
		for _, st := range in {
			if !first || !w.isNonEmpty(st, s.X) {
				done = append(done, st.clone())
			}
			st.forgetMemory()
			switch {
			case counter.root == nil:
				w.assignElement(st, s, s.Key, 0)
			case first:
				st.forget(counter.key)
				w.learnValue(st, counter, w.info.TypeOf(s.Key), nil)
			default:
				st.step(counter, true)
			}
			w.assignElement(st, s, s.Value, param)
		}
		if first {
			return w.noteTurns(in, done, w.turnsOfRange(s))
		}
		return in, done
	}
	return w.loop(in, s.Body, label, counter, enter, func(in []*state) []*state {
		// Each turn has variables of its own. Only the count carries over.
		for _, st := range in {
			w.endSlots(st, s.Body, func(v *types.Var) bool { return syntax.Contains(s, v.Pos()) })
		}
		return in
	})
}

// turnsOfFor returns n if s starts as i := 0; i < n does.
func (w *walker) turnsOfFor(s *ast.ForStmt) (turns term) {
	if cond, ok := ast.Unparen(s.Cond).(*ast.BinaryExpr); ok && cond.Op == token.LSS {
		syntax.Assignments(s.Init, func(target, start ast.Expr) {
			if w.term(target) == w.term(cond.X) && w.term(start) == intTerm(0) {
				turns = w.term(cond.Y)
			}
		})
	}
	return turns
}

// turnsOfRange returns the number, or the length, that s ranges over.
func (w *walker) turnsOfRange(s *ast.RangeStmt) term {
	switch t := w.info.TypeOf(s.X).Underlying().(type) {
	case *types.Basic:
		if t.Info()&types.IsInteger != 0 {
			return w.term(s.X)
		}
	case *types.Chan:
		return term{}
	}
	return w.term(s.X).suffixed("len")
}

// noteTurns tells the states that enter a loop, and those that skip it, whether
// turns is zero, if the function asks. It leaves out those that know otherwise.
func (w *walker) noteTurns(entering, skipping []*state, turns term) (inside, done []*state) {
	if turns.root == nil || !w.compared[turns.key] {
		return entering, skipping
	}
	zero, positive := equality(turns, intTerm(0)), combine(intTerm(0), "<", turns)
	assume := func(in []*state, t term, holds bool) []*state {
		yes, no := split(in, func(st *state) (yes, no *state) { return fork(st, t) })
		if holds {
			return yes
		}
		return no
	}
	return assume(assume(entering, zero, false), positive, true), assume(assume(skipping, zero, true), positive, false)
}

// isNonEmpty reports whether a range over e is known to run at least once.
func (w *walker) isNonEmpty(st *state, e ast.Expr) bool {
	if lit, ok := ast.Unparen(e).(*ast.CompositeLit); ok {
		return len(lit.Elts) > 0
	}
	if array, ok := w.info.TypeOf(e).Underlying().(*types.Array); ok {
		return array.Len() > 0
	}
	lo, _ := w.bounds(st, e)
	empty, known := st.knows(equality(w.term(e).suffixed("len"), intTerm(0)))
	return lo > 0 || known && !empty
}

func (w *walker) switchStmt(in []*state, s *ast.SwitchStmt) (out []*state) {
	in = w.stmt(in, s.Init, "")
	if s.Tag != nil {
		for _, st := range in {
			w.read(st, s.Tag, anyUse)
		}
	}
	entering := make([][]*state, len(s.Body.List))
	for i, clause := range s.Body.List {
		for _, e := range clause.(*ast.CaseClause).List {
			var yes []*state
			switch {
			case s.Tag == nil:
				yes, in = w.cond(in, e)
			case w.term(s.Tag).key == "": // it must not be evaluated again
				yes = cloneAll(in)
			default:
				yes, in = split(in, func(st *state) (yes, no *state) { return w.equal(st, s.Tag, e) })
			}
			entering[i] = append(entering[i], yes...)
		}
	}
	for i, clause := range s.Body.List {
		clause := clause.(*ast.CaseClause)
		if clause.List == nil {
			entering[i], in = in, nil
		}
		states := join(entering[i], land(&out, token.FALLTHROUGH, ""))
		out = append(out, w.leave(w.list(states, clause.Body), clause)...)
	}
	if s.Tag != nil && w.isExhaustive(s) {
		return out
	}
	return append(out, in...)
}

func (w *walker) typeSwitchStmt(in []*state, s *ast.TypeSwitchStmt) (out []*state) {
	var operand ast.Expr
	switch guard := s.Assign.(type) {
	case *ast.ExprStmt:
		operand = ast.Unparen(guard.X).(*ast.TypeAssertExpr).X
	case *ast.AssignStmt:
		operand = ast.Unparen(guard.Rhs[0]).(*ast.TypeAssertExpr).X
	}
	nils, others := split(w.stmt(in, s.Init, ""), func(st *state) (yes, no *state) {
		w.store(st, operand, elsewhere)
		return decided(st, st.isNil(w.term(operand)))
	})
	var fallback *ast.CaseClause
	for _, clause := range s.Body.List {
		clause := clause.(*ast.CaseClause)
		if clause.List == nil {
			fallback = clause
			continue
		}
		states := cloneAll(others)
		if slices.ContainsFunc(clause.List, func(e ast.Expr) bool { return w.term(e) == nilTerm }) {
			states, nils = append(states, nils...), nil
		}
		out = append(out, w.leave(w.list(states, clause.Body), clause)...)
	}
	rest := append(others, nils...)
	if fallback != nil {
		rest = w.leave(w.list(rest, fallback.Body), fallback)
	}
	return append(out, rest...)
}

// selectStmt evaluates every value to be sent, but hands on only the chosen one.
func (w *walker) selectStmt(in []*state, s *ast.SelectStmt) (out []*state) {
	for _, clause := range s.Body.List {
		if send, ok := clause.(*ast.CommClause).Comm.(*ast.SendStmt); ok {
			if _, ok := ast.Unparen(send.Value).(*ast.CallExpr); ok {
				for _, st := range in {
					st.slot(w.unnamed(s.Pos(), send.Value)).handle = w.value(st, send.Value)
				}
			}
		}
	}
	for _, clause := range s.Body.List {
		clause := clause.(*ast.CommClause)
		states, comm := cloneAll(in), clause.Comm
		if send, ok := comm.(*ast.SendStmt); ok {
			for _, st := range states {
				if sent := st.find(w.unnamed(s.Pos(), send.Value).key); sent != nil {
					w.handOn(sent.handle)
					comm = nil
				}
			}
		}
		out = append(out, w.leave(w.list(w.stmt(states, comm, ""), clause.Body), clause)...)
	}
	return out
}
