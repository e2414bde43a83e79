package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/internal/testing/effort"
)

// These tests run the real command, since signals and limits belong to a process.

var (
	packageDir, binaryDir string

	build = sync.OnceValues(func() ([]byte, error) {
		return exec.Command("go", "build", "-C", packageDir, "-o", binaryDir, ".").CombinedOutput()
	})
)

func TestMain(m *testing.M) {
	var err error
	if packageDir, err = os.Getwd(); err != nil {
		panic(err)
	}
	if binaryDir, err = os.MkdirTemp("", "lox"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(binaryDir)
	m.Run()
}

// prelude leaves "kept" in a buffer, and a deinit that prints, allocates and adds to
// it. ready lets a test know how far the script is.
const prelude = `var f = open("log", "w"); f.write("kept"); ` +
	`class Last { deinit() { print "bye"; var l = List(); l.push("+" + "deinit"); f.write(l.pop()); } } var last = Last(); ` +
	`fun ready() { open("/dev/stderr", "w").write("ready!"); }` + "\n"

const wholeLog = "kept+deinit"

type process struct {
	*exec.Cmd
	t      *testing.T
	stdin  io.WriteCloser
	stdout io.ReadCloser // which nothing reads unless the test does
	stderr *bufio.Reader
}

// start runs a shell command, in a directory that has script.lox and a named pipe.
func start(t *testing.T, command, script string) *process {
	t.Helper()
	effort.SkipUnlessFull(t) // it builds the command
	t.Parallel()
	output, err := build()
	require.NoError(t, err, "%s", output)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	p := &process{Cmd: exec.CommandContext(ctx, "sh", "-c", command), t: t}
	p.Dir, p.Env = t.TempDir(), append(os.Environ(), "PATH="+binaryDir+":"+os.Getenv("PATH"))
	require.NoError(t, os.WriteFile(filepath.Join(p.Dir, "script.lox"), []byte(prelude+script), 0o666))
	require.NoError(t, syscall.Mkfifo(filepath.Join(p.Dir, "fifo"), 0o666))
	p.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	p.stdin, err = p.StdinPipe()
	require.NoError(t, err)
	p.stdout, err = p.StdoutPipe()
	require.NoError(t, err)
	stderr, err := p.StderrPipe()
	require.NoError(t, err)
	p.stderr = bufio.NewReader(stderr)
	require.NoError(t, p.Start())
	return p
}

const runScript = "exec lox -stats script.lox"

func (p *process) awaitReady() {
	p.t.Helper()
	text, _ := p.stderr.ReadString('!')
	require.True(p.t, strings.HasSuffix(text, "ready!"), text)
}

func (p *process) send(text string) {
	_, err := io.WriteString(p.stdin, text)
	require.NoError(p.t, err)
}

func (p *process) signal(s syscall.Signal) { require.NoError(p.t, p.Process.Signal(s)) }

func (p *process) log() string {
	data, _ := os.ReadFile(filepath.Join(p.Dir, "log"))
	return string(data)
}

// ends waits for the process, checks its exit status and its log, and returns its
// standard error.
func (p *process) ends(status int, log string) string {
	p.t.Helper()
	stderr := p.wait(log)
	assert.Equal(p.t, status, p.ProcessState.ExitCode(), "%.500s", stderr)
	return stderr
}

// diesOf is as ends, for a process that must not exit.
func (p *process) diesOf(s syscall.Signal, log string) string {
	p.t.Helper()
	stderr := p.wait(log)
	assert.Equal(p.t, "signal: "+s.String(), p.ProcessState.String(), "%.500s", stderr)
	return stderr
}

func (p *process) wait(log string) string {
	p.t.Helper()
	stderr, _ := io.ReadAll(p.stderr)
	_ = p.Wait()
	assert.Equal(p.t, log, p.log())
	return string(stderr)
}

// catchSignals undoes for children what a shell does to a job in the background.
func catchSignals(t *testing.T) {
	signals := make(chan os.Signal, 1)
	for _, s := range endingSignals {
		if signal.Ignored(s) {
			signal.Notify(signals, s)
		}
	}
	t.Cleanup(func() { signal.Stop(signals) })
}

func TestSignals(t *testing.T) {
	catchSignals(t)
	for _, s := range []syscall.Signal{syscall.SIGHUP, syscall.SIGINT, syscall.SIGQUIT, syscall.SIGTERM} {
		t.Run(s.String(), func(t *testing.T) {
			p := start(t, runScript, "ready(); while (true) {}")
			p.awaitReady()
			p.signal(s)
			assert.Equal(t, "Interrupted.\n[line 2] in script\nlive objects at exit: 0\n", p.diesOf(s, wholeLog))
		})
	}
	for name, script := range map[string]string{
		"recursion":          "fun r(n) { if (n > 0) { r(n - 1); r(n - 1); } } ready(); r(100);",
		"a read":             `var in = open("/dev/stdin", "r"); ready(); in.readLine();`,
		"an open":            `ready(); open("fifo", "w");`,
		"a print":            "ready(); while (true) print 1;",
		"a write":            `var out = open("/dev/stdout", "w"); ready(); while (true) out.write("x");`,
		"an endless deinit":  "class A { deinit() { ready(); while (true) {} } } A();",
		"a read in a deinit": `class A { deinit() { ready(); open("/dev/stdin", "r").readLine(); } } A();`,
	} {
		t.Run(name, func(t *testing.T) {
			p := start(t, runScript, script)
			p.awaitReady()
			p.signal(syscall.SIGINT)
			assert.Contains(t, p.diesOf(syscall.SIGINT, wholeLog), "live objects at exit: 0\n")
		})
	}
	for name, rest := range map[string]string{"at the prompt": "", "inside an entry": "{ f.write(\"no\");\n"} {
		t.Run(name, func(t *testing.T) {
			p := start(t, "exec lox", "")
			p.send(prelude + "ready();\n" + rest)
			p.awaitReady()
			p.signal(syscall.SIGINT)
			p.diesOf(syscall.SIGINT, wholeLog)
		})
	}
	t.Run("while a script is read", func(t *testing.T) {
		p := start(t, "exec lox -stats -", "")
		p.send(strings.Repeat("\n", 1<<21)) // more than a pipe holds, so lox is reading
		p.signal(syscall.SIGINT)
		assert.Equal(t, "live objects at exit: 0\n", p.diesOf(syscall.SIGINT, ""))
	})
	t.Run("a second", func(t *testing.T) {
		p := start(t, runScript, "class A { deinit() { ready(); while (true) {} } } var a = A(); ready(); while (true) {}")
		p.awaitReady()
		p.signal(syscall.SIGINT)
		p.awaitReady()
		assert.Equal(t, "kept", p.log(), "in case SIGKILL comes next")
		time.Sleep(2 * echoTime) // or it is the same signal
		p.signal(syscall.SIGTERM)
		p.diesOf(syscall.SIGINT, wholeLog)
	})
	t.Run("an ignored one", func(t *testing.T) {
		p := start(t, "trap '' HUP; "+runScript, "ready(); while (true) {}")
		p.awaitReady()
		p.signal(syscall.SIGHUP)
		p.signal(syscall.SIGTERM)
		p.diesOf(syscall.SIGTERM, wholeLog)
	})
}

func TestCtrlCStopsAShellLoop(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip(err)
	}
	catchSignals(t)
	p := start(t, "exec bash -c 'for script in script.lox missing.lox; do lox $script; done'", "ready(); while (true) {}")
	p.awaitReady()
	require.NoError(t, syscall.Kill(-p.Process.Pid, syscall.SIGINT)) // the whole group, as a terminal does
	assert.Equal(t, "Interrupted.\n[line 2] in script\n", p.diesOf(syscall.SIGINT, wholeLog))
}

func TestBrokenPipe(t *testing.T) {
	for name, c := range map[string]struct{ command, script string }{
		"a loop":            {runScript, "while (true) print 1;"},
		"deinits":           {runScript, "class A { deinit() { print 1; } } while (true) A();"},
		"an endless deinit": {runScript, "class A { deinit() { while (true) print 1; } } var a = A(); var b = A();"},
		"standard error":    {runScript + " 2>&1", "class A { deinit() { nil(); } } while (true) A();"},
		"a file":            {runScript, `var out = open("/dev/stdout", "w"); while (true) out.write("x");`},
		"the prompt":        {"{ cat script.lox; yes 'print 1;'; } | lox", ""},
	} {
		t.Run(name, func(t *testing.T) {
			p := start(t, c.command, c.script)
			_, err := p.stdout.Read(make([]byte, 1))
			require.NoError(t, err)
			require.NoError(t, p.stdout.Close())
			stderr := p.ends(70, wholeLog)
			if name != "standard error" {
				assert.Equal(t, 1, strings.Count(stderr, "Can't write the output: write /dev/stdout: broken pipe.\n"), stderr)
			}
		})
	}
}

func TestReadLineAnswersAtOnce(t *testing.T) {
	p := start(t, runScript, `f.write(open("/dev/stdin", "r").readLine());`)
	p.send("y\n")
	p.ends(0, "kepty+deinit")
}

func TestOutOfMemory(t *testing.T) {
	const small = "ulimit -d 300000; exec lox -stats -memory 8M script.lox" // the ulimit is in case the flag fails
	scripts := map[string]string{
		"a list":       "var l = List(); while (true) l.push(1);",
		"many lists":   "var l = List(); for (var i = 0; i < 9; i = i + 1) l.push(List()); while (true) for (var i = 0; i < 9; i = i + 1) l.get(i).push(1);",
		"a map":        "var m = Map(); for (var i = 0; true; i = i + 1) m.set(i, i);",
		"keys":         "var m = Map(); for (var i = 0; i < 999; i = i + 1) m.set(i, i); while (true) m.set(m.keys(), 1);",
		"a doubling":   `var s = "x"; while (true) s = s + s;`,
		"strings":      `var s = ""; var l = List(); while (true) l.push(s = s + "x");`,
		"a ring":       "class A {} var a = A(); while (true) { a.next = A(); a.next.back = a; a = a.next; }",
		"closures":     "var g; while (true) { var before = g; fun h() { return before; } g = h; }",
		"classes":      "class A {} while (true) { class B < A { m() {} } A = B; }",
		"calls":        `fun r(s) { r(s + "x"); } r("");`,
		"wide calls":   "fun r() {" + numbered("var v#;", "", 100) + "r(); } r();",
		"a print":      `var l = List(); l.push("` + strings.Repeat("x", 999) + `"); for (var i = 0; i < 40; i = i + 1) { var n = List(); n.push(l); n.push(l); l = n; } print l;`,
		"a line":       `open("/dev/zero", "r").readLine();`,
		"in a deinit":  "class A { deinit() { var l = List(); while (true) l.push(List()); } } A();",
		"deinits leak": "var l; class N {} class A { deinit() { var n = N(); n.next = l; l = n; } } while (true) A();",
	}
	check := func(name, command, script string) {
		t.Run(name, func(t *testing.T) {
			stderr := start(t, command, script).ends(70, wholeLog)
			assert.Regexp(t, `(?s)^Out of memory\.\n.*live objects at exit: 0\n$`, stderr)
		})
	}
	for name, script := range scripts {
		check(name, small, script)
	}
	for _, name := range []string{"a list", "a doubling", "a ring"} {
		check(name+" under ulimit -d", "ulimit -d 150000; "+runScript, scripts[name])
	}
	check("under ulimit -v", "ulimit -v 1500000; "+runScript, scripts["a list"])
	check("an endless entry", "ulimit -d 300000; { cat script.lox; yes '{'; } | lox -stats -memory 8M", "")
	check("an endless line", "ulimit -d 300000; cat script.lox /dev/zero | lox -stats -memory 8M", "")

	for name, command := range map[string]string{"an endless script": strings.Replace(small, "script.lox", "/dev/zero", 1), "too much code": small} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, "Out of memory.\nlive objects at exit: 0\n", start(t, command, strings.Repeat("1;", 1e6)).ends(70, ""))
		})
	}
	t.Run("garbage does not count", func(t *testing.T) {
		start(t, small, `var s = "x"; for (var i = 0; i < 21; i = i + 1) s = s + s;
			for (var i = 0; i < 50; i = i + 1) { var l = List(); l.push(l); l.push(s + "y"); }`).ends(0, wholeLog)
	})
	t.Run("the prompt goes on", func(t *testing.T) {
		script := fmt.Sprintf("%s\nl = nil;\nl = List(); for (var i = 0; i < 99999; i = i + 1) l.push(i); f.write(\"!\");", scripts["a list"])
		stderr := start(t, "exec lox -memory 8M <script.lox", script).ends(0, "kept!+deinit")
		assert.Equal(t, "Out of memory.\n[line 1] in script\n", stderr)
	})
}

// Each script fills the memory, and then every deinit must run to its end. The last
// node may be refused its field, and so be counted out but not in.
func TestDeinitsRunAtTheLimit(t *testing.T) {
	const script = `var left = 0; class Count { deinit() { if (left <= 0) f.write("!"); } } var count = Count();
		class Node { init(n) { this.n = n; left = left + 1; } clear() { this.n = nil; } deinit() { BODY left = left - 1; } }
		var head = Node(nil);`
	const chain, ring = "while (true) head = Node(head);", "var first = head; while (true) first.n = head = Node(head);"
	const flag = "exec lox -stats -memory 12M script.lox"
	for name, c := range map[string]struct{ command, body, fill string }{
		"a chain":                   {flag, "this.n = nil;", chain},
		"a chain under ulimit -v":   {"ulimit -v 1000000; " + runScript, "this.n = nil;", chain},
		"no room for Go's stack":    {"ulimit -d 100000; " + runScript, "this.n = nil;", chain},
		"deinits that call":         {flag, "this.clear();", chain},
		"wide deinits":              {flag, numbered("var v#;", "", 40) + "this.n = nil;", chain},
		"a chain that makes litter": {flag, `this.n = nil; "a" + "b";`, chain},
		"a ring that makes litter":  {flag, `"a" + "b";`, ring},
		"a ring that is cleared":    {flag, "this.n = nil;", ring},
	} {
		t.Run(name, func(t *testing.T) {
			text := strings.Replace(script, "BODY", c.body, 1)
			stderr := start(t, c.command, text+c.fill).ends(70, "kept!+deinit")
			assert.Equal(t, 1, strings.Count(stderr, "Out of memory."), "%.500s", stderr)
		})
	}
}

// The prompt goes on with its memory full, and each entry must be able to free it.
func TestGivingBackNeedsNoMemory(t *testing.T) {
	const fill = `class A {} var a = A(); a.big = nil; var m = Map(); for (var i = 0; i < 20000; i = i + 1) m.set(i, i);
		fun clear(n) { if (n > 0) clear(n - 1); else a.big = nil; }
		while (true) { var n = A(); n.next = a.big; a.big = n; }
		`
	for name, free := range map[string]string{
		"a field":     "a.big = nil;",
		"unlinking":   "while (a.big.next) a.big = a.big.next;",
		"many stores": "for (var i = 0; i < 5000; i = i + 1) a.big.next = a.big.next; a.big = nil;",
		"a map":       "for (var i = 0; i < 20000; i = i + 1) m.set(i, nil); a = nil;",
		"calls":       "clear(400);",
	} {
		t.Run(name, func(t *testing.T) {
			again := "{" + free + `var l = List(); for (var i = 0; i < 50000; i = i + 1) l.push(i); f.write("!"); }`
			stderr := start(t, "exec lox -memory 8M <script.lox", fill+again).ends(0, "kept!+deinit")
			assert.Equal(t, "Out of memory.\n[line 1] in script\n", stderr)
		})
	}
}

func TestPromptOutlastsDeinitsThatKeepMemory(t *testing.T) {
	const script = `var l; class N {} class A { deinit() { while (true) { var n = N(); n.next = l; l = n; } } } A();
		l = nil;
		f.write("!" + "!");`
	stderr := start(t, "exec lox -memory 8M <script.lox", script).ends(0, "kept!!+deinit")
	assert.Equal(t, "Out of memory.\n[line 1] in deinit()\n", stderr)
}
