package glue

import (
	"encoding/base64"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/internal/scalartext"
)

// The types of parameters, whose text is Conjure's PLAIN format. Their errors
// read on from the name of a value.
type (
	// Boolean is true or false.
	Boolean bool
	// Integer has 32 bits.
	Integer int32
	// SafeLong is an integer that a double holds exactly.
	SafeLong int64
	// Double is a JSON number, NaN, Infinity or -Infinity.
	Double float64
	// Binary is written in base64.
	Binary []byte
	// DateTime is written as in ISO 8601.
	DateTime time.Time
	// UUID is written with hyphens.
	UUID uuid.UUID
)

const maxSafeLong = 1<<53 - 1

var (
	enumSyntax = regexp.MustCompile(`^[A-Z][A-Z0-9]*(_[A-Z0-9]+)*$`)

	errBoolean  = errors.New("must be true or false")
	errDouble   = errors.New(`must be a number in the range of a double, "NaN", "Infinity" or "-Infinity"`)
	errDateTime = errors.New(`must be an ISO 8601 time with an offset, such as "2006-01-02T15:04:05Z"`)
	errBinary   = errors.New("must be text in base64, with the standard alphabet and padding")
	errUUID     = errors.New(`must be a UUID such as "123e4567-e89b-12d3-a456-426614174000"`)
	errEnum     = errors.New(`must be the value of an enum: capitals and digits, with "_" between words`)
)

func parseBoolean(text string) (bool, error) {
	value, ok := scalartext.Bool(text)
	return value, errUnless(ok, errBoolean)
}

func parseDateTime(text string) (time.Time, error) {
	value, ok := scalartext.ISO8601(text)
	return value, errUnless(ok, errDateTime)
}

func errUnless(ok bool, err error) error {
	if ok {
		return nil
	}
	return err
}

func parseInteger(text string, lowest, highest int64) (int64, error) {
	value, ok := scalartext.JSON.Int(text, lowest, highest)
	if !ok {
		return 0, errRange(lowest, highest)
	}
	return value, nil
}

func errRange(lowest, highest int64) error {
	return fmt.Errorf("must be an integer between %d and %d", lowest, highest)
}

func parseDouble(text string) (float64, error) {
	if f, ok := nonFinite[text]; ok {
		return f, nil
	}
	value, ok := scalartext.JSON.Float(text, 64)
	return value, errUnless(ok, errDouble)
}

var nonFinite = map[string]float64{"NaN": math.NaN(), "Infinity": math.Inf(1), "-Infinity": math.Inf(-1)}

func parseBinary(text string) ([]byte, error) {
	data, err := base64.StdEncoding.DecodeString(text)
	if err != nil || strings.ContainsAny(text, "\r\n") {
		return nil, errBinary
	}
	return data, nil
}

func parseUUID(text string) (uuid.UUID, error) {
	const hyphenatedLength = 36 // uuid.Parse takes three other forms.
	id, err := uuid.Parse(text)
	if err != nil || len(text) != hyphenatedLength {
		return uuid.Nil, errUUID
	}
	return id, nil
}

func checkEnum(value string) error { return errUnless(enumSyntax.MatchString(value), errEnum) }

// plain returns a value in the PLAIN format.
func plain[T any](value T, encode func(*Encoder, T)) ([]byte, error) {
	return write(nil, formPlain, value, encode)
}

// MarshalEnum is the body of a generated MarshalText method.
func MarshalEnum[E ~string](value E) ([]byte, error) { return []byte(value), checkEnum(string(value)) }

// UnmarshalEnum is the body of a generated UnmarshalText method.
func UnmarshalEnum[E ~string](text []byte, target *E) error {
	*target = E(text)
	return checkEnum(string(*target))
}

// UnmarshalText reads the PLAIN format.
func (b *Boolean) UnmarshalText(text []byte) (err error) {
	*(*bool)(b), err = parseBoolean(string(text))
	return err
}

// Describe implements [codecs.Describer].
func (Boolean) Describe() codecs.Description { return codecs.Description{Type: "boolean"} }

// UnmarshalText reads the PLAIN format.
func (i *Integer) UnmarshalText(text []byte) error {
	value, err := parseInteger(string(text), math.MinInt32, math.MaxInt32)
	*i = Integer(value)
	return err
}

// Describe implements [codecs.Describer].
func (Integer) Describe() codecs.Description {
	return codecs.Description{Type: "integer", Format: "int32"}
}

// MarshalText writes the PLAIN format.
func (l SafeLong) MarshalText() ([]byte, error) { return plain(int64(l), (*Encoder).SafeLong) }

// UnmarshalText reads the PLAIN format.
func (l *SafeLong) UnmarshalText(text []byte) (err error) {
	*(*int64)(l), err = parseInteger(string(text), -maxSafeLong, maxSafeLong)
	return err
}

// Describe implements [codecs.Describer].
func (SafeLong) Describe() codecs.Description {
	return codecs.Description{Type: "integer", Format: "int64", Minimum: new(int64(-maxSafeLong)), Maximum: new(int64(maxSafeLong))}
}

// MarshalText writes the PLAIN format.
func (f Double) MarshalText() ([]byte, error) { return plain(float64(f), (*Encoder).Double) }

// UnmarshalText reads the PLAIN format.
func (f *Double) UnmarshalText(text []byte) (err error) {
	*(*float64)(f), err = parseDouble(string(text))
	return err
}

// Describe implements [codecs.Describer].
func (Double) Describe() codecs.Description {
	return codecs.Description{Type: "number", Format: "double"}
}

// MarshalText writes the PLAIN format.
func (b Binary) MarshalText() ([]byte, error) { return plain([]byte(b), (*Encoder).Binary) }

// UnmarshalText reads the PLAIN format.
func (b *Binary) UnmarshalText(text []byte) (err error) {
	*b, err = parseBinary(string(text))
	return err
}

// Describe implements [codecs.Describer].
func (Binary) Describe() codecs.Description {
	return codecs.Description{Type: "string", Format: "byte"}
}

// MarshalText writes the PLAIN format.
func (t DateTime) MarshalText() ([]byte, error) { return plain(time.Time(t), (*Encoder).DateTime) }

// UnmarshalText reads the PLAIN format.
func (t *DateTime) UnmarshalText(text []byte) (err error) {
	*(*time.Time)(t), err = parseDateTime(string(text))
	return err
}

// Describe implements [codecs.Describer].
func (DateTime) Describe() codecs.Description {
	return codecs.Description{Type: "string", Format: "date-time"}
}

// MarshalText writes the PLAIN format.
func (id UUID) MarshalText() ([]byte, error) { return uuid.UUID(id).MarshalText() }

// UnmarshalText reads the PLAIN format.
func (id *UUID) UnmarshalText(text []byte) (err error) {
	*(*uuid.UUID)(id), err = parseUUID(string(text))
	return err
}

// Describe implements [codecs.Describer].
func (UUID) Describe() codecs.Description { return codecs.Description{Type: "string", Format: "uuid"} }

// Each converts a list between a parameter's type and an argument's.
func Each[From, To any](list []From, convert func(From) To) []To {
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}
