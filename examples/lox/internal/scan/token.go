package scan

// A Token is one word or sign of the source.
type Token struct {
	Kind   Kind
	Text   string // as written, quotes included
	Line   int    // on which it ends
	Offset int    // of its first byte
}

// A Kind is a class of tokens.
type Kind uint8

// The kinds of token.
const (
	EOF Kind = iota
	BadCharacter
	UnterminatedString

	Identifier
	Number
	String

	LeftParen
	RightParen
	LeftBrace
	RightBrace
	Comma
	Dot
	Semicolon
	Minus
	Plus
	Slash
	Star
	Bang
	BangEqual
	Equal
	EqualEqual
	Greater
	GreaterEqual
	Less
	LessEqual

	And
	Class
	Else
	False
	For
	Fun
	If
	Nil
	Or
	Print
	Return
	Super
	This
	True
	Var
	While
)

var signs = map[string]Kind{
	"(": LeftParen, ")": RightParen, "{": LeftBrace, "}": RightBrace,
	",": Comma, ".": Dot, ";": Semicolon,
	"-": Minus, "+": Plus, "/": Slash, "*": Star,
	"!": Bang, "!=": BangEqual, "=": Equal, "==": EqualEqual,
	">": Greater, ">=": GreaterEqual, "<": Less, "<=": LessEqual,
}

var keywords = map[string]Kind{
	"and": And, "class": Class, "else": Else, "false": False,
	"for": For, "fun": Fun, "if": If, "nil": Nil,
	"or": Or, "print": Print, "return": Return, "super": Super,
	"this": This, "true": True, "var": Var, "while": While,
}
