package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/internal/snapshot"
)

const (
	registryPath     = "/_admin/routes"
	tokenVariable    = "CRATEWIRE_TOKEN"
	maxSnapshotBytes = 64 << 20
)

// registryReader gets registries from running services.
type registryReader struct {
	token   string
	timeout time.Duration
	// store says how a schema is read.
	store bool
}

func (r *registryReader) addFlags(command *cobra.Command) {
	command.Flags().StringVar(&r.token, "token", "", "the admin token (default $"+tokenVariable+")")
	command.Flags().DurationVar(&r.timeout, "timeout", 30*time.Second, "how long to wait for a service")
}

// fetch asks the service at a base URL for its registry.
func (r *registryReader) fetch(ctx context.Context, address string) (*snapshot.Snapshot, error) {
	base, err := url.Parse(address)
	if err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Host == "" || base.RawQuery != "" {
		return nil, errors.New("write the service's base URL like http://localhost:8080 or https://example.com/api")
	}
	base.Path = strings.TrimSuffix(strings.TrimRight(base.Path, "/"), registryPath)
	base.Fragment = ""
	endpoint := base.Redacted() + registryPath

	ctx, cancel := context.WithTimeout(ctx, r.timeout)
	defer cancel()
	data, err := r.download(ctx, base)
	if err != nil {
		return nil, errors.New(printable(endpoint + " " + r.describeFailure(err)))
	}
	return parseSnapshot(endpoint+" did not answer with a registry", data)
}

func (r *registryReader) download(ctx context.Context, base *url.URL) ([]byte, error) {
	// A redirect could take the token somewhere else.
	stay := &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	options := []client.Option{client.WithHTTPClient(stay), client.WithAccept(codecs.MediaTypeJSON)}
	if token := strings.TrimSpace(cmp.Or(r.token, os.Getenv(tokenVariable))); token != "" && base.User == nil {
		options = append(options, client.WithHeader("Authorization", "Bearer "+token))
	}
	service, err := client.New(base.String(), options...)
	if err != nil {
		return nil, err
	}
	body, err := client.Call[io.ReadCloser](ctx, service, "GET "+registryPath, struct{}{})
	if err != nil || body == nil {
		return nil, err
	}
	defer body.Close()
	return readBounded(body)
}

// describeFailure reads on from the endpoint's URL.
func (r *registryReader) describeFailure(err error) string {
	if apiErr, ok := errors.AsType[*apierror.Error](err); ok {
		return describeStatus(apiErr.Status, fmt.Sprintf(" (%.300s)", apiErr.Message), "")
	}
	if foreign, ok := errors.AsType[*client.ResponseError](err); ok {
		return describeStatus(foreign.Status, "", foreign.Location)
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Sprintf("did not answer within %v: see --timeout", r.timeout)
	}
	if transport, ok := errors.AsType[*url.Error](err); ok {
		return "cannot be reached: " + transport.Err.Error()
	}
	return "cannot be read: " + err.Error()
}

func describeStatus(status int, message, location string) string {
	text := fmt.Sprintf("answered %d %s%s", status, http.StatusText(status), message)
	switch {
	case status == http.StatusUnauthorized, status == http.StatusForbidden:
		return text + ": give the admin token with --token or " + tokenVariable
	case status == http.StatusNotFound:
		return text + ": check the base URL, and that the service calls admin.Mount"
	case location != "":
		return text + ": redirects are not followed, and this one leads to " + location
	}
	return text
}

func readBounded(source io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(source, maxSnapshotBytes+1))
	if len(data) > maxSnapshotBytes {
		return nil, fmt.Errorf("it is larger than %d MiB", maxSnapshotBytes>>20)
	}
	return data, err
}

func parseSnapshot(complaint string, data []byte) (*snapshot.Snapshot, error) {
	routes, err := snapshot.Parse(data)
	if err != nil {
		return nil, errors.New(printable(complaint + ": " + err.Error()))
	}
	return routes, nil
}

// printable escapes whatever a terminal would obey rather than show.
func printable(text string) string {
	var shown strings.Builder
	for _, r := range text {
		if strconv.IsPrint(r) {
			shown.WriteRune(r)
		} else {
			shown.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return shown.String()
}
