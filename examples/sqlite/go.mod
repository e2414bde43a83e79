module github.com/cactus-rc/cactus/examples/sqlite

go 1.25.0

require (
	github.com/cactus-rc/cactus v0.0.0
	github.com/stretchr/testify v1.9.0
)

require (
	github.com/davecgh/go-spew v1.1.1 // indirect
	github.com/pmezard/go-difflib v1.0.0 // indirect
	gopkg.in/yaml.v3 v3.0.1 // indirect
)

replace github.com/cactus-rc/cactus => ../..
