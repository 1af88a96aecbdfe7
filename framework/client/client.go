// Package client calls Cratewire and CrateStack services with the same types that their
// handlers use. It does not import Echo.
//
// Make a [Client] with [New]. [Call] then makes a call with one result, and [Stream] one
// with many. A failure that the server reports is an [*apierror.Error]. An answer from
// something else, such as a proxy, is a [*ResponseError].
package client

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/internal/clientconfig"
	"github.com/cratewire/cratewire/framework/internal/formats"
)

// Client calls one service. It is safe for concurrent use.
type Client struct {
	base    *url.URL
	config  clientconfig.Config
	matcher *capabilities.Matcher
	learned learnedTypes
}

// New returns a client of the service at baseURL, which may have a path. By default it
// sends CBOR, prefers CBOR and then JSON, and ignores unknown fields. It fails if baseURL
// lacks a scheme or a host, or has a query or a fragment.
func New(baseURL string, options ...Option) (*Client, error) {
	base, err := url.Parse(strings.TrimSuffix(baseURL, "/"))
	if err != nil || base.Scheme == "" || base.Host == "" || base.RawQuery != "" || base.Fragment != "" {
		return nil, fmt.Errorf("client: the base URL must be like https://api.example.com or http://localhost:8080/api, not %q", withoutUser(baseURL))
	}
	c := &Client{base: base, config: clientconfig.Config{
		HTTPClient:    http.DefaultClient,
		Formats:       formats.Default(),
		MaxValueBytes: 64 << 20,
	}}
	for _, option := range options {
		option(&c.config)
	}
	c.matcher, err = newMatcher(&c.config)
	if err != nil {
		return nil, fmt.Errorf("client: %w", err)
	}
	return c, nil
}

// withoutUser keeps a password out of an error.
func withoutUser(address string) string {
	if at := strings.LastIndexByte(address, '@'); at >= 0 {
		return "…" + address[at:]
	}
	return address
}

func newMatcher(config *clientconfig.Config) (*capabilities.Matcher, error) {
	offers := capabilities.Offers{SignificantParameters: config.Protocol.SignificantParameters}
	for _, format := range config.Formats {
		offers.Types = append(offers.Types, format.MediaType)
	}
	return capabilities.NewMatcher(offers)
}

const maxLearnedTypes = 1024

// learnedTypes remembers the request type that the server asked for, by route.
type learnedTypes struct {
	mutex sync.RWMutex
	types map[string]string
}

func (l *learnedTypes) get(route string) string {
	l.mutex.RLock()
	defer l.mutex.RUnlock()
	return l.types[route]
}

func (l *learnedTypes) set(route, mediaType string) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.types == nil || len(l.types) > maxLearnedTypes {
		l.types = map[string]string{}
	}
	l.types[route] = mediaType
}
