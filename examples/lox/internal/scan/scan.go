// Package scan splits Lox source into tokens.
package scan

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Scanner reads tokens from a source, one at a time.
type Scanner struct {
	source    string
	pos, line int
}

// New returns a scanner at the start of source.
func New(source string) *Scanner { return &Scanner{source: source, line: 1} }

// Next returns the next token, and EOF for ever after the last.
func (s *Scanner) Next() Token {
	s.skipSpace()
	start := s.pos
	kind := s.token()
	return Token{Kind: kind, Text: s.source[start:s.pos], Line: s.line, Offset: start}
}

// peek returns the byte that is n ahead, or 0 past the end.
func (s *Scanner) peek(n int) byte {
	if s.pos+n < len(s.source) {
		return s.source[s.pos+n]
	}
	return 0
}

func (s *Scanner) skipWhile(match func(byte) bool) {
	for ; s.pos < len(s.source) && match(s.source[s.pos]); s.pos++ {
		if s.source[s.pos] == '\n' {
			s.line++
		}
	}
}

func (s *Scanner) skipSpace() {
	for s.skipWhile(isSpace); strings.HasPrefix(s.source[s.pos:], "//"); s.skipWhile(isSpace) {
		s.skipWhile(func(c byte) bool { return c != '\n' })
	}
}

func (s *Scanner) token() Kind {
	rest := s.source[s.pos:]
	switch {
	case rest == "":
		return EOF
	case isDigit(rest[0]):
		s.skipWhile(isDigit)
		if s.peek(0) == '.' && isDigit(s.peek(1)) {
			s.pos++
			s.skipWhile(isDigit)
		}
		return Number
	case isLetter(rest[0]):
		start := s.pos
		s.skipWhile(func(c byte) bool { return isLetter(c) || isDigit(c) })
		if kind, ok := keywords[s.source[start:s.pos]]; ok {
			return kind
		}
		return Identifier
	case rest[0] == '"':
		s.pos++
		s.skipWhile(func(c byte) bool { return c != '"' })
		if s.pos == len(s.source) {
			return UnterminatedString
		}
		s.pos++
		return String
	}
	for n := min(2, len(rest)); n > 0; n-- {
		if kind, ok := signs[rest[:n]]; ok {
			s.pos += n
			return kind
		}
	}
	_, size := utf8.DecodeRuneInString(rest)
	s.pos += size
	return BadCharacter
}

// IsInvisible reports whether an editor may show r as a blank, as nothing, or as a
// part of the character before it.
func IsInvisible(r rune) bool {
	const blankSymbols = "\u2800\ufffc\U0001d159" // no Unicode property sets these apart
	return !unicode.IsGraphic(r) || strings.ContainsRune(blankSymbols, r) ||
		unicode.In(r, unicode.Space, unicode.Mark, unicode.Other_Default_Ignorable_Code_Point)
}

func isSpace(c byte) bool  { return c == ' ' || c == '\t' || c == '\r' || c == '\n' }
func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || c == '_' }
