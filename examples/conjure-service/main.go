// Conjure-service keeps notes in memory, and serves them as the Conjure API in
// notes.conjure.json. See docs/reference/conjure.md.
//
//	go run ./examples/conjure-service -token s3cret &
//	curl -X PUT localhost:8080/notes/oslo -H 'Authorization: Bearer s3cret' \
//	  -H 'Content-Type: application/json' -d '{"content":{"type":"text","text":"Pack wool."}}'
//	curl localhost:8080/notes
package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/examples/conjure-service/notes"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/conjure"
)

//go:generate go run github.com/cratewire/cratewire/cmd/cratewire gen --out notes --package notes notes.conjure.json

func main() {
	addr := flag.String("addr", "127.0.0.1:8080", "where to listen")
	given := flag.String("token", "", "the bearer token for writes and /_admin (default random)")
	flag.Parse()

	token := conjure.BearerToken(cmp.Or(*given, rand.Text()))
	if err := token.Validate(); err != nil {
		log.Fatalf("-token %v", err)
	}
	listener, err := net.Listen("tcp", *addr)
	if err != nil {
		log.Fatal(err)
	}
	if *given == "" {
		fmt.Println("Token for writes and /_admin:", string(token))
	}
	fmt.Printf("Try: curl http://%s/notes\n", listener.Addr())
	server := &http.Server{Handler: newHandler(token), ReadHeaderTimeout: 10 * time.Second}
	log.Fatal(server.Serve(listener))
}

func newHandler(token conjure.BearerToken) http.Handler {
	e := echo.New()
	api := framework.New(e)
	notes.RegisterNoteService(api, newNotebook(), framework.WithAuthenticator(onlyWith(token)))
	admin.Mount(api, admin.TokenGuard(string(token)), admin.WithTitle("Notes"))
	return e
}

// onlyWith refuses any token but the right one. An endpoint with auth has already
// refused a request without a token, and on the others there is none.
func onlyWith(right conjure.BearerToken) func(context.Context, *http.Request) (string, bool, error) {
	return func(ctx context.Context, _ *http.Request) (caller string, ok bool, err error) {
		token := conjure.Token(ctx)
		if token == "" {
			return "", false, nil
		}
		if subtle.ConstantTimeCompare([]byte(token), []byte(right)) != 1 {
			return "", false, apierror.Forbidden("the token is not valid")
		}
		return "owner", true, nil
	}
}
