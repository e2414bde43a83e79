package main

import (
	"encoding/binary"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/cactus-rc/cactus/examples/lox/internal/vm"
)

func inUTF16(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestEncodings(t *testing.T) {
	const clean = "// comment\nprint \"é\n🌵\ufffd\";\nnil();\n"
	crlf := strings.ReplaceAll(clean, "\n", "\r\n")
	want := outcome{"é\n🌵\ufffd\n", "Can only call functions and classes.\n[line 4] in script\n", vm.Failed}
	for name, source := range map[string]string{
		"clean":    clean,
		"CRLF":     crlf,
		"CR":       strings.ReplaceAll(clean, "\n", "\r"),
		"BOM":      "\ufeff" + clean,
		"UTF-16LE": inUTF16(binary.LittleEndian, crlf),
		"UTF-16BE": inUTF16(binary.BigEndian, clean),
	} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, want, loxSource(t, source))
			got := lox(t, source)
			assert.Equal(t, want.stdout, got.stdout, "on standard input")
			assert.Equal(t, "Can only call functions and classes.", strings.Split(got.stderr, "\n")[0])
		})
	}
}

func TestUnexpectedCharacterIsNamedIfInvisible(t *testing.T) {
	const unexpected = "[line 2] Error: Unexpected character.\n"
	check := func(text, want string) {
		t.Helper()
		source := "print 1 +\n" + text + "2;\nprint 3;"
		for _, saved := range []string{source, inUTF16(binary.LittleEndian, source)} {
			assert.Equal(t, outcome{"", want, vm.Refused}, loxSource(t, saved), "%+q", text)
			assert.Equal(t, outcome{"3\n", want, vm.OK}, lox(t, saved), "%+q at the prompt", text)
		}
	}
	for text, name := range map[string]string{
		"\u00a0":       "U+00A0",  // no-break space
		"\u00a0\u00a0": "U+00A0",  // one note, as there is one error
		"\u3000":       "U+3000",  // ideographic space
		"\u2028":       "U+2028",  // line separator
		"\u200b":       "U+200B",  // zero-width space
		"\ufeff":       "U+FEFF",  // byte-order mark
		"\u00ad":       "U+00AD",  // soft hyphen
		"\u202e":       "U+202E",  // right-to-left override
		"\U000e0041":   "U+E0041", // tag
		"\x00":         "U+0000",
		"\x1b":         "U+001B",
		"\x7f":         "U+007F",
		"\u0085":       "U+0085",
		"\u0301":       "U+0301", // combining acute accent
		"\ufe0f":       "U+FE0F", // variation selector
		"\u3164":       "U+3164", // Hangul filler, a letter
		"\u2800":       "U+2800", // blank Braille pattern, a symbol
		"\ufffc":       "U+FFFC", // what is left of a pasted picture
		"\ue000":       "U+E000", // private use
	} {
		check(text, unexpected+"[line 2] Note: The character is "+name+", which may be invisible.\n")
	}
	for _, text := range []string{"@", "§", "é", "“", "中", "🌵", "\ufffd", "❤\ufe0f"} {
		check(text, unexpected)
	}
}

func TestInvisibleCharactersPassInStringsAndComments(t *testing.T) {
	const text = "\u00a0\u200b\ufeff\x00"
	assert.Equal(t, outcome{stdout: text + "\n"}, loxSource(t, `print "`+text+`"; //`+text))
}

func TestUndecodable(t *testing.T) {
	for source, cause := range map[string]string{
		"print 1;\nprint \"caf\xe9\";":  "[line 2] Error: byte 0xE9 is not valid UTF-8",
		"print\xa01;":                   "[line 1] Error: byte 0xA0 is not valid UTF-8",
		"p\x00r\x00":                    "[line 1] Error: a NUL byte suggests UTF-16 without a byte-order mark",
		"\xff\xfe\x00\x00p\x00\x00\x00": "[line 1] Error: UTF-32 is not supported",
		"\xff\xfe\n\x00p":               "[line 2] Error: the UTF-16 text ends in the middle of a character",
		"\xfe\xff\xd8\x00\x00p":         "[line 1] Error: unpaired surrogate 0xD800 is not valid UTF-16",
	} {
		assert.Equal(t, outcome{"", cause + "; save the script as UTF-8\n", vm.Refused}, loxSource(t, source))
	}
}

func TestUndecodableOnStandardInput(t *testing.T) {
	le := func(text string) string { return inUTF16(binary.LittleEndian, text)[2:] }
	for _, c := range []struct{ source, stdout, cause string }{
		{"print 1;\n{\nprint \"\xe9\";\nprint 2; }\nprint 3;", "1\n3\n", "[line 2] Error: byte 0xE9 is not valid UTF-8"},
		{
			"\xff\xfe" + le("print 1;\n{\n//") + "\x00\xd8" + le("\nprint 2; }\nprint 3;"),
			"1\n3\n", "[line 2] Error: unpaired surrogate 0xD800 is not valid UTF-16",
		},
		{"\xff\xfe" + le("print 1;\nprint 2;") + " ", "1\n", "[line 1] Error: the UTF-16 text ends in the middle of a character"},
		{"\xff\xfe\x00\x00p\x00\x00\x00\n\x00\x00\x00", "", "[line 1] Error: UTF-32 is not supported"},
	} {
		assert.Equal(t, outcome{stdout: c.stdout, stderr: c.cause + "; save the script as UTF-8\n"}, lox(t, c.source))
	}
}

func TestReadLineRefusesOnlyBadUTF16(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("bad", []byte("\xfe\xff\xdc\x00\x00\n\x00b"), 0o666))
	require.NoError(t, os.WriteFile("latin", []byte("caf\xe9\xff\r"), 0o666))
	got := lox(t, "var f = open(\"bad\", \"r\"); f.readLine();\nprint f.readLine() + open(\"latin\", \"r\").readLine();")
	assert.Equal(t, outcome{
		stdout: "bcaf\xe9\xff\r\n",
		stderr: "Can't read 'bad': unpaired surrogate 0xDC00 is not valid UTF-16.\n[line 1] in script\n",
	}, got)
}

// Reading an entry again for each of its lines would show as copies of it.
func TestLongEntriesTakeLinearWork(t *testing.T) {
	for name, c := range map[string]struct{ first, line, last string }{
		"block":       {"{ var x = 0;\n", "x = x + 1;\n", "print x > 0; }"},
		"string":      {"print \"\n", "a { line\n", "\" != nil;"},
		"strings":     {"print (\"\n", "\" == \"\n", "\" != nil);"},
		"parentheses": {"print (0\n", "+ 1\n", "> 0);"},
		"no brackets": {"print 0\n", "+ 1\n", "> 0;"},
		"else":        {"if (false) {}\n", "else if (false) {}\n\n", "else print true;"},
		"comments":    {"{\n", "// } \"\n", "print true; }"},
	} {
		allocated := func(lines int) float64 {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			assert.Equal(t, outcome{stdout: "true\n"}, lox(t, c.first+strings.Repeat(c.line, lines)+c.last), name)
			runtime.ReadMemStats(&after)
			return float64(after.TotalAlloc - before.TotalAlloc)
		}
		assert.Less(t, allocated(8000)/allocated(1000), 16.0, name)
	}
}

func TestReadLineTakesWindowsText(t *testing.T) {
	path := filepath.Join(t.TempDir(), "in.txt")
	for _, text := range []string{"\ufeffé\r\nb\r\n", inUTF16(binary.LittleEndian, "é\r\nb")} {
		require.NoError(t, os.WriteFile(path, []byte(text), 0o666))
		got := lox(t, `var f = open("`+path+`", "r"); print f.readLine() + f.readLine(); print f.readLine();`)
		assert.Equal(t, outcome{stdout: "éb\nnil\n"}, got)
	}
}

func TestMissingFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	_, err := os.Open("missing")
	assert.Equal(t, outcome{"", "lox: " + err.Error() + "\n", noInput}, lox(t, "", "missing"))

	cause := strings.TrimPrefix(err.Error(), "open missing: ")
	assert.Equal(t, outcome{"", "Can't open 'missing': " + cause + ".\n[line 1] in script\n", vm.Failed},
		loxSource(t, `open("missing", "r");`))
}

func TestUsage(t *testing.T) {
	for args, want := range map[string]vm.Status{"-h": vm.OK, "-unknown": badUsage, "a.lox b.lox": badUsage, "-memory lots": badUsage} {
		var stderr strings.Builder
		assert.Equal(t, want, run(strings.Fields(args), nil, io.Discard, &stderr))
		assert.Contains(t, stderr.String(), "usage: lox [-stats] [-memory SIZE] [FILE]")
	}
}

func TestPrompt(t *testing.T) {
	got := lox(t, "\ufeff"+`class A {
  deinit() { print "gone"; }
}
var a = A();
print 1 +;
{ var b = A(); nil(); }

print "two
lines";
print a;`)
	assert.Equal(t, outcome{
		stdout: "gone\ntwo\nlines\nA instance\ngone\n",
		stderr: "[line 1] Error at ';': Expect expression.\nCan only call functions and classes.\n[line 1] in script\n",
	}, got)
}

func TestTrace(t *testing.T) {
	got := loxSource(t, "fun inner() { nil(); }\nclass A { m() { inner(); } }\nA().m();")
	assert.Equal(t, "Can only call functions and classes.\n[line 1] in inner()\n[line 2] in m()\n[line 3] in script\n", got.stderr)

	got = loxSource(t, "fun f() { f(); }\nf();")
	const call = "[line 1] in f()\n"
	assert.Equal(t, "Stack overflow.\n"+strings.Repeat(call, 10)+"... 99981 more\n"+strings.Repeat(call, 9)+"[line 2] in script\n", got.stderr)
}

// numbered returns n copies of pattern, with # replaced by 0, 1 and so on.
func numbered(pattern, separator string, n int) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = strings.ReplaceAll(pattern, "#", strconv.Itoa(i))
	}
	return strings.Join(parts, separator)
}

func TestArgumentLimit(t *testing.T) {
	function := func(n int) string { return "class A { m(" + numbered("a#", ",", n) + ") { print a254; } }" }
	call := func(n int) string { return "A().m(" + numbered("#", ",", n) + ");" }
	assert.Equal(t, outcome{stdout: "254\n"}, loxSource(t, function(255)+call(255)))
	assert.Equal(t, outcome{"", "[line 1] Error at 'a255': Can't have more than 255 parameters.\n", vm.Refused}, loxSource(t, function(256)))
	assert.Equal(t, outcome{"", "[line 1] Error at '255': Can't have more than 255 arguments.\n", vm.Refused}, loxSource(t, call(256)))
}

func TestLargeScripts(t *testing.T) {
	n := size(70_000, 2000)
	last := strconv.Itoa(n - 1)
	for name, source := range map[string]string{
		"constants and jumps": "var x; while (!x) {" + numbered("x = #;", "", n) + "} print x;",
		"globals":             numbered("var v# = #;", "", n) + "print vLAST;",
		"locals and captures": "{" + numbered("var v# = #;", "", n) + "fun f() {" + numbered("v#;", "", n) + "print vLAST; } f(); }",
		"a late local":        "class A {} {" + numbered("var v#;", "", 256) + "var a = A(); a.x = LAST; print a.x; }",
		"fields":              "class A {} var a = A();" + numbered("a.f# = #;", "", n) + "print a.fLAST;",
		"else if":             "var x = LAST;" + numbered("if (x == #) print #;", " else ", n),
		"a long sum":          "print 0" + strings.Repeat("+1", n-1) + ";",
		"fair nesting":        "print " + strings.Repeat("(", 4000) + "LAST" + strings.Repeat(")", 4000) + ";",
	} {
		source = strings.ReplaceAll(source, "LAST", last)
		t.Run(name, func(t *testing.T) { assert.Equal(t, outcome{stdout: last + "\n"}, loxSource(t, source)) })
	}
}

func TestAbsurdNesting(t *testing.T) {
	for _, opener := range []string{"(", "{", "-", "a=", "a.b=", "f(", "if(a)", "for(;;)", "fun f(){", "class A{m(){"} {
		got := loxSource(t, strings.Repeat(opener, 10_000))
		assert.Equal(t, vm.Refused, got.status, opener)
		assert.Regexp(t, `^\[line 1\] Error at '.+': Can't nest more than 4096 levels deep.\n$`, got.stderr, opener)
	}
}

func TestDeepListPrints(t *testing.T) {
	n := size(50_000, 2000)
	got := loxSource(t, `var list = List();
		for (var i = 1; i < `+strconv.Itoa(n)+`; i = i + 1) { var outer = List(); outer.push(list); list = outer; }
		print list;`)
	assert.Equal(t, outcome{stdout: strings.Repeat("[", n) + strings.Repeat("]", n) + "\n"}, got)
}

func TestWideFramesOverflow(t *testing.T) {
	got := loxSource(t, "fun f() {"+numbered("var v#;", "", 5000)+"f(); } f();")
	assert.Equal(t, "Stack overflow.\n[line 1]\n", withoutCallers(got.stderr))
	assert.Contains(t, got.stderr, "... 820 more")
}

func TestChainLongerThanEveryLimit(t *testing.T) {
	n := strconv.Itoa(size(vm.MaxCallDepth+1000, vm.MaxDeinitDepth+1000))
	for _, body := range []string{"this.next;", "this.next = nil;"} {
		got := loxSource(t, `var dropped = 0;
		class Node { init(next) { this.next = next; } deinit() { `+body+` dropped = dropped + 1; } }
		var head;
		for (var i = 0; i < `+n+`; i = i + 1) head = Node(head);
		head = nil;
		print dropped;`)
		assert.Equal(t, outcome{stdout: n + "\n"}, got, body)
	}
}
