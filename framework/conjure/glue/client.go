package glue

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/framework/internal/clientconfig"
)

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
		c.token, c.mediaTypes = config.Protocol.Token, readable(config.Accept)
		config.Formats = formats(c.mediaTypes, Value{}, Value{})
		config.Protocol = clientconfig.Protocol{
			SignificantParameters: []string{versionParameter},
			FollowsAdvertised:     true,
			RawRequestType:        mediaTypeBinary,
			AllowsEmptyPathValues: true,
			DecodeError:           declared.decode,
		}
		if config.RequestType == "" {
			config.RequestType = bootstrapFormat(c.mediaTypes)
		}
	}
	defaults := []client.Option{client.WithAccept(conjure.FormatCBOR, conjure.FormatJSON), client.WithHeader("User-Agent", userAgent())}
	var err error
	if c.client, err = client.New(baseURL, slices.Concat(defaults, options, []client.Option{finish})...); err != nil {
		return nil, err
	}
	return c, nil
}

// readable returns the formats that are asked for, and then the other names that
// a server may answer with. One that ignores parameters answers CBOR bare.
func readable(asked []string) []string {
	var names []string
	for _, name := range slices.Concat(asked, []string{conjure.FormatJSON, conjure.FormatBareJSON}) {
		if slices.Contains(allFormats(), name) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if slices.Contains(names, conjure.FormatCBOR) {
		names = append(names, codecs.MediaTypeCBOR)
	}
	return names
}

// bootstrapFormat is JSON, under the name that the client prefers.
func bootstrapFormat(names []string) string {
	return names[slices.IndexFunc(names, func(name string) bool { return name != conjure.FormatCBOR })]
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

// Call calls an endpoint. Out is struct{} where it has no result.
func Call[Out, In any](ctx context.Context, c *Client, endpoint *Endpoint, in In) (out Out, err error) {
	credential, err := c.credential(ctx, endpoint)
	if err != nil {
		return out, fmt.Errorf("%s: %w", endpoint.Pattern, err)
	}
	result, hadContent := endpoint.Result, false
	result.decode = func(d *Decoder, pointer any) {
		hadContent = true
		endpoint.Result.decode(d, pointer)
	}
	out, err = client.Call[Out](ctx, c.client, endpoint.Pattern, in, credential, func(config *clientconfig.Config) {
		config.Formats = formats(c.mediaTypes, endpoint.Body, result)
		if _, isBinary := any((*Out)(nil)).(*io.ReadCloser); isBinary {
			config.Accept = []string{mediaTypeBinary}
		}
	})
	if err != nil || hadContent || endpoint.Result.decode == nil {
		return out, err
	}
	// No content stands for what null does inside a value.
	if read(wire.JSON, []byte("null"), codecs.DecodeOptions{}, func(d *Decoder) { endpoint.Result.decode(d, &out) }) != nil {
		return *new(Out), fmt.Errorf("%s: %w", endpoint.Pattern, errNoContent)
	}
	return out, nil
}

const mediaTypeBinary = "application/octet-stream"

var errNoContent = errors.New("the response has no content, and the endpoint's result is not optional")

// credential returns the option that puts the token where the endpoint wants it.
func (c *Client) credential(ctx context.Context, endpoint *Endpoint) (client.Option, error) {
	if c.token == nil || !endpoint.HeaderAuth && endpoint.Cookie == "" {
		return func(*clientconfig.Config) {}, nil
	}
	token, err := c.token(ctx)
	if err != nil {
		return nil, fmt.Errorf("getting the token: %w", err)
	}
	if err := conjure.BearerToken(token).Validate(); err != nil {
		return nil, fmt.Errorf("the token %w", err)
	}
	if endpoint.HeaderAuth {
		return client.WithHeader("Authorization", "Bearer "+token), nil
	}
	return func(config *clientconfig.Config) {
		config.Header = config.Header.Clone()
		(&http.Request{Header: config.Header}).AddCookie(&http.Cookie{Name: endpoint.Cookie, Value: token})
	}, nil
}
