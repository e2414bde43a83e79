package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/cactustest"
)

// checkLeaks covers C's memory too. SQLite has one total, so no test is parallel.
func checkLeaks(t *testing.T) {
	cactustest.CheckLeaks(t)
	t.Cleanup(func() { assert.Zero(t, MemoryUsed(), "bytes that SQLite still has") })
}

func open(t *testing.T) *DB {
	t.Helper()
	db, err := Open(":memory:")
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	return db
}

func prepare(t *testing.T, db *DB, sql string) *Stmt {
	t.Helper()
	stmt, err := db.Prepare(sql)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, stmt.Close()) })
	return stmt
}

func query(t *testing.T, stmt *Stmt, args ...string) [][]string {
	t.Helper()
	rows, err := stmt.Query(args...)
	require.NoError(t, err)
	return rows
}

func constant(text string) Func {
	return func(...string) (string, error) { return text, nil }
}

// first returns a function that runs stmt, and gives the first column of its first row.
func first(stmt *Stmt) Func {
	return func(args ...string) (string, error) {
		rows, err := stmt.Query(args...)
		if err != nil {
			return "", err
		}
		return rows[0][0], nil
	}
}

// eval returns a function that runs its argument as SQL.
func eval(db *DB) Func {
	return func(args ...string) (string, error) {
		stmt, err := db.Prepare(args[0])
		if err != nil {
			return "", err
		}
		defer stmt.Close()
		return first(stmt)()
	}
}

func orders(names ...string) (all [][]string) {
	if len(names) == 0 {
		return [][]string{nil}
	}
	for i, name := range names {
		for _, rest := range orders(slices.Concat(names[:i], names[i+1:])...) {
			all = append(all, append(rest, name))
		}
	}
	return all
}

func TestStatementKeepsItsDatabaseOpen(t *testing.T) {
	checkLeaks(t)
	db := open(t)
	query(t, prepare(t, db, "CREATE TABLE t (a, b)"))
	insert, all := prepare(t, db, "INSERT INTO t VALUES (?, NULL)"), prepare(t, db, "SELECT * FROM t ORDER BY a")
	require.NoError(t, db.Close())
	assert.Empty(t, query(t, all))
	query(t, insert, "x")
	query(t, insert, "y")
	assert.Equal(t, [][]string{{"x", ""}, {"y", ""}}, query(t, all))
}

func TestCycleClosesWithTheLastHandleInEveryOrder(t *testing.T) {
	for _, order := range orders("db", "inner", "outer", "other") {
		t.Run(strings.Join(order, ","), func(t *testing.T) {
			checkLeaks(t)
			db := open(t)
			inner, other := prepare(t, db, "SELECT ? || '!'"), prepare(t, db, "SELECT 1")
			require.NoError(t, db.Register("shout", first(inner), inner))
			require.NoError(t, db.Register("eval", eval(db), db, other))
			outer := prepare(t, db, "SELECT shout(eval('SELECT 6 * 7'))")
			closers := map[string]io.Closer{"db": db, "inner": inner, "outer": outer, "other": other}
			for i, name := range order {
				assert.Positive(t, MemoryUsed())
				if slices.Contains(order[i:], "outer") {
					assert.Equal(t, [][]string{{"42!"}}, query(t, outer))
				}
				require.NoError(t, closers[name].Close())
				require.NoError(t, closers[name].Close(), "a second Close")
			}
			assert.Zero(t, MemoryUsed())
		})
	}
}

func TestCycleThroughTwoDatabases(t *testing.T) {
	checkLeaks(t)
	a, b := open(t), open(t)
	ofA, ofB := prepare(t, a, "SELECT 'a'"), prepare(t, b, "SELECT 'b'")
	require.NoError(t, a.Register("other", first(ofB), ofB))
	require.NoError(t, b.Register("other", first(ofA), ofA))
	last := prepare(t, a, "SELECT other()")
	require.NoError(t, errors.Join(a.Close(), b.Close(), ofA.Close(), ofB.Close()))
	assert.Equal(t, [][]string{{"b"}}, query(t, last))
	require.NoError(t, last.Close())
	assert.Zero(t, MemoryUsed())
}

func TestUseAfterClose(t *testing.T) {
	checkLeaks(t)
	db, other := open(t), open(t)
	stmt := prepare(t, db, "SELECT 1")
	require.NoError(t, db.Register("listed", first(stmt), stmt))
	require.NoError(t, db.Register("unlisted", first(stmt)))
	listed, unlisted := prepare(t, db, "SELECT listed()"), prepare(t, db, "SELECT unlisted()")
	refused := func() {
		_, err := db.Prepare("SELECT 1")
		assert.ErrorIs(t, err, ErrClosed)
		_, err = stmt.Query()
		assert.ErrorIs(t, err, ErrClosed)
		_, err = unlisted.Query()
		assert.ErrorIs(t, err, ErrClosed)
		assert.ErrorIs(t, db.Register("f", constant("")), ErrClosed)
		assert.ErrorIs(t, other.Register("f", first(stmt), other, stmt), ErrClosed)
	}

	require.NoError(t, errors.Join(db.Close(), stmt.Close()))
	assert.Equal(t, [][]string{{"1"}}, query(t, listed))
	refused() // while the values live
	require.NoError(t, errors.Join(listed.Close(), unlisted.Close()))
	require.False(t, db.ref.Alive())
	refused()
}

func TestCallbackClosesItsOwnStatementAndDatabase(t *testing.T) {
	for _, closeDB := range []bool{false, true} {
		t.Run(fmt.Sprint("database=", closeDB), func(t *testing.T) {
			checkLeaks(t)
			db := open(t)
			var stmt *Stmt
			require.NoError(t, db.Register("quit", func(args ...string) (string, error) {
				err := stmt.Close()
				if closeDB {
					err = errors.Join(err, db.Close())
				}
				assert.True(t, stmt.ref.Alive(), "C is still running the statement")
				return args[0], err
			}))
			stmt = prepare(t, db, "SELECT quit(column1) FROM (VALUES ('a'), ('b'))")
			assert.Equal(t, [][]string{{"a"}, {"b"}}, query(t, stmt))
			assert.False(t, stmt.ref.Alive())
			assert.Equal(t, closeDB, MemoryUsed() == 0)
		})
	}
}

func TestCallbackFails(t *testing.T) {
	checkLeaks(t)
	db := open(t)
	var stmt *Stmt
	require.NoError(t, db.Register("eval", eval(db), db))
	require.NoError(t, db.Register("f", func(args ...string) (string, error) {
		switch args[0] {
		case "error":
			return "", io.ErrUnexpectedEOF
		case "panic":
			panic("boom")
		case "again":
			return first(stmt)("fine")
		}
		return args[0], nil
	}, db))
	stmt = prepare(t, db, "SELECT f(?)")
	nested := prepare(t, db, "SELECT eval('SELECT f(''error'')')")
	require.NoError(t, db.Close())

	for arg, want := range map[string]string{
		"error": "unexpected EOF",
		"panic": "sqlite: function panicked: boom",
		"again": "sqlite: the statement is already running",
	} {
		_, err := stmt.Query(arg)
		assert.EqualError(t, err, want)
		assert.Equal(t, [][]string{{"fine"}}, query(t, stmt, "fine"), "after %s", arg)
	}
	_, err := nested.Query()
	assert.ErrorIs(t, err, io.ErrUnexpectedEOF)
	_, err = db.Prepare("SELECT 1")
	assert.ErrorIs(t, err, ErrClosed, "no function is running any more")
}

func TestRegisterTwice(t *testing.T) {
	checkLeaks(t)
	db := open(t)
	captured := prepare(t, db, "SELECT 'old'")
	require.NoError(t, db.Register("f", first(captured), captured))
	require.NoError(t, captured.Close())
	stmt := prepare(t, db, "SELECT f()")
	assert.Equal(t, [][]string{{"old"}}, query(t, stmt))

	require.NoError(t, db.Register("F", constant("new"))) // the same name, to SQLite
	assert.False(t, captured.ref.Alive(), "it goes with the old function")
	assert.Equal(t, [][]string{{"new"}}, query(t, stmt))
}

func TestRunningFunctionIsNotReplaced(t *testing.T) {
	checkLeaks(t)
	db := open(t)
	require.NoError(t, db.Register("f", func(...string) (string, error) {
		assert.ErrorContains(t, db.Register("f", constant("new"), db), "active statements")
		return "old", nil
	}, db))
	assert.Equal(t, [][]string{{"old", "old"}}, query(t, prepare(t, db, "SELECT f(), f()")))
}

func TestTextKeepsEveryByte(t *testing.T) {
	checkLeaks(t)
	db := open(t)
	require.NoError(t, db.Register("same", func(args ...string) (string, error) { return args[0], nil }))
	stmt := prepare(t, db, "SELECT ?1, typeof(?1), same(?1), typeof(same(?1))")
	for _, text := range []string{"", "\x00", "a\x00b", "größe", strings.Repeat("x", 1<<16)} {
		assert.Equal(t, [][]string{{text, "text", text, "text"}}, query(t, stmt, text))
	}
}

func TestErrors(t *testing.T) {
	checkLeaks(t)
	_, err := Open(filepath.Join(t.TempDir(), "missing", "db"))
	assert.EqualError(t, err, "sqlite: unable to open database file")
	_, err = Open(":memory:\x00more")
	assert.ErrorContains(t, err, "NUL byte")

	db := open(t)
	_, err = db.Prepare("SELECT * FROM missing")
	assert.EqualError(t, err, "sqlite: no such table: missing")
	for _, sql := range []string{"", " ", ";", "-- nothing", "SELECT 1; SELECT 2", "SELECT 1\x00 WHERE 0"} {
		_, err = db.Prepare(sql)
		assert.ErrorContains(t, err, "not exactly one statement", "%q", sql)
	}
	for _, name := range []string{"", "a\x00b", "É", strings.Repeat("f", 256)} {
		assert.ErrorContains(t, db.Register(name, constant("")), "bad function name")
	}

	query(t, prepare(t, db, "CREATE TABLE t (a UNIQUE);\n"))
	insert := prepare(t, db, "INSERT INTO t VALUES (?) RETURNING a")
	query(t, insert, "x")
	_, err = insert.Query("x")
	assert.EqualError(t, err, "sqlite: UNIQUE constraint failed: t.a")
	_, err = insert.Query()
	assert.EqualError(t, err, "sqlite: got 0 arguments, want 1")
	assert.Equal(t, [][]string{{"y"}}, query(t, insert, "y"))
}
