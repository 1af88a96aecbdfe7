package wire

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Error says what is wrong with the input. The codecs turn it into a codecs.DecodeError,
// whose fields of the same names say what these hold.
type Error struct {
	Field   string
	Message string
	Null    bool
	// ExceededLimit is [Options.MaxDecodedBytes] if the value takes more, and else zero.
	ExceededLimit int64
	// Cause is what [Decoder.FailWith] was given. It may name Go types.
	Cause error
}

// Error returns the field and the message as one sentence.
func (e *Error) Error() string {
	text := cmp.Or(e.Field, "the value") + " " + e.Message
	if e.Cause != nil {
		text += ": " + e.Cause.Error()
	}
	return text
}

// Unwrap returns Cause.
func (e *Error) Unwrap() error { return e.Cause }

// pendingError is an [Error] that gathers its path on its way out of the loops that were reading.
type pendingError struct {
	Error
	steps []string // the path, innermost first
	whole bool     // the error is about the input as a whole, so there is no path
}

func (f *pendingError) export() *Error {
	if !f.whole {
		slices.Reverse(f.steps)
		f.Field = strings.TrimPrefix(strings.Join(f.steps, ""), ".")
	}
	return &f.Error
}

// Failed reports whether there has been an error.
func (d *Decoder) Failed() bool { return d.err != nil }

// Fail refuses the value being read. The message reads on from the name of a
// field, as in "must be a date". Only the first error is kept.
func (d *Decoder) Fail(message string) { d.fail(pendingError{Error: Error{Message: message}}) }

// FailWith refuses the value being read because a parser returned err. A nil err
// does nothing.
func (d *Decoder) FailWith(err error) {
	if err != nil {
		d.fail(pendingError{Error: Error{Message: "is not valid", Cause: err}})
	}
}

// FailAt is [Decoder.Fail] for a member of the object that was just read.
func (d *Decoder) FailAt(key, message string) {
	if !d.Failed() {
		d.Fail(message)
		d.atKey(key)
	}
}

func (d *Decoder) fail(f pendingError) {
	if d.err == nil {
		d.err = new(f)
	}
	d.pos = len(d.data)
}

func (d *Decoder) failWhole(message string) {
	d.fail(pendingError{Error: Error{Message: message}, whole: true})
}

// FailNull refuses the value being read for being null.
func (d *Decoder) FailNull() {
	d.fail(pendingError{Error: Error{Message: "must not be null", Null: true}})
}

// Expected refuses the next value for being of the wrong kind. What is what
// should have been there, such as "an integer".
func (d *Decoder) Expected(what string) {
	switch kind := d.Peek(); kind {
	case KindInvalid:
		d.failNoValue()
	case KindNull:
		d.FailNull()
	default:
		d.Fail("must be " + what + ", not " + d.describe(kind))
	}
}

func (d *Decoder) failNoValue() {
	if d.format == JSON {
		d.unexpected("a value")
	} else {
		d.head() // says why there is none
	}
}

// malformed refuses the input for its syntax at the current position.
func (d *Decoder) malformed(problem string) {
	switch {
	case d.Failed():
	case d.format == JSON:
		d.failWhole("is not valid JSON: " + problem + d.position())
	default:
		d.failWhole("is not valid CBOR: " + problem + d.position())
	}
}

// malformedBecause is malformed with advice, which may be empty.
func (d *Decoder) malformedBecause(problem, advice string) {
	if d.Failed() {
		return
	}
	d.malformed(problem)
	if advice != "" {
		d.err.Message += "; " + advice
	}
}

func (d *Decoder) cutShort() {
	d.pos = len(d.data)
	d.malformed("it ends too soon")
}

func (d *Decoder) position() string {
	if d.format == CBOR {
		return fmt.Sprintf(", at byte %d", d.pos)
	}
	before := d.data[:d.pos]
	line := before[strings.LastIndexByte(before, '\n')+1:]
	return fmt.Sprintf(", at line %d, column %d", strings.Count(before, "\n")+1, utf8.RuneCountInString(line)+1)
}

func (d *Decoder) atIndex(index int) {
	d.err.steps = append(d.err.steps, "["+strconv.Itoa(index)+"]")
}

// atKey adds a key to the path. The sender chose it, so it is cut short, and
// quoted unless it is a plain word.
func (d *Decoder) atKey(key string) {
	const maxKey = 64
	if utf8.RuneCountInString(key) > maxKey {
		key = fmt.Sprintf("%.*s…", maxKey, key)
	}
	step := "." + key
	if key == "" || strings.ContainsFunc(key, needsQuotes) {
		step = "[" + strconv.Quote(key) + "]"
	}
	d.err.steps = append(d.err.steps, step)
}

func needsQuotes(r rune) bool {
	return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-$", r)
}

// oneOf lists the variants of an enum for a message.
func oneOf[E ~string](variants []E) string {
	const maxListed = 20
	var names []string
	for _, variant := range variants[:min(len(variants), maxListed)] {
		names = append(names, strconv.Quote(string(variant)))
	}
	if len(variants) > maxListed {
		names = append(names, fmt.Sprintf("and %d more", len(variants)-maxListed))
	}
	return "one of " + strings.Join(names, ", ")
}
