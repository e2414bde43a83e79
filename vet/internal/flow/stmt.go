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
	var jumping []*state
	for _, s := range stmts {
		if labeled, ok := s.(*ast.LabeledStmt); ok {
			in = join(in, land(&jumping, token.GOTO, labeled.Label.Name))
		}
		in = w.stmt(in, s, "")
		jumping = append(jumping, extract(&in, (*state).isJumping)...)
	}
	return append(in, jumping...)
}

func (st *state) isJumping() bool { return st.jump != nil }

// land takes out of states those whose jump is a tok with this label or none, and ends their jump.
func land(states *[]*state, tok token.Token, label string) []*state {
	landed := extract(states, func(st *state) bool {
		return st.isJumping() && st.jump.Tok == tok && (st.jump.Label == nil || st.jump.Label.Name == label)
	})
	for _, st := range landed {
		st.jump = nil
	}
	return landed
}

// stmt runs s, which may be nil, and uses up the states in.
func (w *walker) stmt(in []*state, s ast.Node, label string) []*state {
	if w.steps += len(in); len(in) == 0 || w.steps > maxSteps {
		return nil
	}
	w.partial = w.partial || len(in) >= maxStates
	var out []*state
	switch s := s.(type) {
	case *ast.LabeledStmt:
		return w.stmt(in, s.Stmt, s.Label.Name)
	case *ast.BlockStmt:
		return w.leave(w.list(in, s.List), s)
	case *ast.DeclStmt:
		for _, spec := range s.Decl.(*ast.GenDecl).Specs {
			in = w.stmt(in, spec, "")
		}
		return in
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

func (w *walker) simpleStmt(st *state, s ast.Node) []*state {
	switch s := s.(type) {
	case *ast.AssignStmt:
		if s.Tok == token.ASSIGN || s.Tok == token.DEFINE {
			return w.assignStmt(st, s.Lhs, s.Rhs)
		}
		w.value(st, s.Lhs[0])
		w.value(st, s.Rhs[0])
		st.forget(w.term(s.Lhs[0]).key)
	case *ast.ValueSpec:
		return w.valueSpec(st, s)
	case *ast.IncDecStmt:
		w.value(st, s.X)
		st.forget(w.term(s.X).key)
	case *ast.ExprStmt:
		call, ok := ast.Unparen(s.X).(*ast.CallExpr)
		if !ok {
			w.value(st, s.X)
			break
		}
		w.callStmt(st, call, now)
		if w.neverReturns(call) {
			return nil
		}
	case *ast.SendStmt:
		w.value(st, s.Chan)
		w.send(st, s.Value)
	case *ast.GoStmt:
		w.callStmt(st, s.Call, concurrently)
	case *ast.DeferStmt:
		w.defers = true
		w.callStmt(st, s.Call, atExit)
	case *ast.BranchStmt:
		if st.jump = s; s.Tok == token.GOTO && w.info.Uses[s.Label].Pos() < s.Pos() {
			w.steps = maxSteps + 1 // a loop made with goto is not followed
			return nil
		}
	case *ast.ReturnStmt:
		w.returnStmt(st, s)
		return nil
	}
	return []*state{st}
}

// loop runs body until no new state comes round. enter returns the states that
// go into the body and those that leave the loop; post follows the body.
func (w *walker) loop(in []*state, body *ast.BlockStmt, label string,
	enter func(in []*state) (inside, done []*state), post func([]*state) []*state,
) (out []*state) {
	for _, st := range in {
		st.wait(now) // it may collect what an earlier loop has started
	}
	var seen history
	for len(in) > 0 {
		inside, done := enter(in)
		next := w.stmt(inside, body, "")
		jumping := extract(&next, (*state).isJumping)
		next = join(next, land(&jumping, token.CONTINUE, label))
		out = slices.Concat(out, done, jumping)
		in = seen.fresh(post(next))
		w.partial = w.partial || len(seen) >= maxHistory
	}
	return out
}

func (w *walker) forStmt(in []*state, s *ast.ForStmt, label string) []*state {
	enter := func(in []*state) (inside, done []*state) {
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
		return w.cond(in, s.Cond)
	}
	return w.loop(w.stmt(in, s.Init, ""), s.Body, label, enter, func(in []*state) []*state {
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
	for _, st := range in {
		w.read(st, s.X, anyUse)
	}
	targets := slices.DeleteFunc([]ast.Expr{s.Key, s.Value}, func(e ast.Expr) bool { return e == nil })
	mustRun := syntax.LiteralOf(s.X) != nil || w.term(s.X).isConstant()
	enter := func(in []*state) (inside, done []*state) {
		for _, st := range in {
			if !mustRun {
				done = append(done, st.clone())
			}
			st.forgetMemory()
			for _, target := range targets {
				w.assign(st, []ast.Expr{target}, []ast.Expr{nil}, []*handle{w.loaded(target, w.info.TypeOf(target))})
			}
		}
		mustRun = false
		return in, done
	}
	return w.loop(in, s.Body, label, enter, func(in []*state) []*state {
		for _, st := range in { // each turn has variables of its own
			w.endSlots(st, s.Body, func(v *types.Var) bool { return syntax.Contains(s, v.Pos()) })
		}
		return in
	})
}

func (w *walker) switchStmt(in []*state, s *ast.SwitchStmt) (out []*state) {
	in = w.stmt(in, s.Init, "")
	if s.Tag != nil {
		w.excuseTested(in, s.Tag)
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
	if _, isEnum := types.Unalias(w.info.TypeOf(s.Tag)).(*types.Named); isEnum && syntax.BasicInfo(w.info.TypeOf(s.Tag)) != 0 && len(s.Body.List) > 1 {
		w.partial = w.partial || len(in) > 0
		return out // the cases may be all that there are
	}
	return append(out, in...)
}

func (w *walker) typeSwitchStmt(in []*state, s *ast.TypeSwitchStmt) (out []*state) {
	guard, _ := w.cursors[s.Assign].LastChild() // x.(type), with or without a variable
	operand := ast.Unparen(guard.Node().(ast.Expr)).(*ast.TypeAssertExpr).X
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
