package vm

import (
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/vmheap"
)

// interruptible returns a machine whose scripts can call interrupt().
func interruptible(t *testing.T, options Options, grace time.Duration) *VM {
	vm := New(options)
	vm.stop.grace = grace
	interrupt := native{0, func(vm *VM, _ arguments) (vmheap.Value, error) {
		vm.Interrupt()
		return none, nil
	}}
	require.NoError(t, vm.defineNatives(map[string]native{"interrupt": interrupt}, func(name vmheap.Symbol, v vmheap.Value) error {
		vm.globals.Define(name, v)
		return nil
	}))
	return vm
}

func TestInterrupt(t *testing.T) {
	const (
		inScript = "Interrupted.\n[line 1] in script\n"
		inDeinit = "Interrupted.\n[line 1] in deinit()\n"
		classes  = `class Says { deinit() { for (var i = 0; i < 3; i = i + 1) {} print "said"; } } ` +
			"class Endless { deinit() { interrupt(); while (true) {} } } "
	)
	for name, c := range map[string]struct {
		grace        time.Duration
		source, want string
	}{
		"later deinits need no grace":  {0, "var s = Says(); interrupt(); while (true) {}", inScript + "said\n"},
		"nor does the first to notice": {0, "var s = Says(); interrupt();", "said\n"},
		"a running deinit may finish": {
			time.Hour, `class A { deinit() { interrupt(); Says(); print "done"; } } while (true) A();`, "said\ndone\n" + inScript,
		},
		"an endless one ends": {0, "var s = Says(); Endless(); while (true) {}", inDeinit + "said\n"},
		"its locals get their deinits": {
			0, "class A { deinit() { var s = Says(); interrupt(); while (true) {} } } A();", inDeinit + "said\n",
		},
		"a second ends the running deinit": {
			time.Hour, "var s = Says(); var e = Endless(); interrupt(); while (true) {}", inScript + inDeinit + "said\n",
		},
		"and in time all others": {
			0, "class A { deinit() { while (true) {} } } var a = A(); var b = A(); var e = Endless(); interrupt();", inDeinit,
		},
	} {
		t.Run(name, func(t *testing.T) {
			var text strings.Builder
			vm := interruptible(t, Options{Stdout: &text, Stderr: &text}, c.grace)
			vm.Run(classes + c.source)
			assert.True(t, vm.Stopped())
			vm.Close()
			assert.Equal(t, c.want, text.String())
			assert.Zero(t, vm.Live())
		})
	}
}

func TestInterruptLosesNothingThatIsRead(t *testing.T) {
	r, w, err := os.Pipe()
	require.NoError(t, err)
	defer r.Close()
	vm := interruptible(t, Options{Stdout: w, Stderr: io.Discard}, time.Hour)
	go func() {
		defer w.Close()
		vm.Run(`class A { deinit() { for (var i = 0; i < 30000; i = i + 1) print "line"; } } var a = A(); interrupt();`)
		vm.Close()
	}()
	data, err := io.ReadAll(r)
	require.NoError(t, err)
	assert.Equal(t, strings.Repeat("line\n", 30000), string(data))
}

// A stalledPipe interrupts the machine that calls it, and blocks.
type stalledPipe struct {
	*os.File // for Stat
	vm       **VM
	release  <-chan struct{}
}

func (p stalledPipe) Read(data []byte) (int, error) { return p.Write(data) }
func (p stalledPipe) Close() error                  { return nil }

func (p stalledPipe) Write([]byte) (int, error) {
	(*p.vm).Interrupt()
	<-p.release
	return 0, io.ErrClosedPipe
}

func TestInterruptEndsAWait(t *testing.T) {
	r, w, err := os.Pipe()
	require.NoError(t, err)
	defer r.Close()
	defer w.Close()
	for source, want := range map[string]string{
		`open("p", "r").readLine();`: "Interrupted.\n[line 1] in script\n",
		`open("p", "w").write("x");`: "Can't close 'p': its reader has stalled.\n[line 1] in open()\n",
		"while (true) print 1;":      "Can't write the output: its reader has stalled.\n[line 1] in script\n",
	} {
		var vm *VM
		var stderr strings.Builder
		p := stalledPipe{r, &vm, t.Context().Done()}
		vm = interruptible(t, Options{
			Stdout: p, Stderr: &stderr, Open: func(string, int) (io.ReadWriteCloser, error) { return p, nil },
		}, 0)
		assert.Equal(t, Failed, max(vm.Run(source), vm.Close()))
		assert.Equal(t, want, stderr.String())
	}
}
