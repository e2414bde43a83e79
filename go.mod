module github.com/cactus-rc/cactus

go 1.25.0

require (
	github.com/stretchr/testify v1.9.0
	golang.org/x/exp v0.0.0-20230713183714-613f0c0eb8a1 // for examples/snapshots
	golang.org/x/sync v0.19.0
	golang.org/x/tools v0.41.0
	pgregory.net/rapid v0.5.0
)

require (
	github.com/davecgh/go-spew v1.1.1 // indirect
	github.com/pmezard/go-difflib v1.0.0 // indirect
	golang.org/x/mod v0.32.0 // indirect
	gopkg.in/yaml.v3 v3.0.1 // indirect
)
