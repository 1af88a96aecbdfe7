package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/mattn/go-isatty"
	"github.com/spf13/cobra"

	"github.com/cratewire/cratewire/cmd/cratewire/internal/call"
	"github.com/cratewire/cratewire/envelope"
	"github.com/cratewire/cratewire/envelope/cose"
)

type callFlags struct {
	method, accept, contentType string
	headers                     []string
	diagnostic, head            bool
	timeout                     time.Duration
	key, trust, service         string
}

func newCallCommand() *cobra.Command {
	var flags callFlags
	command := &cobra.Command{
		Use:   "call URL [BODY]",
		Short: "Send JSON text as CBOR, and print any answer as JSON",
		Long: `Call makes one request. BODY is JSON text, @FILE, or "-" for standard input. It
goes as CBOR, with its keys in order and its integers exact, unless --type says
otherwise; a type that is neither CBOR nor JSON is sent unchanged. Several values,
or a file named .ndjson or .jsonl, are streamed as a sequence. A media type may be
given without "application/".

The answer is printed as JSON, and a list or a sequence item by item as it
arrives. Bytes are printed in base64, and CBOR has a UUID as bytes too, so pass
--accept json to get values that you can send back. A value that has no JSON form
is printed in CBOR's diagnostic notation. Control characters in text are escaped,
so use curl to save a text file. Other bodies are copied unchanged, but never to
a terminal.

With --key, the call is signed, and the answer is printed only if the service has
signed it. Both are then held in memory.

It exits with 1 on an error status, an error item or a redirect, which it does
not follow, but with 0 on 303 and 304. It exits with 2 if it could not call or the
answer was cut off. For an event stream, that error has the Last-Event-ID.`,
		Example: `  cratewire call localhost:8080/notes/1
  cratewire call -H "Authorization: Bearer $TOKEN" localhost:8080/notes '{"title":"Hello"}'
  cratewire call 'localhost:8080/$procs/importProducts' @products.ndjson
  cratewire call --key me.key --trust service.pub --service catalog localhost:8080/products/1`,
		Args:              needs("a URL, and at most one body", 1, 2),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              flags.run,
	}
	set := command.Flags()
	set.StringVarP(&flags.method, "request", "X", "", "the `METHOD` (default GET, or POST with a body)")
	set.StringArrayVarP(&flags.headers, "header", "H", nil, "a `HEADER` such as 'If-Match: \"3\"'; may be repeated")
	set.StringVar(&flags.accept, "accept", "", "the media `TYPE` to ask for (default CBOR, and then any)")
	set.StringVar(&flags.contentType, "type", "", "the media `TYPE` of the body (default application/cbor)")
	set.BoolVar(&flags.diagnostic, "diag", false, "print CBOR in diagnostic notation")
	set.BoolVarP(&flags.head, "include", "i", false, "print the status and the headers first")
	set.DurationVar(&flags.timeout, "timeout", 0, "how long the whole call may take (default no limit)")
	set.StringVar(&flags.key, "key", "", "sign with this private key `FILE` from keygen")
	set.StringVar(&flags.trust, "trust", "", "with --key: the `FILE` of the service's public keys")
	set.StringVar(&flags.service, "service", "", "with --key: the service's `NAME`, as its envelope has it")
	command.MarkFlagsRequiredTogether("key", "trust", "service")
	return command
}

func (f *callFlags) run(command *cobra.Command, args []string) (err error) {
	request := call.Request{Method: cmp.Or(f.method, http.MethodGet), URL: args[0]}
	if !strings.Contains(request.URL, "://") {
		request.URL = "http://" + request.URL
	}
	request.Header, err = f.header()
	if err != nil {
		return usageError(command, err)
	}
	if len(args) > 1 {
		body, err := openBody(command, args[1])
		if err != nil {
			return err
		}
		defer body.Close()
		request.Method = cmp.Or(f.method, http.MethodPost)
		request.Body = body
		request.IsSequence = strings.HasPrefix(args[1], "@") && slices.Contains([]string{".ndjson", ".jsonl"}, filepath.Ext(args[1]))
	}
	if f.key != "" {
		request.Envelope, err = f.envelope()
		if err != nil {
			return err
		}
	}
	return f.send(command, request)
}

func (f *callFlags) send(command *cobra.Command, request call.Request) error {
	ctx := command.Context()
	if f.timeout > 0 {
		limited, cancel := context.WithTimeoutCause(ctx, f.timeout, fmt.Errorf("it took longer than %v: see --timeout", f.timeout))
		defer cancel()
		ctx = limited
	}
	err := call.Do(ctx, request, &call.Printer{
		Out:        command.OutOrStdout(),
		Notes:      command.ErrOrStderr(),
		IsTerminal: isatty.IsTerminal(os.Stdout.Fd()),
		Diagnostic: f.diagnostic,
		Head:       f.head,
	})
	if err == nil {
		return nil
	}
	fmt.Fprintln(command.ErrOrStderr(), "cratewire:", printable(err.Error()))
	if _, isFailure := errors.AsType[*call.AnswerError](err); isFailure {
		return errFound
	}
	return errFailed
}

func (f *callFlags) header() (http.Header, error) {
	header := http.Header{}
	for _, line := range f.headers {
		name, value, ok := strings.Cut(line, ":")
		if !ok || name == "" || strings.ContainsAny(name, " \t") {
			return nil, errors.New("write a header as 'Name: value'") // It may hold a secret, so it is not repeated.
		}
		header.Add(name, strings.TrimSpace(value))
	}
	for name, value := range map[string]string{"Accept": f.accept, "Content-Type": f.contentType} {
		if value != "" {
			header.Set(name, withApplication(value))
		}
	}
	return header, nil
}

// withApplication takes a type as the command routes prints it: json is application/json.
func withApplication(mediaType string) string {
	if strings.Contains(mediaType, "/") {
		return mediaType
	}
	return "application/" + mediaType
}

func openBody(command *cobra.Command, argument string) (io.ReadCloser, error) {
	if path, isFile := strings.CutPrefix(argument, "@"); isFile && path != "-" {
		return os.Open(path)
	}
	if argument == "-" || argument == "@-" {
		return io.NopCloser(command.InOrStdin()), nil
	}
	return io.NopCloser(strings.NewReader(argument)), nil
}

func (f *callFlags) envelope() (envelope.Client, error) {
	key, err := readKeys("--key", f.key, cose.ParsePrivateKey)
	if err != nil {
		return nil, err
	}
	trusted, err := readKeys("--trust", f.trust, cose.ParsePublicKeys)
	if err != nil {
		return nil, err
	}
	return cose.NewClient(f.service, key, trusted)
}

func readKeys[Keys any](flag, path string, parse func([]byte) (Keys, error)) (keys Keys, err error) {
	data, err := os.ReadFile(path)
	if err == nil {
		keys, err = parse(data)
	}
	if err != nil {
		return keys, fmt.Errorf("%s: %w", flag, err)
	}
	return keys, nil
}
