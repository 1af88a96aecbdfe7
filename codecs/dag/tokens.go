package dag

import (
	"bytes"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	refmtjson "github.com/polydawn/refmt/json"
	"github.com/polydawn/refmt/tok"

	"github.com/cratewire/cratewire/internal/number"
)

// jsonTokens replaces go-ipld-prime's tokenizer, which refuses a float such
// as 100000000000000000000.0 for its digits.
type jsonTokens struct{ decoder *jsontext.Decoder }

func (t jsonTokens) Step(token *tok.Token) (done bool, err error) {
	next, err := t.decoder.ReadToken()
	if err != nil {
		return true, err
	}
	switch next.Kind() {
	case '{':
		*token = tok.Token{Type: tok.TMapOpen}
	case '}':
		*token = tok.Token{Type: tok.TMapClose}
	case '[':
		*token = tok.Token{Type: tok.TArrOpen}
	case ']':
		*token = tok.Token{Type: tok.TArrClose}
	case '"':
		*token = tok.Token{Type: tok.TString, Str: next.String()}
	case 't', 'f':
		*token = tok.Token{Type: tok.TBool, Bool: next.Bool()}
	case 'n':
		*token = tok.Token{Type: tok.TNull}
	default:
		*token, err = numberToken(next.String())
	}
	return t.decoder.StackDepth() == 0, err
}

// numberToken fails for a number that 64 bits cannot hold.
func numberToken(literal string) (tok.Token, error) {
	if isFloatLiteral(literal) {
		f, fits := number.ParseFloat(literal, 64)
		if !fits {
			return tok.Token{}, strconv.ErrRange
		}
		return tok.Token{Type: tok.TFloat64, Float64: f}, nil
	}
	i, err := strconv.ParseInt(literal, 10, 64)
	return tok.Token{Type: tok.TInt, Int: i}, err
}

func isFloatLiteral(literal string) bool { return strings.ContainsAny(literal, ".eE") }

// floatMarker writes a whole float as 1.0. go-ipld-prime writes 1, which is read
// back as an integer.
type floatMarker struct {
	encoder *refmtjson.Encoder
	out     *bytes.Buffer
}

func (m floatMarker) Step(token *tok.Token) (done bool, err error) {
	start := m.out.Len()
	done, err = m.encoder.Step(token)
	if token.Type == tok.TFloat64 && !isFloatLiteral(string(m.out.Bytes()[start:])) {
		m.out.WriteString(".0")
	}
	return done, err
}
