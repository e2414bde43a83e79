package golangci_test

import (
	"path/filepath"
	"testing"

	"github.com/golangci/plugin-module-register/register"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/go/analysis/analysistest"

	_ "github.com/cactus-rc/cactus/golangci"
)

func TestRegisteredPluginFindsALeak(t *testing.T) {
	newPlugin, err := register.GetPlugin("cactus")
	require.NoError(t, err)
	plugin, err := newPlugin(nil)
	require.NoError(t, err)
	assert.Equal(t, register.LoadModeTypesInfo, plugin.GetLoadMode())

	analyzers, err := plugin.BuildAnalyzers()
	require.NoError(t, err)
	require.Len(t, analyzers, 1)
	module, err := filepath.Abs(".")
	require.NoError(t, err)
	analysistest.Run(t, module, analyzers[0], "./testdata/leaky")
}

func TestSettingsAreRefused(t *testing.T) {
	newPlugin, err := register.GetPlugin("cactus")
	require.NoError(t, err)
	_, err = newPlugin(map[string]any{"strict": true})
	assert.ErrorContains(t, err, `cactus takes no settings: decoding settings: json: unknown field "strict"`)
}
