package cactustest

import (
	"io"
	"reflect"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/cactus-rc/cactus/arc"
)

func TestOwnerComesBeforeTheManyValuesThatItHolds(t *testing.T) {
	type version struct {
		refs   arc.Count[version]
		tables map[int]*table
	}
	type snapshot struct{ version *version }
	report := checked(t, func(*testing.T) {
		v := &version{tables: map[int]*table{}}
		v.refs.Init(v, nil)
		arc.New(snapshot{v})
		for i := range 3 {
			v.tables[i] = new(table)
			v.tables[i].refs.Init(v.tables[i], nil)
		}
	}).errors
	entry := regexp.MustCompile(`(?m)^  (?:3 values of type )?cactustest\.(\w+) made at`)
	var order []string
	for _, match := range entry.FindAllStringSubmatch(report, -1) {
		order = append(order, match[1])
	}
	assert.Equal(t, []string{"snapshot", "version", "table"}, order, report)
}

func TestMayPointAt(t *testing.T) {
	type loop []loop
	for _, c := range []struct {
		from any
		want bool
	}{
		{struct{ t *table }{}, true},
		{map[*table]int{}, true},
		{[]chan [2]*table{}, true},
		{struct{ i interface{ DecrRef() } }{}, true},
		{struct{ i io.Reader }{}, false},
		{struct{ i any }{}, false},
		{struct{ w arc.Weak[*table] }{}, false},
		{loop{}, false},
	} {
		assert.Equal(t, c.want, mayPointAt(reflect.TypeOf(c.from), reflect.TypeFor[table]()), "%T", c.from)
	}
}
