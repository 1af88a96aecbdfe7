package pipeline

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framing"
)

const mediaTypeBytes = "application/octet-stream"

// describe derives the descriptor and the offers from the route's types and config.
func (r *Route) describe() error {
	requests, err := r.requestFormats()
	if err != nil {
		return fmt.Errorf("its request types: %w", err)
	}
	responses, err := r.responseFormats()
	if err != nil {
		return fmt.Errorf("its response types: %w", err)
	}
	declared := capabilities.RouteTransportCapabilities{
		SupportsSequenceRequest:  slices.ContainsFunc(requests, framing.Format.IsSequence),
		SupportsSequenceResponse: slices.ContainsFunc(responses, framing.Format.IsSequence),
		DefaultResponseType:      r.Config.DefaultType,
		Envelope:                 r.Config.envelopePolicy(),
	}
	r.requests, r.responses = make([]requestOffer, len(requests)), make([]responseOffer, len(responses))
	for i, format := range requests {
		r.requests[i].Format = format
		declared.RequestTypes = append(declared.RequestTypes, format.MediaType)
	}
	for i, format := range responses {
		r.responses[i].Format, r.responses[i].contentType = format, []string{format.MediaType}
		declared.ResponseTypes = append(declared.ResponseTypes, format.MediaType)
	}
	if !r.Config.OwnDefault && !slices.Contains(declared.ResponseTypes, declared.DefaultResponseType) {
		declared.DefaultResponseType = declared.ResponseTypes[0]
	}
	r.Descriptor.Name = cmp.Or(r.Config.Name, r.Descriptor.Method+" "+r.Descriptor.Path)
	r.Descriptor.Capabilities = declared
	return nil
}

func (c *Config) envelopePolicy() capabilities.EnvelopePolicy {
	policy := cmp.Or(c.EnvelopePolicy, capabilities.EnvelopeOptional)
	if policy == capabilities.EnvelopeOptional && c.Envelope == nil {
		return capabilities.EnvelopeForbidden
	}
	return policy
}

func (r *Route) requestFormats() ([]framing.Format, error) {
	side := &r.Config.Request
	switch {
	case r.Input == nil && len(side.Types) == 0 && !side.NeedsSequence:
		return nil, nil
	case r.Input == nil:
		return side.choose(maySequence, "")
	case r.Input.Body.Kind == binding.NoBody:
		return nil, nil
	case r.Input.Body.Kind == binding.Raw:
		return side.raw(), nil
	case r.Input.Body.Kind == binding.Sequence:
		return side.choose(isSequence, "")
	}
	return side.choose(noSequence, "make the Body an iter.Seq2[T, error]")
}

func (r *Route) responseFormats() ([]framing.Format, error) {
	side := &r.Config.Response
	switch {
	case r.Input == nil, isList(&r.Output):
		return side.choose(maySequence, "")
	case r.Output.Kind == binding.Raw:
		return side.raw(), nil
	case r.Output.Kind == binding.Sequence:
		return side.choose(isSequence, "")
	}
	return side.choose(noSequence, "return a slice, or use HandleSeq")
}

// sequenceUse says whether a body can travel as a sequence.
type sequenceUse int

const (
	noSequence  sequenceUse = iota
	maySequence             // where a sequence type is listed
	isSequence
)

// choose returns the formats to offer. fix says how a route gets sequences.
func (s *Side) choose(use sequenceUse, fix string) ([]framing.Format, error) {
	var chosen []framing.Format
	for _, mediaType := range s.Types {
		i := s.index(mediaType)
		switch {
		case i < 0:
			return nil, fmt.Errorf("no codec serves %q: add one with framework.WithCodec, or choose from %s", mediaType, mediaTypes(s.Formats))
		case use != noSequence || !s.Formats[i].IsSequence():
			chosen = append(chosen, s.Formats[i])
		case s.OwnTypes:
			return nil, fmt.Errorf("%s holds many values, and the route has one: %s", mediaType, fix)
		}
	}
	if len(chosen) == 0 {
		chosen = s.framed(false)
		if use == isSequence {
			chosen = append(chosen, s.framed(true)...)
		}
	}
	switch {
	case s.NeedsSequence && !slices.ContainsFunc(chosen, framing.Format.IsSequence):
		return nil, fmt.Errorf("the sequence flag is set with no sequence type: list one of %s", mediaTypes(s.framed(true)))
	case len(chosen) == 0:
		return nil, fmt.Errorf("none of %s holds a single value", mediaTypes(s.Formats))
	}
	return chosen, nil
}

func (s *Side) index(mediaType string) int {
	return slices.IndexFunc(s.Formats, func(f framing.Format) bool { return f.MediaType == mediaType })
}

func (s *Side) framed(asSequence bool) []framing.Format {
	return slices.DeleteFunc(slices.Clone(s.Formats), func(f framing.Format) bool { return f.IsSequence() != asSequence })
}

// raw returns formats with no codec. An inherited type that has one is meant for values.
func (s *Side) raw() []framing.Format {
	var formats []framing.Format
	for _, mediaType := range s.Types {
		if s.OwnTypes || s.index(mediaType) < 0 {
			formats = append(formats, framing.Format{MediaType: mediaType})
		}
	}
	if len(formats) == 0 {
		return []framing.Format{{MediaType: mediaTypeBytes}}
	}
	return formats
}

func mediaTypes(formats []framing.Format) string {
	names := make([]string, len(formats))
	for i, format := range formats {
		names[i] = format.MediaType
	}
	return strings.Join(names, ", ")
}
