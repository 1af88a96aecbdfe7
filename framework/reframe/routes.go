package reframe

import (
	"context"
	"encoding/base64"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/negotiation"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framework/reframe/internal/rpc"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/shape"
)

// The inputs of the three request forms.
type (
	postInput[Request any] struct{ Body rpc.Message[Request] }

	pathInput struct {
		Request string `path:"request" doc:"The request as DAG-CBOR, in multibase base64url."`
	}

	queryInput struct {
		Request string `query:"q,required" doc:"The request as DAG-JSON."`
	}
)

// urlInput is the input of either GET form.
type urlInput interface {
	// read decodes the request's message into target.
	read(x *pipeline.Exchange, key string, target any) error
}

func (in pathInput) read(x *pipeline.Exchange, key string, target any) error {
	const subject = "the request in the path"
	digits, hasPrefix := strings.CutPrefix(in.Request, rpc.Base64URLPrefix)
	data, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(digits, "="))
	if !hasPrefix || err != nil {
		return apierror.BadRequest("%s must be multibase base64url: the letter u, and then letters, digits, - and _", subject)
	}
	return pipeline.DecodeFromURL(x, subject, data, rpc.CBORCodec(key), target)
}

func (in queryInput) read(x *pipeline.Exchange, key string, target any) error {
	return pipeline.DecodeFromURL(x, "the request in the query parameter 'q'", []byte(in.Request), rpc.JSONCodec(key, ""), target)
}

// routes is what the routes of one method share. Out is one message, or a sequence.
type routes[Request, Out any] struct {
	name, requestKey string
	settings         settings
	responses        []framing.Format
	handler          func(context.Context, Request) (Out, error)
}

// registrar is framework.Handle or framework.HandleSeq, for one input type.
type registrar[In, Out any] func(*framework.API, string, func(context.Context, In) (Out, error), ...framework.Option)

// add registers the POST route, and those for GET if the method is cachable.
func (r *routes[Request, Out]) add(api *framework.API, cachable bool,
	post registrar[postInput[Request], Out], getPath registrar[pathInput, Out], getQuery registrar[queryInput, Out],
) {
	post(api, rpc.PostPattern(r.name), func(ctx context.Context, in postInput[Request]) (Out, error) {
		return r.run(ctx, in.Body)
	}, r.options("post", MediaTypeJSON, r.settings.postLimit)...)
	if cachable {
		getPath(api, rpc.PathPattern(r.name), serveGET[pathInput](r), r.options("path", MediaTypeCBOR, nil)...)
		getQuery(api, "GET /"+r.name, serveGET[queryInput](r), r.options("query", MediaTypeJSON, nil)...)
	}
}

func serveGET[In urlInput, Request, Out any](r *routes[Request, Out]) func(context.Context, In) (Out, error) {
	return func(ctx context.Context, in In) (none Out, err error) {
		var request rpc.Message[Request]
		if err := in.read(pipeline.From(ctx), r.requestKey, &request); err != nil {
			return none, err
		}
		if r.settings.cacheControl != "" {
			framework.ResponseHeader(ctx).Set("Cache-Control", r.settings.cacheControl)
		}
		return r.run(ctx, request)
	}
}

func (r *routes[Request, Out]) run(ctx context.Context, received rpc.Message[Request]) (out Out, err error) {
	request := received[r.requestKey]
	x := pipeline.From(ctx)
	if invalid := x.Validate(shape.For[Request](), reflect.ValueOf(&request).Elem()); invalid != nil {
		return out, invalid
	}
	out, err = r.handler(ctx, request)
	if err != nil {
		return out, methodError{x.Resolve(err)}
	}
	return out, nil
}

// options puts the protocol last, so that no other option undoes it.
func (r *routes[Request, Out]) options(formName, defaultType string, limit *limiter) []framework.Option {
	return append(slices.Clone(r.settings.route), func(c *pipeline.Config) {
		c.Name = fmt.Sprintf("reframe.%s.%s", r.name, formName)
		c.Status = http.StatusOK
		c.AllowUnknownFields = true
		types := []string{MediaTypeCBOR, MediaTypeJSON}
		c.Request = pipeline.Side{Formats: rpc.SingleFormats(r.requestKey), Types: types}
		c.Response = pipeline.Side{Formats: r.responses, Types: types}
		c.DefaultType = defaultType
		c.Protocol = pipeline.Protocol{
			SignificantParameters: []string{rpc.VersionParameter},
			ResponseRule:          negotiation.InKind,
			Errors:                errorEncoding{},
			Caching:               digestTags{},
		}
		if limit != nil {
			c.Protocol.BeforeBody = pipeline.Check(limit.admit)
		}
	})
}
