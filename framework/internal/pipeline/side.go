package pipeline

import (
	"fmt"
	"slices"

	"github.com/cratewire/cratewire/framework/internal/formats"
	"github.com/cratewire/cratewire/framework/internal/negotiation"
	"github.com/cratewire/cratewire/framing"
)

// Side is the choice of media types for requests or for responses.
type Side struct {
	// Formats holds all that could be offered.
	Formats []framing.Format
	// Types narrows and orders them. Empty takes those that suit the route.
	Types []string
	// OwnTypes is set where Types was not inherited, and so must suit the route.
	OwnTypes bool
	// NeedsSequence is a descriptor's sequence flag.
	NeedsSequence bool
	// Events adds server-sent events, wherever the types are those of many items.
	Events bool
}

// List narrows the side to these types, which must then suit the route.
func (s *Side) List(mediaTypes []string) {
	*s = Side{Formats: s.Formats, Types: slices.Clone(mediaTypes), OwnTypes: true, Events: s.Events}
}

// forValue returns the formats of a body that is one value. fix says how to get a sequence.
func (s *Side) forValue(fix string) ([]framing.Format, error) {
	listed, err := s.listed()
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(listed, framing.Format.IsSequence); i >= 0 && s.OwnTypes {
		return nil, fmt.Errorf("%s holds many values, and the route has one: %s", listed[i].MediaType, fix)
	}
	return s.orDefault(singles(listed), singles(s.Formats))
}

// forList returns the formats of a body that is one value, or a sequence where the types list one.
func (s *Side) forList() ([]framing.Format, error) {
	listed, err := s.listed()
	if err != nil {
		return nil, err
	}
	if len(sequences(listed)) > 0 {
		listed = s.withEvents(listed)
	}
	return s.orDefault(listed, singles(s.Formats))
}

// forSequence returns the formats of a body that has many items.
func (s *Side) forSequence() ([]framing.Format, error) {
	listed, err := s.listed()
	if err != nil {
		return nil, err
	}
	chosen, err := s.orDefault(listed, slices.Concat(singles(s.Formats), sequences(s.Formats)))
	return s.withEvents(chosen), err
}

func (s *Side) withEvents(chosen []framing.Format) []framing.Format {
	events, isKnown := formats.Events(s.Formats)
	if !s.Events || !isKnown || slices.Contains(negotiation.MediaTypes(chosen), events.MediaType) {
		return chosen
	}
	return append(chosen, events)
}

// forBytes returns formats with no codec. An inherited type that has one of its own is meant for values.
func (s *Side) forBytes() ([]framing.Format, error) {
	var raw []framing.Format
	for _, mediaType := range s.Types {
		if s.OwnTypes || s.index(mediaType) < 0 {
			raw = append(raw, framing.Format{MediaType: mediaType})
		}
	}
	if len(raw) == 0 {
		raw = []framing.Format{{MediaType: "application/octet-stream"}}
	}
	return raw, nil
}

func (s *Side) listed() ([]framing.Format, error) {
	known := s.withEvents(slices.Clone(s.Formats))
	var listed []framing.Format
	for _, mediaType := range s.Types {
		i := slices.Index(negotiation.MediaTypes(known), mediaType)
		bySuffix, hasSuffix := formats.BySuffix(known, mediaType)
		switch {
		case i >= 0:
			listed = append(listed, known[i])
		case hasSuffix:
			listed = append(listed, bySuffix)
		case mediaType == framing.MediaTypeEventStream:
			return nil, fmt.Errorf("no codec serves %q: for a response, add framework.WithEventStream", mediaType)
		default:
			return nil, fmt.Errorf("no codec serves %q: add one with framework.WithCodec, or choose from %s", mediaType, negotiation.List(s.Formats))
		}
	}
	return listed, nil
}

func (s *Side) orDefault(chosen, defaults []framing.Format) ([]framing.Format, error) {
	if len(chosen) == 0 {
		chosen = defaults
	}
	switch {
	case s.NeedsSequence && len(sequences(chosen)) == 0:
		return nil, fmt.Errorf("the sequence flag is set with no sequence type: list one of %s", negotiation.List(sequences(s.Formats)))
	case len(chosen) == 0:
		return nil, fmt.Errorf("none of %s holds a single value", negotiation.List(s.Formats))
	}
	return chosen, nil
}

func (s *Side) index(mediaType string) int {
	return slices.IndexFunc(s.Formats, func(f framing.Format) bool { return f.MediaType == mediaType })
}

func singles(formats []framing.Format) []framing.Format {
	return slices.DeleteFunc(slices.Clone(formats), framing.Format.IsSequence)
}

func sequences(formats []framing.Format) []framing.Format {
	return slices.DeleteFunc(slices.Clone(formats), func(f framing.Format) bool { return !f.IsSequence() })
}
