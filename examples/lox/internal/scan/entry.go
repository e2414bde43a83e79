package scan

import "strings"

// An Entry follows the lines that a prompt reads, to find where their statements
// end. It scans each line only once.
type Entry struct {
	depth      int // of brackets
	inString   bool
	unfinished bool // the last token does not end a statement
	openIfs    int  // of the last statement: those outside brackets that have no else
}

// Add takes the next line.
func (e *Entry) Add(line string) {
	if e.inString {
		_, rest, closed := strings.Cut(line, `"`)
		if !closed {
			return
		}
		line, e.inString = rest, false
	}
	s := New(line)
	for t := s.Next(); t.Kind != EOF; t = s.Next() {
		if !e.unfinished && t.Kind != Else {
			e.openIfs = 0 // another statement starts
		}
		switch t.Kind {
		case LeftParen, LeftBrace:
			e.depth++
		case RightParen, RightBrace:
			e.depth = max(e.depth-1, 0)
		case UnterminatedString:
			e.inString = true
		case If:
			if e.depth == 0 {
				e.openIfs++
			}
		case Else:
			if e.depth == 0 {
				e.openIfs--
			}
		}
		e.unfinished = e.depth > 0 || t.Kind != Semicolon && t.Kind != RightBrace
	}
}

// Unfinished reports whether the lines so far end in the middle of a statement.
func (e *Entry) Unfinished() bool { return e.unfinished }

// TakesElse reports whether an else could continue the last statement.
func (e *Entry) TakesElse() bool { return e.openIfs > 0 }

// EndsBefore reports whether line starts another statement. A line with no token
// does not, since an else may still follow.
func (e *Entry) EndsBefore(line string) bool {
	if e.unfinished {
		return false
	}
	first := New(line).Next().Kind
	return first != Else && first != EOF
}
