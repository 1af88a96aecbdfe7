package conjure

import (
	"context"
	"errors"
	"log/slog"
	"regexp"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/internal/clientconfig"
)

// BearerToken is a credential in the syntax of RFC 6750. Packages fmt and slog
// show it as "[redacted]"; string(token) is the token itself.
type BearerToken string

const redacted = "[redacted]"

var (
	tokenSyntax = regexp.MustCompile(`^[A-Za-z0-9._~+/-]+=*$`)
	errToken    = errors.New(`must be a bearer token: letters, digits and "-._~+/", and then any "="`)
)

// Validate returns an error unless t has the syntax of a bearer token.
func (t BearerToken) Validate() error {
	if !tokenSyntax.MatchString(string(t)) {
		return errToken
	}
	return nil
}

// MarshalText returns the token itself, and the error of [BearerToken.Validate].
func (t BearerToken) MarshalText() ([]byte, error) { return []byte(t), t.Validate() }

// UnmarshalText sets t, and returns the error of [BearerToken.Validate].
func (t *BearerToken) UnmarshalText(text []byte) error {
	*t = BearerToken(text)
	return t.Validate()
}

// String hides the token.
func (BearerToken) String() string { return redacted }

// GoString hides the token.
func (BearerToken) GoString() string { return redacted }

// LogValue hides the token.
func (BearerToken) LogValue() slog.Value { return slog.StringValue(redacted) }

// Describe implements [codecs.Describer].
func (BearerToken) Describe() codecs.Description {
	return codecs.Description{Type: "string", Pattern: tokenSyntax.String()}
}

type tokenKey struct{}

// Token returns the token that came with a request, in its header or its cookie,
// and "" on an endpoint without auth. The server has checked its syntax only:
// whether it is good is for the method, or a framework.WithAuthenticator, to say.
func Token(ctx context.Context) BearerToken {
	token, _ := ctx.Value(tokenKey{}).(BearerToken)
	return token
}

// ContextWithToken returns a context in which [Token] finds token, so that a test
// can call a service's methods directly. Clients do not look there.
func ContextWithToken(ctx context.Context, token BearerToken) context.Context {
	return context.WithValue(ctx, tokenKey{}, token)
}

// WithToken has a generated client send token to the endpoints with auth, and to
// no others. By default it sends none.
func WithToken(token BearerToken) client.Option {
	return WithTokenSource(func(context.Context) (BearerToken, error) { return token, nil })
}

// WithTokenSource is [WithToken] for a token that changes. The source is asked on
// each call, with the call's context, and its error fails the call.
func WithTokenSource(source func(context.Context) (BearerToken, error)) client.Option {
	return func(c *clientconfig.Config) {
		c.Protocol.Token = func(ctx context.Context) (string, error) {
			token, err := source(ctx)
			return string(token), err
		}
	}
}
