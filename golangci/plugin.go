// Package golangci adds the checks of cactus vet to golangci-lint, as the module
// plugin "cactus". That means that you build your own golangci-lint with the plugin inside.
// Put this in .custom-gcl.yml, with the paths of your clone of cactus:
//
//	version: v2.15.0
//	plugins:
//	  - module: github.com/cactus-rc/cactus/golangci
//	    path: ../cactus/golangci
//	  - module: github.com/cactus-rc/cactus # the plugin needs it, from the same clone
//	    import: github.com/cactus-rc/cactus/vet
//	    path: ../cactus
//
// Turn the linter on in .golangci.yml. It has no settings.
//
//	version: "2"
//	linters:
//	  enable:
//	    - cactus
//	  settings:
//	    custom:
//	      cactus:
//	        type: module
//
// Then build it and run it:
//
//	golangci-lint custom
//	./custom-gcl run ./...
//
// It is a module of its own, so that users of cactus do not depend on golangci-lint.
package golangci

import (
	"fmt"

	"github.com/golangci/plugin-module-register/register"
	"golang.org/x/tools/go/analysis"

	"github.com/cactus-rc/cactus/vet"
)

func init() { register.Plugin("cactus", newPlugin) }

type plugin struct{}

func newPlugin(settings any) (register.LinterPlugin, error) {
	if _, err := register.DecodeSettings[struct{}](settings); err != nil {
		return nil, fmt.Errorf("cactus takes no settings: %w", err)
	}
	return plugin{}, nil
}

func (plugin) BuildAnalyzers() ([]*analysis.Analyzer, error) {
	return []*analysis.Analyzer{vet.Analyzer}, nil
}

func (plugin) GetLoadMode() string { return register.LoadModeTypesInfo }
