package glue

import (
	"encoding/base64"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/conjure"
)

// form is what an [Encoder] writes.
type form uint8

const (
	formJSON form = iota
	formCBOR
	// formPlain is a scalar with no quotes.
	formPlain
	// formCanonical is JSON that is the same for values that Conjure holds equal.
	formCanonical
)

// Encoder writes one value. Its methods return no errors: the first is kept, and
// nothing is descended into after it.
type Encoder struct {
	dst   []byte
	form  form
	depth int
	field string // the key that was written last, to place an error
	err   error
	// setDigests, unless nil, is kept and used for the canonical form.
	setDigests setDigests
}

var (
	errNull    = errors.New("must not be nil")
	errNotUTF8 = errors.New("is not valid UTF-8")
)

// write appends one value to dst.
func write[T any](dst []byte, form form, value T, encode func(*Encoder, T)) ([]byte, error) {
	e := Encoder{dst: dst, form: form}
	encode(&e, value)
	return e.dst, e.err
}

// fail keeps an error that reads on from the name of a value. A nil one does nothing.
func (e *Encoder) fail(err error) {
	switch {
	case err == nil || e.err != nil:
	case e.form == formPlain:
		e.err = err
	case e.field == "":
		e.err = fmt.Errorf("the value %w", err)
	default:
		e.err = fmt.Errorf("a value at %.64q %w", e.field, err)
	}
}

// Text writes a string.
func (e *Encoder) Text(text string) {
	switch e.form {
	case formCBOR:
		e.dst = wire.AppendCBORText(e.dst, text)
	case formPlain:
		e.dst = append(e.dst, text...)
		if !utf8.ValidString(text) {
			e.fail(errNotUTF8)
		}
	default:
		e.dst = wire.AppendJSONText(e.dst, text)
	}
}

// Boolean writes a boolean.
func (e *Encoder) Boolean(b bool) {
	if e.form == formCBOR {
		e.dst = wire.AppendCBORBool(e.dst, b)
	} else {
		e.dst = wire.AppendJSONBool(e.dst, b)
	}
}

// Integer writes an integer.
func (e *Encoder) Integer(i int32) { e.SafeLong(int64(i)) }

// SafeLong writes a safelong, which must be in its range.
func (e *Encoder) SafeLong(i int64) {
	switch {
	case i < -maxSafeLong || i > maxSafeLong:
		e.fail(errRange(-maxSafeLong, maxSafeLong))
	case e.form == formCBOR:
		e.dst = wire.AppendCBORInt(e.dst, i)
	default:
		e.dst = wire.AppendJSONInt(e.dst, i)
	}
}

// Double writes a double.
func (e *Encoder) Double(f float64) {
	switch {
	case e.form == formCBOR:
		e.dst = wire.AppendCBORFloat(e.dst, f)
	case math.IsNaN(f):
		e.Text("NaN")
	case math.IsInf(f, 1):
		e.Text("Infinity")
	case math.IsInf(f, -1):
		e.Text("-Infinity")
	case e.form == formCanonical && f == math.Trunc(f) && math.Abs(f) < 1<<64:
		e.dst = strconv.AppendFloat(e.dst, f, 'f', 0, 64) // As the integer that it equals in an any.
	default:
		e.keep(wire.AppendJSONFloat(e.dst, f))
	}
}

// keep takes the result of one of package wire's functions.
func (e *Encoder) keep(dst []byte, err error) {
	if err != nil {
		e.fail(fmt.Errorf("cannot be written: %w", err))
		return
	}
	e.dst = dst
}

// Binary writes bytes.
func (e *Encoder) Binary(data []byte) {
	switch e.form {
	case formCBOR:
		e.dst = wire.AppendCBORBytes(e.dst, data)
	case formPlain:
		e.dst = base64.StdEncoding.AppendEncode(e.dst, data)
	default:
		e.dst = wire.AppendJSONBase64(e.dst, data)
	}
}

// BinaryKey writes bytes that are the key of a map.
func (e *Encoder) BinaryKey(key conjure.BinaryKey) { e.Binary([]byte(key)) }

// DateTime writes a time with its offset.
func (e *Encoder) DateTime(t time.Time) {
	if e.form == formCBOR {
		e.keep(wire.AppendCBORTime(e.dst, t))
		return
	}
	start := len(e.dst)
	e.keep(wire.AppendJSONTime(e.dst, t))
	if e.form == formPlain && e.err == nil {
		e.dst = append(e.dst[:start], e.dst[start+1:len(e.dst)-1]...)
	}
}

// UUID writes a UUID as text, so that it stays one when a peer that does not know
// its type passes it from CBOR to JSON.
func (e *Encoder) UUID(id uuid.UUID) { e.Text(id.String()) }

// RID writes a resource identifier, which must be valid.
func (e *Encoder) RID(rid conjure.RID) {
	e.fail(rid.Validate())
	e.Text(string(rid))
}

// BearerToken writes a token, which must be valid.
func (e *Encoder) BearerToken(token conjure.BearerToken) {
	e.fail(token.Validate())
	e.Text(string(token))
}

// Enum writes the value of an enum, which may be unknown but must be well formed.
func (e *Encoder) Enum(value string) {
	e.fail(checkEnum(value))
	e.Text(value)
}

// Any writes a value of any type, but not null.
func (e *Encoder) Any(value any) {
	start := len(e.dst)
	e.OptionalAny(value)
	if e.isNullFrom(start) {
		e.fail(errNull)
	}
}

// OptionalAny writes a value of any type. One that [Decoder.Any] does not return
// is written as encoding/json sees it.
func (e *Encoder) OptionalAny(value any) {
	switch value := value.(type) {
	case float64:
		e.Double(value)
	case []any:
		EncodeList(e, value, (*Encoder).OptionalAny)
	case map[string]any:
		e.anyObject(value)
	default:
		if e.form == formCBOR {
			e.keep(wire.AppendCBORAny(e.dst, value))
		} else {
			e.keep(wire.AppendJSONAny(e.dst, value))
		}
	}
}

func (e *Encoder) anyObject(members map[string]any) {
	o := e.Object()
	for _, key := range slices.Sorted(maps.Keys(members)) {
		o.Key(key)
		if !utf8.ValidString(key) { // Fixing it could make it equal to another.
			e.fail(errNotUTF8)
		}
		if e.err == nil {
			e.OptionalAny(members[key])
			e.shorten(o.start)
		}
	}
	o.Close()
}

func (e *Encoder) null() {
	if e.form == formCBOR {
		e.dst = wire.AppendCBORNull(e.dst)
	} else {
		e.dst = wire.AppendJSONNull(e.dst)
	}
}

// isNullFrom reports whether null is all that was written from start on.
func (e *Encoder) isNullFrom(start int) bool {
	if e.form == formCBOR {
		return string(e.dst[start:]) == "\xf6"
	}
	return string(e.dst[start:]) == "null"
}
