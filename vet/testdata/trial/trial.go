// Package trial runs the functions of the other test packages, to show what a fix does to them.
package trial

import (
	"encoding/json"
	"fmt"
	"os"
	"reflect"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/inspect"
	"github.com/cactus-rc/cactus/vet/testdata/lib"
)

type outcome struct {
	Results string
	Broken  bool // it panicked, or returned a dead handle
	Leaked  int
}

// Run calls each function with its bools false and then true, and writes the outcomes to stderr.
func Run(functions map[string]any) {
	outcomes, live := make(map[string]outcome), inspect.StartProfile()
	for name, f := range functions {
		for _, flag := range []bool{false, true} {
			before := live.Count()
			o := call(reflect.ValueOf(f), flag)
			o.Leaked = live.Count() - before
			outcomes[fmt.Sprintf("%s(%t)", name, flag)] = o
		}
	}
	json.NewEncoder(os.Stderr).Encode(outcomes)
}

func call(f reflect.Value, flag bool) (o outcome) {
	defer func() { o.Broken = recover() != nil || o.Broken }()
	var args []reflect.Value
	for t := range f.Type().Ins() {
		arg := reflect.New(t)
		switch p := arg.Interface().(type) {
		case *bool:
			*p = flag
		case *func() error:
			*p = func() error { return map[bool]error{true: lib.ErrMissing}[flag] }
		case *lib.Handle:
			*p = lib.New("argument")
			next := lib.New("next")
			p.Get().Next.Set(*p, next)
			next.Release()
			defer p.Release()
		case *lib.Weak:
			r := lib.New("argument")
			*p = r.Downgrade()
			defer r.Release()
		case *cactus.Rc[int]:
			*p = cactus.New(1)
			defer p.Release()
		default:
			if t.Kind() == reflect.Pointer {
				arg.Elem().Set(reflect.New(t.Elem()))
			}
		}
		args = append(args, arg.Elem())
	}
	for _, result := range f.Call(args) {
		switch v := result.Interface().(type) {
		case lib.Handle:
			o.Broken = o.Broken || !v.IsNil() && !v.Alive()
			defer v.Release()
		case interface{ Drop() }:
			if !result.IsZero() {
				defer v.Drop()
			}
		case func() string:
			result = reflect.ValueOf(v())
		}
		o.Results += fmt.Sprintln(reflect.Indirect(result))
	}
	return o
}
