package reframeclient

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"iter"
	"net/http"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/codecs/dag"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/internal/clientconfig"
	"github.com/cratewire/cratewire/framework/reframe/internal/rpc"
)

// maxURLBytes is well within what common proxies and CDNs take.
const maxURLBytes = 4 << 10

// The inputs of the two request forms that a client sends.
type (
	postInput[Request any] struct{ Body rpc.Message[Request] }

	pathInput struct {
		Request string `path:"request"`
	}
)

// Client calls one Reframe endpoint. It is safe for concurrent use.
type Client struct {
	client        *client.Client
	endpointBytes int
}

// New returns a client of the endpoint, whose URL ends with /reframe. It
// sends and prefers DAG-CBOR, unless [client.WithRequestType] or
// [client.WithAccept] name [MediaTypeJSON].
func New(endpoint string, options ...client.Option) (*Client, error) {
	inner, err := client.New(endpoint, append([]client.Option{speakReframe}, options...)...)
	if err != nil {
		return nil, err
	}
	// client.New has refused a query and a fragment.
	_, hostAndPath, _ := strings.Cut(strings.TrimSuffix(endpoint, "/"), "://")
	if !strings.HasSuffix(hostAndPath, rpc.EndpointPath) {
		return nil, fmt.Errorf("reframe: the endpoint's URL must end with %s", rpc.EndpointPath)
	}
	return &Client{inner, len(endpoint)}, nil
}

func speakReframe(c *clientconfig.Config) {
	c.Formats = rpc.SequenceFormats("")
	c.RequestType = MediaTypeCBOR
	c.Accept = []string{MediaTypeCBOR, MediaTypeJSON}
	c.Protocol = clientconfig.Protocol{SignificantParameters: []string{rpc.VersionParameter}, DecodeError: decodeError}
}

// decodeError reads the error message that comes with a status of failure.
func decodeError(status int, decode func(target any) error) error {
	reported, ok := errors.AsType[*rpc.ReportedError](decode(new(rpc.Message[rpc.Skipped])))
	if !ok {
		return nil
	}
	apiErr := apierror.New(status, "%s", reported.Message)
	if reported.Code != "" {
		apiErr.Code = reported.Code
	}
	return apiErr
}

// Identify returns the names of the endpoint's other methods.
func (c *Client) Identify(ctx context.Context, options ...client.Option) ([]string, error) {
	identify := Method[struct{}, rpc.IdentifyResponse]{Name: rpc.Identify, Cachable: true}
	response, err := Call(ctx, c, identify, struct{}{}, options...)
	return response.Methods, err
}

// Call is [Stream] for a method with one response. Any other number is an error.
func Call[Request, Response any](ctx context.Context, c *Client, method Method[Request, Response], request Request, options ...client.Option) (Response, error) {
	var only, none Response
	found := false
	for response, err := range Stream(ctx, c, method, request, options...) {
		switch {
		case err != nil:
			return none, err
		case found:
			return none, fmt.Errorf("%s gave several responses: call it with Stream", method.Name)
		}
		only = response
		found = true
	}
	if !found {
		return none, fmt.Errorf("%s gave no response", method.Name)
	}
	return only, nil
}

// Stream calls a method and yields its responses as they arrive. The request is
// made when the loop begins, and cancelled when it is left.
//
// A cachable method is called with GET, but with POST where the URL would pass
// 4 KiB or is refused as too long. To pass by caches, give a copy of the method
// that is not cachable.
//
// An error is the last thing yielded: an [*Error] if the method failed, an
// [*apierror.Error] if the server refused the call, or else as in [client.Stream].
func Stream[Request, Response any](ctx context.Context, c *Client, method Method[Request, Response], request Request, options ...client.Option) iter.Seq2[Response, error] {
	return func(yield func(Response, error) bool) {
		for received, err := range exchange(ctx, c, method, request, options) {
			if failure, ok := errors.AsType[*rpc.ReportedError](err); ok {
				err = fmt.Errorf("%s: %w", method.Name, (*Error)(failure))
			}
			if !yield(received[rpc.ResponseKey(method.Name)], err) {
				return
			}
		}
	}
}

// exchange chooses the request's form, and yields the messages of the response.
func exchange[Request, Response any](ctx context.Context, c *Client, method Method[Request, Response], request Request, options []client.Option) iter.Seq2[rpc.Message[Response], error] {
	sent := rpc.Message[Request]{rpc.RequestKey(method.Name): request}
	options = append(slices.Clip(options), func(c *clientconfig.Config) { c.Formats = rpc.SequenceFormats(rpc.ResponseKey(method.Name)) })
	return func(yield func(rpc.Message[Response], error) bool) {
		if err := rpc.CheckName(method.Name); err != nil {
			yield(nil, err)
			return
		}
		if in, fits := c.inPath(method.Name, method.Cachable, sent); fits {
			// The specification asks for the type even where there is no body.
			getOptions := append(slices.Clip(options), client.WithHeader("Content-Type", MediaTypeCBOR))
			for received, err := range client.Stream[rpc.Message[Response]](ctx, c.client, rpc.PathPattern(method.Name), in, getOptions...) {
				fits = !isURLTooLong(err)
				if fits && !yield(received, err) {
					break
				}
			}
			if fits {
				return
			}
		}
		client.Stream[rpc.Message[Response]](ctx, c.client, rpc.PostPattern(method.Name), postInput[Request]{sent}, options...)(yield)
	}
}

// inPath returns a request in the form for GET, if that will do. One that cannot
// be encoded is left for POST to report.
func (c *Client) inPath(name string, cachable bool, request any) (pathInput, bool) {
	if !cachable {
		return pathInput{}, false
	}
	data, err := dag.CBOR().Append(nil, request)
	segment := rpc.Base64URLPrefix + base64.RawURLEncoding.EncodeToString(data)
	return pathInput{segment}, err == nil && c.endpointBytes+len("/"+name+"/")+len(segment) <= maxURLBytes
}

func isURLTooLong(err error) bool {
	status := 0
	if apiErr, ok := errors.AsType[*apierror.Error](err); ok {
		status = apiErr.Status
	} else if foreign, ok := errors.AsType[*client.ResponseError](err); ok {
		status = foreign.Status
	}
	return status == http.StatusRequestURITooLong || status == http.StatusRequestHeaderFieldsTooLarge
}
