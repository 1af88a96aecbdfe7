package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/errordata"
	"github.com/cratewire/cratewire/framework/internal/negotiation"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/pathpattern"
)

// register builds the operation and the chain of steps, and makes both known.
// define sets the route's source, sink and input. An error says how to fix the route.
func (r *Route) register(method, path string, define func(*Route) (Handler, error)) error {
	op := r.Operation
	op.Descriptor.Method = method
	op.Descriptor.Path = path
	handler, err := define(r)
	if err != nil {
		return err
	}
	op.Path, err = pathpattern.Parse(path)
	if err != nil {
		return err
	}
	plans := []func() error{
		r.applyConditions, r.describe, r.planStatus, r.planAccess, r.planErrors,
		r.planEnvelope, r.planOffers, r.planValidation, r.planInput, r.planResult,
	}
	for _, plan := range plans {
		if err := plan(); err != nil {
			return err
		}
	}
	r.last = handler
	r.handler = r.chain(handler)
	if !r.config.IsAutomatic {
		if err := r.service.registry.Add(op); err != nil {
			return err
		}
		r.service.routes.Store(method+" "+path, r)
	}
	return r.service.router.Mount(r)
}

// applyConditions shows each condition the route as it is so far. A condition may add others.
func (r *Route) applyConditions() error {
	config := &r.config
	for i := 0; i < len(config.Conditions); i++ { //nolint:intrange // The slice can grow.
		if err := r.describe(); err != nil {
			return err
		}
		descriptor := r.Operation.Descriptor
		if condition := config.Conditions[i]; condition.Matches(descriptor) {
			// A default that holds so far yields to a narrower list of types.
			config.OwnDefault = config.OwnDefault && !slices.Contains(descriptor.Capabilities.ResponseTypes, config.DefaultType)
			condition.Apply(config)
		}
	}
	return nil
}

// describe fills the operation from the route's config and the formats that suit it.
func (r *Route) describe() error {
	op, config := r.Operation, &r.config
	requests, err := r.source.formats(&config.Request)
	if err != nil {
		return fmt.Errorf("its request types: %w", err)
	}
	responses, err := r.sink.formats(&config.Response)
	if err != nil {
		return fmt.Errorf("its response types: %w", err)
	}
	declared := capabilities.RouteTransportCapabilities{
		RequestTypes:             negotiation.MediaTypes(requests),
		ResponseTypes:            negotiation.MediaTypes(responses),
		DefaultResponseType:      config.DefaultType,
		SupportsSequenceRequest:  slices.ContainsFunc(requests, framing.Format.IsSequence),
		SupportsSequenceResponse: slices.ContainsFunc(responses, framing.Format.IsSequence),
		Envelope:                 cmp.Or(config.EnvelopePolicy, capabilities.EnvelopeOptional),
	}
	if !config.OwnDefault && !slices.Contains(declared.ResponseTypes, declared.DefaultResponseType) {
		declared.DefaultResponseType = declared.ResponseTypes[0]
	}
	if declared.Envelope == capabilities.EnvelopeOptional && config.Envelope == nil {
		declared.Envelope = capabilities.EnvelopeForbidden
	}
	op.Descriptor.Name = cmp.Or(config.Name, op.Descriptor.Method+" "+op.Descriptor.Path)
	op.Descriptor.Capabilities = declared
	op.Info = config.Info
	op.Authenticates = config.Authenticate != nil
	op.TakesIdempotencyKey = config.Idempotency != nil && isWrite(op.Descriptor.Method)
	op.Errors = config.Protocol.Errors
	op.Offers = &negotiation.Offers{Spec: negotiation.Spec{
		Requests:              requests,
		Responses:             responses,
		DefaultResponse:       declared.DefaultResponseType,
		SignificantParameters: config.Protocol.SignificantParameters,
		Rule:                  config.Protocol.ResponseRule,
		MaxAcceptBytes:        config.Limits.AcceptBytes,
	}}
	return nil
}

func (r *Route) planStatus() error {
	op := r.Operation
	op.Status = cmp.Or(r.config.Status, http.StatusOK)
	if r.config.Status == 0 && !op.HasResult {
		op.Status = http.StatusNoContent
	}
	if op.Output != nil && op.Output.Statuses != nil {
		op.Status = op.Output.Statuses[0]
	}
	if op.Status < http.StatusOK || op.Status >= http.StatusBadRequest {
		return fmt.Errorf("%d is not the status of a success: choose one from 200 to 399", op.Status)
	}
	return nil
}

// planErrors lists each of the route's own errors once.
func (r *Route) planErrors() error {
	var listed []apierror.AnyDefinition
	for _, definition := range r.config.DefinedErrors {
		if definition == nil || definition.Code() == "" {
			return errors.New("one of its errors has no code: make it with apierror.Define, before the route")
		}
		if _, err := codecs.EncoderFor(codecs.JSON(), errordata.TypeOf(definition)); err != nil {
			return fmt.Errorf("the data of the error %s cannot be written: %w", definition.Code(), err)
		}
		i := slices.IndexFunc(listed, func(other apierror.AnyDefinition) bool { return other.Code() == definition.Code() })
		if i < 0 {
			listed = append(listed, definition)
		} else if listed[i].Status() != definition.Status() || errordata.TypeOf(listed[i]) != errordata.TypeOf(definition) {
			return fmt.Errorf("two of its errors have the code %s, and a client could not tell them apart: rename one", definition.Code())
		}
	}
	r.Operation.DefinedErrors = listed
	return nil
}

func (r *Route) planEnvelope() error {
	switch policy := r.Operation.Descriptor.Capabilities.Envelope; {
	case policy == capabilities.EnvelopeForbidden:
		return nil
	case policy != capabilities.EnvelopeOptional && policy != capabilities.EnvelopeRequired:
		return fmt.Errorf("the envelope policy %q is unknown: choose forbidden, optional or required", policy)
	case r.config.Envelope == nil:
		return errors.New("it requires an envelope, and none is configured: add framework.WithEnvelope")
	}
	r.Operation.Offers.EnvelopeType = r.config.Envelope.MediaType()
	r.sealedType = newSealedType(r)
	return nil
}

func (r *Route) planOffers() (err error) {
	op := r.Operation
	op.Counters = operation.NewCounters(len(op.Offers.Responses))
	op.Offers, err = negotiation.New(op.Offers.Spec, &r.service.matchers)
	return err
}

func (r *Route) planValidation() error {
	r.Operation.AllowsUnknownFields = r.config.AllowUnknownFields
	return r.config.Validation.Prepare(r.Operation)
}

func (r *Route) planInput() (err error) {
	op, limits := r.Operation, r.config.Limits
	if op.Input != nil {
		r.parameters, err = op.Input.NewReader(op.Path.Parameters())
		if err != nil {
			return err
		}
	}
	for _, format := range op.Offers.Requests {
		t := requestType{Format: format, limit: reqbody.Limit{Bytes: limits.BodyBytes, Stall: limits.Stall}}
		if isStreamed(format) {
			t.limit.Bytes = limits.SequenceBytes
		}
		content, err := r.source.prepare(&t, &limits)
		if err != nil {
			return fmt.Errorf("the body cannot be read as %s: %w", format.MediaType, err)
		}
		r.requestTypes = append(r.requestTypes, t)
		op.Body = append(op.Body, operation.Content{Format: format, Shape: content})
	}
	return nil
}

func (r *Route) planResult() error {
	op := r.Operation
	for i, format := range op.Offers.Responses {
		t := responseType{Format: format, index: i, contentType: []string{format.MediaType}}
		content, err := r.sink.prepare(&t)
		if err != nil {
			return fmt.Errorf("the result cannot be written as %s: %w", format.MediaType, err)
		}
		r.responseTypes = append(r.responseTypes, t)
		op.Result = append(op.Result, operation.Content{Format: format, Shape: content})
	}
	return nil
}
