package glue

import (
	"context"
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/framework/internal/bearer"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/clientconfig"
)

const mediaTypeBinary = "application/octet-stream"

// Client calls the endpoints of one service.
type Client struct {
	client     *client.Client
	mediaTypes []string
	token      func(context.Context) (string, error)
}

// NewClient returns a client that knows the given errors.
func NewClient(baseURL string, declared Errors, options []client.Option) (*Client, error) {
	c := new(Client)
	finish := func(config *clientconfig.Config) {
		c.token = config.Protocol.Token
		c.mediaTypes = readable(config.Accept)
		config.Formats = formats(c.mediaTypes, Value{}, Value{})
		config.Protocol = clientconfig.Protocol{
			SignificantParameters: []string{versionParameter},
			FollowsAdvertised:     slices.Contains(c.mediaTypes, conjure.MediaTypeCBOR), // Else there is nothing to move to.
			RawRequestType:        mediaTypeBinary,
			AllowsEmptyPathValues: true,
			DecodeError:           declared.decode,
		}
		if config.RequestType == "" {
			config.RequestType = bootstrapFormat(c.mediaTypes)
		}
	}
	defaults := []client.Option{client.WithAccept(conjure.MediaTypeCBOR, conjure.MediaTypeJSON), client.WithHeader("User-Agent", userAgent())}
	inner, err := client.New(baseURL, slices.Concat(defaults, options, []client.Option{finish})...)
	if err != nil {
		return nil, err
	}
	c.client = inner
	return c, nil
}

// readable returns the formats that are asked for, and then the other names that
// a server may answer with. One that ignores parameters answers CBOR bare.
func readable(asked []string) []string {
	var names []string
	for _, name := range slices.Concat(asked, []string{conjure.MediaTypeJSON, conjure.MediaTypeBareJSON}) {
		if slices.Contains(allFormats(), name) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if slices.Contains(names, conjure.MediaTypeCBOR) {
		names = append(names, codecs.MediaTypeCBOR)
	}
	return names
}

// bootstrapFormat is JSON, under the name that the client prefers.
func bootstrapFormat(names []string) string {
	return names[slices.IndexFunc(names, func(name string) bool { return name != conjure.MediaTypeCBOR })]
}

// userAgent has the form that Conjure's services parse: a name and a version.
func userAgent() string {
	version := "0.0.0"
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, module := range build.Deps {
			if module.Path == "github.com/cratewire/cratewire" {
				version, _, _ = strings.Cut(strings.TrimPrefix(module.Version, "v"), "-")
			}
		}
	}
	return "cratewire/" + version
}

// Call calls an endpoint. Out is struct{} where it has no result. It is compiled
// anew for each endpoint, so it leaves the work to others.
func Call[Out, In any](ctx context.Context, c *Client, endpoint *Endpoint, in In) (out Out, err error) {
	call := call{client: c, endpoint: endpoint, out: &out}
	if err := call.getToken(ctx); err != nil {
		return out, err
	}
	out, err = client.Call[Out](ctx, c.client, endpoint.Pattern, in, call.configure)
	if err == nil {
		err = call.fillNoContent()
	}
	return out, err
}

// call is one use of a client.
type call struct {
	client     *Client
	endpoint   *Endpoint
	out        any // a pointer to the result
	token      string
	hadContent bool
}

func (c *call) getToken(ctx context.Context) (err error) {
	if c.client.token == nil || !c.endpoint.hasAuth() {
		return nil
	}
	c.token, err = c.client.token(ctx)
	if err != nil {
		return fmt.Errorf("%s: getting the token: %w", c.endpoint.Pattern, err)
	}
	if err := conjure.BearerToken(c.token).Validate(); err != nil {
		return fmt.Errorf("%s: the token %w", c.endpoint.Pattern, err)
	}
	return nil
}

func (c *call) configure(config *clientconfig.Config) {
	result := c.endpoint.Result
	result.decode = func(d *Decoder, pointer any) {
		c.hadContent = true
		c.endpoint.Result.decode(d, pointer)
	}
	config.Formats = formats(c.client.mediaTypes, c.endpoint.Body, result)
	if _, isBinary := c.out.(*io.ReadCloser); isBinary {
		config.Accept = []string{mediaTypeBinary}
	}
	switch {
	case c.token == "":
	case c.endpoint.HeaderAuth:
		client.WithHeader("Authorization", bearer.Header(c.token))(config)
	default:
		config.Header = config.Header.Clone()
		binding.AddCookies(config.Header, c.endpoint.Cookie+"="+c.token)
	}
}

// fillNoContent reads an answer with no content as it would null in a field.
func (c *call) fillNoContent() error {
	decode := c.endpoint.Result.decode
	if c.hadContent || decode == nil || read(wire.JSON, []byte("null"), codecs.DecodeOptions{}, func(d *Decoder) { decode(d, c.out) }) == nil {
		return nil
	}
	return fmt.Errorf("%s: the response has no content, and the endpoint's result is not optional", c.endpoint.Pattern)
}
