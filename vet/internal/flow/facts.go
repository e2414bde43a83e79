package flow

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"strconv"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

// A fact is what a path knows about a condition.
type fact struct {
	holds bool
	root  *types.Var // the fact ends with this variable's scope
}

// A term names an expression that has no effects. Terms with equal keys have
// equal values until a part of them is assigned to, and the key of each part is
// a substring of the whole. The zero term stands for any other expression.
type term struct {
	key  string
	root *types.Var // the last to be declared of its variables
}

var nilTerm, zeroTerm = term{key: "#nil;"}, term{key: "#0;"}

func varTerm(v *types.Var) term {
	return term{"$" + v.Name() + "@" + strconv.Itoa(int(v.Pos())) + ";", v}
}

func (t term) isConstant() bool { return strings.HasPrefix(t.key, "#") }

func (t term) suffixed(suffix string) term {
	if t.key != "" {
		t.key += "." + suffix + ";"
	}
	return t
}

func combine(x term, op string, y term) term {
	if x.key == "" || y.key == "" {
		return term{}
	}
	if x.root == nil || y.root != nil && y.root.Pos() > x.root.Pos() {
		x.root = y.root
	}
	return term{"(" + x.key + op + y.key + ")", x.root}
}

// equality returns the term for x == y, with a constant on the right.
func equality(x, y term) term {
	if x.key < y.key {
		x, y = y, x
	}
	return combine(x, "==", y)
}

func (w *walker) term(e ast.Expr) term {
	t, ok := w.terms[e]
	if !ok {
		t = w.newTerm(e)
		w.terms[e] = t
	}
	return t
}

func (w *walker) newTerm(e ast.Expr) term {
	if tv := w.info.Types[e]; tv.Value != nil {
		return term{key: "#" + tv.Value.ExactString() + ";"}
	} else if tv.IsNil() {
		return nilTerm
	}
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if v := syntax.Var(w.info, e); v != nil {
			return varTerm(v)
		}
	case *ast.SelectorExpr:
		if w.info.Selections[e] == nil {
			return w.term(e.Sel)
		}
		return w.term(e.X).suffixed(e.Sel.Name)
	case *ast.StarExpr:
		return w.term(e.X).suffixed("*")
	case *ast.IndexExpr:
		return combine(w.term(e.X), "[]", w.term(e.Index))
	case *ast.BinaryExpr:
		return combine(w.term(e.X), e.Op.String(), w.term(e.Y))
	case *ast.CallExpr:
		if name, recv := api.Callee(w.info, e); name == "Get" || name == "Value" || name == "Ref" || name == "IsNil" {
			return w.term(recv).suffixed(name)
		}
		if w.builtin(e) == "len" {
			return w.term(e.Args[0]).suffixed("len")
		}
	}
	return term{}
}

// builtin returns the name of the built-in function that call calls, or else "".
func (c *checker) builtin(call *ast.CallExpr) string {
	if b, ok := typeutil.Callee(c.info, call).(*types.Builtin); ok {
		return b.Name()
	}
	return ""
}

func (st *state) learn(t term, holds bool) {
	if t.root != nil {
		st.facts[t.key] = fact{holds: holds, root: t.root}
	}
}

func (st *state) knows(t term) (holds, known bool) {
	f, known := st.facts[t.key]
	return f.holds, known
}

// isNil reports whether the expression with term t is known to be nil.
func (st *state) isNil(t term) bool {
	holds, _ := st.knows(equality(t, nilTerm))
	return holds
}

// equalsOther reports whether x is known to equal a constant other than y.
func (st *state) equalsOther(x, y term) bool {
	same := equality(x, y).key
	for key, f := range st.facts {
		if f.holds && key != same && strings.HasPrefix(key, "("+x.key+"==#") {
			return true
		}
	}
	return false
}

// learnValue records what follows from target = value. A nil value is the zero value.
func (w *walker) learnValue(st *state, target term, t types.Type, value ast.Expr) {
	if target.root == nil || t == nil {
		return
	}
	switch t.Underlying().(type) {
	case *types.Basic:
		if holds, known := w.truthOf(st, value); known || isBool(t) && value == nil {
			st.learn(target, holds)
		}
	case *types.Interface, *types.Pointer:
		if value == nil || w.term(value) == nilTerm {
			st.learn(equality(target, nilTerm), true)
		} else if w.isNonNil(value) {
			st.learn(equality(target, nilTerm), false)
		} else if holds, known := st.knows(equality(w.term(value), nilTerm)); known {
			st.learn(equality(target, nilTerm), holds)
		}
	}
}

func (w *walker) truthOf(st *state, e ast.Expr) (holds, known bool) {
	if e == nil || !isBool(w.info.TypeOf(e)) {
		return false, false
	}
	if value := w.info.Types[e].Value; value != nil {
		return constant.BoolVal(value), true
	}
	return st.knows(w.term(e))
}

// isNonNil reports whether e is an address, a new error or a sentinel error.
func (w *walker) isNonNil(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.UnaryExpr:
		return e.Op == token.AND
	case *ast.CallExpr:
		fn := typeutil.StaticCallee(w.info, e)
		return fn != nil && (fn.FullName() == "errors.New" || fn.FullName() == "fmt.Errorf") ||
			api.Receiver(w.info, e, "Get") != nil
	}
	t := w.term(e)
	return t.root != nil && t == varTerm(t.root) && t.root.Kind() == types.PackageVar && syntax.IsError(t.root.Type())
}
