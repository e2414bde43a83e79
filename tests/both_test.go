package tests

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"os/exec"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/testing/effort"
)

var underRace = func() bool {
	info, _ := debug.ReadBuildInfo()
	return slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}()

// brief reports whether to shorten the long tests of one goroutine. The race
// detector slows them most on arc, and the usual run has them in full.
func brief() bool { return onArc && (underRace || testing.Short()) }

// onlyOnce skips, on arc, a test that does not depend on the tag.
func onlyOnce(t *testing.T) {
	if onArc {
		t.Skip("the same with the tag arc as without")
	}
}

// api lists the exported names of p, and their methods, with Arc spelled as Rc.
func api(p *types.Package) map[string]string {
	parameterName := regexp.MustCompile(`(\(|, )\w+ `)
	spell := func(s string) string {
		return parameterName.ReplaceAllString(strings.NewReplacer("Arc[", "Rc[", p.Path()+".", "").Replace(s), "$1")
	}
	all := map[string]string{}
	for _, name := range p.Scope().Names() {
		o := p.Scope().Lookup(name)
		if !o.Exported() {
			continue
		}
		if name == "Arc" {
			name = "Rc"
		}
		all[name] = spell(o.Type().String())
		t := o.Type()
		if _, isType := o.(*types.TypeName); !isType {
			continue
		}
		byValue := types.NewMethodSet(t)
		if !types.IsInterface(t) {
			t = types.NewPointer(t)
		}
		for m := range types.NewMethodSet(t).Methods() {
			if m.Obj().Exported() {
				// Only the methods of Link may differ in their receivers.
				needsPointer := name != "Link" && byValue.Lookup(p, m.Obj().Name()) == nil
				all[name+"."+m.Obj().Name()] = fmt.Sprint(spell(m.Type().String()), ", on a pointer: ", needsPointer)
			}
		}
	}
	return all
}

// compiledPackages reads the compiler's output with the standard library, since the
// x/tools in go.mod may be too old for this Go.
func compiledPackages() types.Importer {
	return importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		file, err := exec.Command("go", "list", "-export", "-f={{.Export}}", path).Output()
		if err != nil {
			return nil, err
		}
		return os.Open(strings.TrimSpace(string(file)))
	})
}

func TestBothPackagesHaveOneAPI(t *testing.T) {
	onlyOnce(t)
	effort.DependOnSource(t)
	apis, compiled := map[string]map[string]string{}, compiledPackages()
	for _, path := range []string{"github.com/cactus-rc/cactus", "github.com/cactus-rc/cactus/arc"} {
		p, err := compiled.Import(path)
		require.NoError(t, err)
		apis[p.Name()] = api(p)
	}
	for name, own := range map[string][]string{
		"cactus": {"ArcNode", "Dropper", "Ordered", "ErrNil", "ErrDropped", "ErrOverRelease", "ErrNotAdopted", "ErrOverflow", "ErrSealed"},
		"arc":    {"Cell", "Registry", "Count", "Seal", "Go", "Group", "Slice", "Map"},
	} {
		maps.DeleteFunc(apis[name], func(key, _ string) bool { return slices.Contains(own, strings.Split(key, ".")[0]) })
	}
	require.Contains(t, apis["arc"], "Rc.Release")
	require.Equal(t, apis["cactus"], apis["arc"])
}
