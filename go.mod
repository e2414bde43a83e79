module github.com/cactus-rc/cactus

go 1.26.0

require (
	github.com/stretchr/testify v1.12.1
	golang.org/x/exp v0.0.0-20230713183714-613f0c0eb8a1 // for examples/snapshots; old, so that it raises few users' version
	golang.org/x/sync v0.25.0
	golang.org/x/tools v0.53.0
	pgregory.net/rapid v1.3.0
)

require (
	go.yaml.in/yaml/v3 v3.0.5 // indirect
	golang.org/x/mod v0.43.0 // indirect
)
