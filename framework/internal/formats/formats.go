// Package formats keeps the list of what a server or a client can speak.
package formats

import (
	"slices"
	"strings"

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
		if i := index(formats, format.MediaType); i >= 0 {
			formats[i] = format
		} else {
			formats = append(formats, format)
		}
	}
	return formats
}

// Events returns the format of server-sent events, whose data the JSON codec among
// formats writes. It reports false if there is none.
func Events(formats []framing.Format) (framing.Format, bool) {
	i := index(formats, codecs.MediaTypeJSON)
	if i < 0 {
		return framing.Format{}, false
	}
	return framing.Format{MediaType: framing.MediaTypeEventStream, Codec: formats[i].Codec, Framing: framing.Events}, true
}

// BySuffix returns the format of a type that ends in +json or +cbor (RFC 6839), with
// the JSON or CBOR codec among formats. It reports false for any other type.
func BySuffix(formats []framing.Format, mediaType string) (framing.Format, bool) {
	name, _, _ := strings.Cut(strings.ToLower(mediaType), ";")
	name = strings.TrimSpace(name)
	i := -1
	switch {
	case strings.HasSuffix(name, "+json"):
		i = index(formats, codecs.MediaTypeJSON)
	case strings.HasSuffix(name, "+cbor"):
		i = index(formats, codecs.MediaTypeCBOR)
	}
	if i < 0 {
		return framing.Format{}, false
	}
	return framing.Format{MediaType: mediaType, Codec: formats[i].Codec}, true
}

func index(formats []framing.Format, mediaType string) int {
	return slices.IndexFunc(formats, func(f framing.Format) bool { return f.MediaType == mediaType })
}
