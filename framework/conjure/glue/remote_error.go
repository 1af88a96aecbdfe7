package glue

import (
	"bytes"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/conjure"
)

// Errors holds, by name, what reads the parameters of each declared error.
type Errors map[string]func(*Decoder) error

// remoteError is an error that a server reported.
type remoteError struct {
	general *conjure.Error
	// typed is nil unless the IR declares the error, with these parameters.
	typed error
}

// Error shows the parameters only as far as they are known to be safe to log.
func (e *remoteError) Error() string {
	if e.typed != nil {
		return string(e.general.Code) + " " + e.typed.Error() + " (" + e.general.InstanceID.String() + ")"
	}
	if message, ok := e.general.Parameters["message"].(string); ok && e.general.Name == defaultName(e.general.Code) {
		return e.general.Error() + ": " + message
	}
	return e.general.Error()
}

func (e *remoteError) Unwrap() []error {
	if e.typed == nil {
		return []error{e.general}
	}
	return []error{e.general, e.typed}
}

func (declared Errors) decode(_ int, decode func(target any) error) error {
	body := report{declared: declared}
	if decode(&body) != nil {
		return nil //nolint:nilerr // A body of another kind, which the client reports as such.
	}
	return &remoteError{&body.general, body.typed}
}

// report is the target into which a codec reads the body of an error.
type report struct {
	declared Errors
	general  conjure.Error
	typed    error
}

var reportFields = wire.NewFields("errorCode", "errorName", "errorInstanceId", "parameters").Require("errorCode", "errorName")

func (r *report) read(format wire.Format, data []byte, options codecs.DecodeOptions) error {
	var parameters []byte
	err := read(format, data, options, func(d *Decoder) {
		for _, name := range d.Object(reportFields) {
			switch name {
			case "errorCode":
				r.general.Code = conjure.Code(d.Enum())
			case "errorName":
				r.general.Name = d.Text()
			case "errorInstanceId": // A bad one is no reason to lose the error.
				if text, ok := d.OptionalAny().(string); ok {
					r.general.InstanceID, _ = parseUUID(text)
				}
			case "parameters":
				if !d.wire.Null() {
					parameters = bytes.Clone(d.wire.Raw())
				}
			}
		}
	})
	if err != nil {
		return err
	}
	options.Charset = ""
	if parameters == nil {
		format = wire.JSON
		parameters = []byte("{}")
	}
	if decode := r.declared[r.general.Name]; decode != nil {
		if err := read(format, parameters, options, func(d *Decoder) { r.typed = decode(d) }); err != nil {
			r.typed = nil
		}
	}
	return read(format, parameters, options, func(d *Decoder) {
		r.general.Parameters = DecodeMap(d, (*Encoder).Text, (*Decoder).Text, (*Decoder).OptionalAny)
	})
}
