package client

import (
	"context"
	"fmt"
	"io"
	"maps"
	"mime/multipart"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/clientconfig"
	"github.com/cratewire/cratewire/framework/internal/formats"
	"github.com/cratewire/cratewire/framework/internal/formdata"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/pathpattern"
	"github.com/cratewire/cratewire/internal/shape"
)

// call is one use of a client.
type call struct {
	ctx     context.Context
	cancel  context.CancelCauseFunc
	client  *Client
	config  clientconfig.Config
	matcher *capabilities.Matcher

	pattern  string
	method   string
	url      string
	header   http.Header
	plan     *binding.Plan
	form     []formdata.Part
	bodyPlan *binding.Body // nil where the input has no Body
	body     reflect.Value // not valid where none is sent
	expected expected

	// sentAs and encoded are the last attempt's body, unless that streams. The next attempt
	// keeps to them: under one key, other bytes would be another request.
	sentAs  framing.Format
	encoded []byte
	// raw and files are the contents that more than one attempt can read.
	raw   *io.SectionReader
	files map[*multipart.FileHeader]*io.SectionReader
	// outcome is nil for a call that is not repeated.
	outcome    *outcome
	hasYielded bool
	// bodyIsSpent is set once a body that can be read only once has been.
	bodyIsSpent bool
	// datesAsRFC3339 replaces the HTTP dates in header if the server rejects them.
	datesAsRFC3339 http.Header
}

func (c *Client) newCall(ctx context.Context, pattern string, input reflect.Value, result *shape.Shape, options []Option) (*call, error) {
	call := &call{client: c, config: c.config, matcher: c.matcher, pattern: pattern}
	for _, option := range options {
		option(&call.config)
	}
	if err := call.prepare(input, result); err != nil {
		return nil, fmt.Errorf("%s: %w", pattern, err)
	}
	call.ctx, call.cancel = context.WithCancelCause(ctx)
	return call, nil
}

func (c *call) prepare(input reflect.Value, result *shape.Shape) (err error) {
	c.expected, err = expect(result)
	if err != nil {
		return err
	}
	if !slices.EqualFunc(c.config.Formats, c.client.config.Formats, func(a, b framing.Format) bool { return a.MediaType == b.MediaType }) {
		c.matcher, err = newMatcher(&c.config)
		if err != nil {
			return err
		}
	}
	plan, err := binding.For(shape.Of(input.Type()))
	if err != nil {
		return err
	}
	parameters, err := plan.Write(input)
	if err != nil {
		return err
	}
	if err := c.locate(parameters); err != nil {
		return err
	}
	c.header = http.Header{"Accept": {c.accept(c.expected.body.Kind)}}
	maps.Copy(c.header, c.config.Header)
	for name, lines := range parameters.Header {
		if name == "Cookie" {
			binding.AddCookies(c.header, lines...)
		} else {
			c.header[name] = lines
		}
	}
	c.datesAsRFC3339 = parameters.DatesAsRFC3339
	c.plan = plan
	c.form = parameters.Form
	c.bodyPlan = plan.Body
	if plan.Body != nil && (!plan.Body.Optional || !isNil(plan.Body.In(input))) {
		c.body = plan.Body.In(input)
	}
	c.addIdempotencyKey()
	return nil
}

func isNil(value reflect.Value) bool {
	kind := value.Kind()
	return (kind == reflect.Pointer || kind == reflect.Interface) && value.IsNil()
}

// locate works out the method and the URL, with each value escaped once.
func (c *call) locate(parameters binding.Written) error {
	method, pathText, err := pathpattern.Split(c.pattern)
	if err != nil {
		return err
	}
	path, err := pathpattern.Parse(pathText)
	if err != nil {
		return err
	}
	for _, segment := range path {
		value, bound := parameters.Path[segment.Text]
		switch {
		case !segment.IsParameter:
		case !bound:
			return fmt.Errorf("the input has no field tagged path:%q", segment.Text)
		case value == "" && !segment.IsRest && !c.config.Protocol.AllowsEmptyPathValues:
			return fmt.Errorf("the path parameter %q is empty", segment.Text)
		}
	}
	for name := range parameters.Path {
		if !slices.Contains(path.Parameters(), name) {
			return fmt.Errorf("the input binds the path parameter %q, which the path lacks", name)
		}
	}
	c.method = method
	escape := url.PathEscape
	if c.config.Protocol.EscapesEndings || path.HasEnding() {
		escape = pathpattern.EscapeEndings
	}
	c.url = c.client.base.String() + path.Expand(parameters.Path, escape)
	if len(parameters.Query) > 0 {
		// Not every server reads "+" as a space.
		c.url += "?" + strings.ReplaceAll(parameters.Query.Encode(), "+", "%20")
	}
	return nil
}

func (c *call) accept(result shape.Kind) string {
	if len(c.config.Accept) == 0 && result == shape.Reader {
		return "*/*"
	}
	var types []string
	for _, mediaType := range c.config.Accept {
		if format, known := c.format(mediaType); known && result != shape.Reader && result != shape.Sequence {
			mediaType = c.singleOf(format).MediaType
		}
		if !slices.Contains(types, mediaType) {
			types = append(types, mediaType)
		}
	}
	if len(types) == 0 {
		for _, format := range c.preferred(result == shape.Sequence) {
			types = append(types, format.MediaType)
		}
	}
	return strings.Join(types, ", ")
}

// preferred returns the formats that suit a body, best first.
func (c *call) preferred(isSequence bool) []framing.Format {
	var sequences, singles []framing.Format
	for _, format := range c.config.Formats {
		if !format.IsSequence() {
			singles = append(singles, format)
		} else if isSequence {
			sequences = append(sequences, format)
		}
	}
	return append(sequences, singles...)
}

func (c *call) format(mediaType string) (framing.Format, bool) {
	index, _, known := c.matcher.ContentType(mediaType)
	if !known {
		return formats.BySuffix(c.config.Formats, mediaType)
	}
	return c.config.Formats[index], true
}

// singleOf returns the format in which format's codec writes a single value.
func (c *call) singleOf(format framing.Format) framing.Format {
	if single, known := c.format(format.Codec.MediaType()); known && format.IsSequence() {
		return single
	}
	return format
}
