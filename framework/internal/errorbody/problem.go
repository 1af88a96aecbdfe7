package errorbody

import (
	"cmp"
	"net/http"
	"sync"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framing"
)

// MediaTypeProblem is that of RFC 9457's problem details.
const MediaTypeProblem = "application/problem+json"

// Problem is a [Body] in that form.
type Problem struct {
	// Type is always about:blank, whose title is that of the status. Code says more.
	Type   string `json:"type"`
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail"`

	Code    apierror.Code                      `json:"code"`
	Details codecs.Optional[[]apierror.Detail] `json:"details"`
}

// Body returns what p says in the usual form.
func (p Problem) Body() Body { return Body{Code: p.Code, Message: p.Detail, Details: p.Details} }

// IsJSON reports whether an error in this format can be a [Problem].
func IsJSON(format framing.Format) bool {
	return format.Codec != nil && format.Codec.MediaType() == codecs.MediaTypeJSON
}

// Restate returns the body to send, and its format. It makes a JSON error a [Problem], if
// the route or the request asks for that.
func (s Standard) Restate(response Response, format framing.Format, accept string) (any, framing.Format) {
	if !IsJSON(format) || !s.Problems && !namesProblem(accept) {
		return response.Body, format
	}
	body := Of(response.Error)
	problem := Problem{
		Type:    "about:blank",
		Title:   cmp.Or(http.StatusText(response.Status), "Error"),
		Status:  response.Status,
		Detail:  body.Message,
		Code:    body.Code,
		Details: body.Details,
	}
	format = framing.Format{MediaType: MediaTypeProblem, Codec: format.Codec}
	if data := DataOf(response.Error); data != nil {
		return problemWithData{problem, data}, format
	}
	return problem, format
}

var problemMatcher = sync.OnceValue(func() *capabilities.Matcher {
	matcher, _ := capabilities.NewMatcher(capabilities.Offers{Types: []string{MediaTypeProblem}, ByNameOnly: []string{MediaTypeProblem}})
	return matcher
})

func namesProblem(accept string) bool {
	_, ok := problemMatcher().Accept(accept)
	return ok
}
