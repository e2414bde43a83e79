package main

/*
#cgo LDFLAGS: -lsqlite3
#include <sqlite3.h>
#include <stdint.h>
#include <stdlib.h>

void callFunction(sqlite3_context *, int, sqlite3_value **);

// The casts are in C, since Go may not keep an integer in a pointer.
static int create_function(sqlite3 *db, const char *name, uintptr_t id) {
	return sqlite3_create_function(db, name, -1, SQLITE_UTF8, (void *)id, callFunction, 0, 0);
}
static uintptr_t function_id(sqlite3_context *ctx) { return (uintptr_t)sqlite3_user_data(ctx); }
*/
import "C"

import (
	"errors"
	"fmt"
	"regexp"
	"runtime/cgo"
	"strings"
	"unsafe"

	"github.com/cactus-rc/cactus"
	"github.com/cactus-rc/cactus/container"
)

// ErrClosed is the error for a use of a DB or Stmt after its Close.
var ErrClosed = errors.New("sqlite: use after Close")

// A wrapper is the public side of a value.
type wrapper[T any] struct {
	handle    cactus.Rc[T]  // Close ends this,
	ref       cactus.Ref[T] // and callbacks go on using this
	callbacks int           // how many running functions own the value
}

// Close ends the caller's handle. A second Close does nothing.
func (w *wrapper[T]) Close() error { return w.handle.Close() }

func (w *wrapper[T]) closed() bool      { return w.handle.IsNil() && w.callbacks == 0 }
func (w *wrapper[T]) node() cactus.Node { return w.ref }
func (w *wrapper[T]) addCallback(n int) { w.callbacks += n }

// A Resource is a *DB or a *Stmt.
type Resource interface {
	closed() bool
	node() cactus.Node
	addCallback(n int)
}

// A DB is a connection, which stays open while any of its statements does.
// Only one goroutine at a time may use it and them.
type DB struct{ wrapper[database] }

type database struct {
	ptr       *C.sqlite3 // the struct is in C memory, so cgo never checks the box
	functions container.Map[string, function]
	failure   error // a function's error, on its way past C
}

// In a cycle too, SQLite refuses to close a database before its statements.
func (*database) DropOrder() int { return 1 }

func (d *database) Close() error { return d.check(C.sqlite3_close(d.ptr)) }

// check turns the result of the latest call on d into an error.
func (d *database) check(code C.int) (err error) {
	err, d.failure = d.failure, nil
	if err == nil && code != C.SQLITE_OK && code != C.SQLITE_DONE {
		err = errors.New("sqlite: " + C.GoString(C.sqlite3_errmsg(d.ptr)))
	}
	return err
}

// Open opens or creates a database. The path ":memory:" needs no file.
func Open(path string) (*DB, error) {
	if strings.Contains(path, "\x00") {
		return nil, errors.New("sqlite: NUL byte in the path")
	}
	text := C.CString(path)
	defer C.free(unsafe.Pointer(text))
	var ptr *C.sqlite3
	code := C.sqlite3_open(text, &ptr)
	d := cactus.NewCloser(database{ptr: ptr}) // even a failed open needs a close
	defer d.Release()
	if err := d.Get().check(code); err != nil {
		return nil, err
	}
	return &DB{wrapper[database]{handle: d.Clone(), ref: d.Ref()}}, nil
}

// A Stmt is a prepared statement.
type Stmt struct{ wrapper[statement] }

type statement struct {
	ptr     *C.sqlite3_stmt
	db      cactus.Link[database]
	running bool
}

// Finalize could only repeat an error that Query has returned.
func (s *statement) Drop() { C.sqlite3_finalize(s.ptr) }

// Prepare compiles one statement, after which sql may have only white space.
func (db *DB) Prepare(sql string) (*Stmt, error) {
	if db.closed() {
		return nil, ErrClosed
	}
	d, text := db.ref.Get(), C.CString(sql)
	defer C.free(unsafe.Pointer(text))
	var ptr *C.sqlite3_stmt
	var rest *C.char
	if err := d.check(C.sqlite3_prepare_v2(d.ptr, text, -1, &ptr, &rest)); err != nil {
		return nil, err
	}
	s := cactus.New(statement{ptr: ptr})
	defer s.Release()
	s.Get().db.Set(s, db.ref)
	if ptr == nil || strings.TrimSpace(C.GoString(rest)) != "" || strings.Contains(sql, "\x00") {
		return nil, fmt.Errorf("sqlite: %q is not exactly one statement", sql)
	}
	return &Stmt{wrapper[statement]{handle: s.Clone(), ref: s.Ref()}}, nil
}

// Query runs the statement to its end. All data is text, and NULL reads as "".
// With an error, it returns the rows that came before it.
func (stmt *Stmt) Query(args ...string) (rows [][]string, err error) {
	if stmt.closed() {
		return nil, ErrClosed
	}
	defer cactus.Hold(stmt.ref).Release() // a callback may close stmt while C runs it
	s := stmt.ref.Get()
	if s.running {
		return nil, errors.New("sqlite: the statement is already running")
	}
	if n := int(C.sqlite3_bind_parameter_count(s.ptr)); n != len(args) {
		return nil, fmt.Errorf("sqlite: got %d arguments, want %d", len(args), n)
	}
	s.running = true
	defer func() { C.sqlite3_reset(s.ptr); s.running = false }()
	for i, arg := range args {
		code := C.sqlite3_bind_text64(s.ptr, C.int(i+1), C.CString(arg), C.sqlite3_uint64(len(arg)), free, C.SQLITE_UTF8)
		if err := s.db.Get().check(code); err != nil {
			return nil, err
		}
	}
	for {
		if code := C.sqlite3_step(s.ptr); code != C.SQLITE_ROW {
			return rows, s.db.Get().check(code)
		}
		row := make([]string, C.sqlite3_column_count(s.ptr))
		for i := range row {
			text := unsafe.Pointer(C.sqlite3_column_text(s.ptr, C.int(i)))
			row[i] = C.GoStringN((*C.char)(text), C.sqlite3_column_bytes(s.ptr, C.int(i)))
		}
		rows = append(rows, row)
	}
}

// A Func is an SQL function. Query returns its error, or its panic as an error.
// It must not call runtime.Goexit, which nothing can stop from unwinding through C.
type Func func(args ...string) (string, error)

type function struct {
	id   cgo.Handle // C may not keep a Go pointer; this leads to a Ref
	fn   Func
	db   cactus.Ref[database] // the owner
	uses []Resource           // each is adopted
}

func (f *function) Drop() { f.id.Delete() }

var (
	free      = C.sqlite3_destructor_type(C.free)
	validName = regexp.MustCompile(`^\w{1,255}$`) // ASCII, where ToLower folds as SQLite does
)

// Register adds or replaces a function. cactus cannot see into a closure, so list
// what fn captures in uses. fn keeps those open, and may use them after their Close.
func (db *DB) Register(name string, fn Func, uses ...Resource) error {
	if db.closed() {
		return ErrClosed
	}
	if !validName.MatchString(name) {
		return fmt.Errorf("sqlite: bad function name %q", name)
	}
	f := cactus.New(function{fn: fn, db: db.ref})
	f.Get().id = cgo.NewHandle(f.Ref())
	defer f.Release()
	for _, r := range uses {
		if r.closed() {
			return ErrClosed
		}
		cactus.Adopt(f, r.node())
		f.Get().uses = append(f.Get().uses, r)
	}
	d, text := db.ref.Get(), C.CString(name)
	defer C.free(unsafe.Pointer(text))
	if err := d.check(C.create_function(d.ptr, text, C.uintptr_t(f.Get().id))); err != nil {
		return err
	}
	d.functions.Set(db.ref, strings.ToLower(name), f) // drops the old one, which C has forgotten
	return nil
}

func (f *function) call(args []string) (result string, err error) {
	defer func() {
		if p := recover(); p != nil { // it must not unwind through C
			err = fmt.Errorf("sqlite: function panicked: %v", p)
		}
	}()
	for _, r := range f.uses {
		r.addCallback(1)
		defer r.addCallback(-1)
	}
	return f.fn(args...)
}

//export callFunction
func callFunction(ctx *C.sqlite3_context, argc C.int, argv **C.sqlite3_value) {
	f := cgo.Handle(C.function_id(ctx)).Value().(cactus.Ref[function]).Get()
	args := make([]string, argc)
	for i, arg := range unsafe.Slice(argv, argc) {
		text := unsafe.Pointer(C.sqlite3_value_text(arg))
		args[i] = C.GoStringN((*C.char)(text), C.sqlite3_value_bytes(arg))
	}
	result, err := f.call(args)
	if err != nil {
		f.db.Get().failure = err
		C.sqlite3_result_error_code(ctx, C.SQLITE_ERROR)
		return
	}
	C.sqlite3_result_text64(ctx, C.CString(result), C.sqlite3_uint64(len(result)), free, C.SQLITE_UTF8)
}

// MemoryUsed returns the bytes that SQLite has allocated and not freed.
func MemoryUsed() int64 { return int64(C.sqlite3_memory_used()) }
