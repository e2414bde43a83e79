package vet

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ast/inspector"

	"github.com/cactus-rc/cactus/vet/internal/api"
	"github.com/cactus-rc/cactus/vet/internal/syntax"
)

var dropper = types.NewInterfaceType([]*types.Func{
	types.NewFunc(token.NoPos, nil, "Drop", types.NewSignatureType(nil, nil, nil, nil, nil, false)),
}, nil).Complete()

// checkDrops finds values that take handles into a box and cannot release them.
func checkDrops(pass *analysis.Pass, root inspector.Cursor) (findings []analysis.Diagnostic) {
	for cursor := range root.Preorder((*ast.CallExpr)(nil)) {
		call := cursor.Node().(*ast.CallExpr)
		if name, _ := api.Callee(pass.TypesInfo, call); name != "New" && name != "NewCyclic" {
			continue
		}
		t := api.Elem(pass.TypesInfo.TypeOf(call))
		if t == nil || types.Implements(t, dropper) || types.Implements(types.NewPointer(t), dropper) {
			continue
		}
		value := t
		if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
			value = pointer.Elem()
		}
		path, ok := handlePath(value, nil)
		if !ok {
			continue
		}
		what := "the handle that it holds"
		if path != "" {
			what = "the handle in its field " + path[1:]
		}
		findings = append(findings, analysis.Diagnostic{
			Pos: call.Pos(), End: call.End(), Category: "drop",
			Message: fmt.Sprintf("%s has no Drop method to release %s; add one, or use NewWithDrop",
				types.TypeString(t, qualifier(pass.Pkg)), what),
			SuggestedFixes: dropFix(pass, value),
		})
	}
	return findings
}

func qualifier(here *types.Package) types.Qualifier {
	return func(pkg *types.Package) string {
		if pkg == here {
			return ""
		}
		return pkg.Name()
	}
}

// handlePath returns the selectors that lead from a t to its first handle. It
// follows no pointer, since what that leads to may have another owner.
func handlePath(t types.Type, outer []types.Type) (path string, ok bool) {
	if api.TypeName(t) != "" || slices.ContainsFunc(outer, func(o types.Type) bool { return types.Identical(o, t) }) {
		return "", api.IsHandle(t)
	}
	outer = append(outer, t)
	switch t := t.Underlying().(type) {
	case *types.Struct:
		for field := range t.Fields() {
			if path, ok := handlePath(field.Type(), outer); ok {
				return "." + field.Name() + path, true
			}
		}
	case *types.Slice:
		return handlePath(t.Elem(), outer)
	case *types.Array:
		return handlePath(t.Elem(), outer)
	case *types.Map:
		return handlePath(t.Elem(), outer)
	}
	return "", false
}

// dropFix declares a Drop for t that releases its handles.
func dropFix(pass *analysis.Pass, t types.Type) []analysis.SuggestedFix {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || named.Obj().Parent() != pass.Pkg.Scope() || !isStruct(named) {
		return nil
	}
	if taken, _, _ := types.LookupFieldOrMethod(named, true, pass.Pkg, "Drop"); taken != nil {
		return nil
	}
	named = named.Origin()
	name := named.Obj().Name()
	initial, _ := utf8.DecodeRuneInString(strings.TrimLeft(name, "_") + "v")
	recv := string(unicode.ToLower(initial))
	if named.TypeParams().Len() > 0 {
		var params []string
		for param := range named.TypeParams().TypeParams() {
			params = append(params, param.Obj().Name())
		}
		name += "[" + strings.Join(params, ", ") + "]"
	}
	body, ok := releases(pass.Pkg, recv, named.Underlying(), "\t")
	if !ok {
		return nil
	}
	for _, file := range pass.Files {
		for _, decl := range file.Decls {
			if syntax.Contains(decl, named.Obj().Pos()) {
				method := fmt.Sprintf("\n\nfunc (%s *%s) Drop() {\n%s}", recv, name, body)
				return syntax.Fix("Add a Drop method", syntax.Insert(decl.End(), method))
			}
		}
	}
	return nil
}

// releases returns the statements that release each handle in e, of type t.
func releases(pkg *types.Package, e string, t types.Type, indent string) (stmts string, ok bool) {
	if _, holds := handlePath(t, nil); !holds {
		return "", true
	}
	if api.IsHandle(t) {
		return indent + e + ".Release()\n", true
	}
	if types.Implements(types.NewPointer(t), dropper) {
		return indent + e + ".Drop()\n", true
	}
	if fields, ok := t.Underlying().(*types.Struct); ok {
		for field := range fields.Fields() {
			more, ok := releases(pkg, e+"."+field.Name(), field.Type(), indent)
			if !ok || more != "" && (field.Name() == "_" || !field.Exported() && field.Pkg() != pkg) {
				return "", false
			}
			stmts += more
		}
		return stmts, true
	}
	if !api.IsHandle(t.Underlying().(interface{ Elem() types.Type }).Elem()) {
		return "", false
	}
	return fmt.Sprintf("%[1]sfor _, handle := range %[2]s {\n%[1]s\thandle.Release()\n%[1]s}\n", indent, e), true
}
