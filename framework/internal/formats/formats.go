// Package formats keeps the list of what a server or a client can speak.
package formats

import (
	"slices"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framing"
)

// Default returns the formats of CBOR, and then those of JSON.
func Default() []framing.Format { return With(framing.Formats(codecs.CBOR()), codecs.JSON()) }

// With returns a copy of formats that also holds those of codec, each in
// place of any other of its media type.
func With(formats []framing.Format, codec codecs.Codec) []framing.Format {
	formats = slices.Clone(formats)
	for _, format := range framing.Formats(codec) {
		if i := slices.IndexFunc(formats, func(f framing.Format) bool { return f.MediaType == format.MediaType }); i >= 0 {
			formats[i] = format
		} else {
			formats = append(formats, format)
		}
	}
	return formats
}
