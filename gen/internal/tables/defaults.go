package tables

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/model"
)

// DefaultKind says what fills a column that an insert leaves out.
type DefaultKind string

// The kinds of default. Snapshots hold these words.
const (
	NoDefault   DefaultKind = ""         // also for @default(null), and for any default of a @version
	Literal     DefaultKind = "literal"  // a constant
	NextNumber  DefaultKind = "number"   // on an Int key
	RandomID    DefaultKind = "random"   // on a Uuid, Cuid or String
	Now         DefaultKind = "now"      // on a DateTime
	FromCaller  DefaultKind = "caller"   // auth().x, which the store binds
	SQLFunction DefaultKind = "sql"      // any expression of PostgreSQL
	Unfilled    DefaultKind = "unfilled" // dbgenerated() on a type for which we write no default
)

// Default is what a field's @default means to a database.
type Default struct {
	Kind DefaultKind `json:"kind"`

	// Text is the expression of an SQLFunction, or the value of a Literal that is no
	// list: text as it is, bytes in hex, and all else as SQLite stores or prints it,
	// but for a Boolean, which is true or false.
	Text  string   `json:"text,omitempty"`
	Items []string `json:"items,omitempty"` // a Literal list, each item as Text
	UUID  bool     `json:"uuid,omitempty"`  // a RandomID has the form of a UUID, and not of a cuid

	Int  int64 `json:"-"` // the value of a Literal on an Int
	Bool bool  `json:"-"` // the value of a Literal on a Boolean
}

// DefaultOf returns the default of a model's field. One that [Review] refuses is NoDefault.
func DefaultOf(f *model.Field) Default {
	d, err := readDefault(f)
	if err != nil || f.Version {
		return Default{}
	}
	return d
}

// IsUnfilled reports whether a new row needs a value for f that neither a request
// nor our migrations give it.
func IsUnfilled(f *model.Field) bool {
	if f.Relation != nil || f.Type.Optional || f.Type.List || f.Version || f.InCreate() {
		return false
	}
	kind := DefaultOf(f).Kind
	return kind == NoDefault || kind == Unfilled
}

// sqlWords are the functions that SQL calls without brackets.
var sqlWords = []string{"current_date", "current_time", "current_timestamp", "localtime", "localtimestamp", "current_user", "session_user"}

func readDefault(f *model.Field) (Default, error) {
	if f.Default == nil {
		return Default{}, nil
	}
	term := f.Default.Term
	word := ""
	if term.Form == model.Word && f.Type.Kind != model.KindEnum {
		word = strings.ToLower(term.Text)
	}
	switch {
	case f.Relation != nil:
		return Default{}, fmt.Errorf("a relation has no column; put the default on %s", f.Relation.Local.Name)
	case f.IsFromCaller():
		return Default{Kind: FromCaller}, nil
	case term.Form == model.Call:
		return readCall(f, term.Text)
	case word == "current_timestamp" && isScalar(f, model.KindDateTime):
		return Default{Kind: Now}, nil
	case term.Form == model.Expression, slices.Contains(sqlWords, word):
		return readExpression(f.Default.Text)
	case word == "null" && f.Type.Optional:
		return Default{}, nil
	}
	return readLiteral(f.Type, term)
}

func readCall(f *model.Field, name string) (Default, error) {
	takesNumber := f.ID && f.Type.Kind == model.KindInt
	takesID := isScalar(f, model.KindUUID, model.KindCuid, model.KindString)
	takesTime := isScalar(f, model.KindDateTime)
	isAny := name == "dbgenerated"
	isNumber := name == "autoincrement"
	isID := name == "uuid" || name == "cuid" || name == "cs_cuid"
	switch {
	case takesNumber && (isAny || isNumber):
		return Default{Kind: NextNumber}, nil
	case takesID && (isAny || isID):
		return Default{Kind: RandomID, UUID: f.Type.Kind == model.KindUUID || f.Type.Kind == model.KindString && name == "uuid"}, nil
	case takesTime && (isAny || name == "now"):
		return Default{Kind: Now}, nil
	case isAny:
		return Default{Kind: Unfilled}, nil
	case isNumber:
		return Default{}, errors.New("only an Int that is the key can be counted up")
	case isID:
		return Default{}, errors.New("a random id needs a Uuid, Cuid or String")
	}
	return readExpression(f.Default.Text)
}

// quotedSQL matches the strings and quoted names of an expression.
var quotedSQL = regexp.MustCompile(`'[^'\\]*'|"[^"\\]*"`)

// readExpression makes sure that text stays one expression when it is put in brackets.
func readExpression(text string) (Default, error) {
	bare := quotedSQL.ReplaceAllString(text, " ")
	depth := 0
	for _, r := range bare {
		if r == '(' {
			depth++
		}
		if r == ')' {
			depth--
		}
		if depth < 0 {
			break
		}
	}
	if depth != 0 || strings.ContainsAny(bare, `;'"\$`) || strings.Contains(bare, "--") || strings.Contains(bare, "/*") {
		return Default{}, errors.New("write one SQL expression, with no semicolon, comment, backslash or dollar sign")
	}
	return Default{Kind: SQLFunction, Text: text}, nil
}

func isScalar(f *model.Field, kinds ...model.Kind) bool {
	return !f.Type.List && slices.Contains(kinds, f.Type.Kind)
}
