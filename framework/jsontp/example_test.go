package jsontp_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/jsontp"
)

type greetInput struct {
	Name string `path:"name"`
}

type Greeting struct {
	Text string `json:"text"`
}

// The typed client calls a typed route, and neither knows of jsontp.
func Example() {
	e := echo.New()
	framework.Handle(framework.New(e), "GET /greetings/{name}", func(_ context.Context, in greetInput) (Greeting, error) {
		return Greeting{Text: "Hello, " + in.Name + "!"}, nil
	})
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	server := &jsontp.Server{Handler: e}
	go func() { _ = server.Serve(listener) }()
	defer server.Close()

	ctx := context.Background()
	address := listener.Addr().String()
	httpClient := &http.Client{Transport: &jsontp.Transport{}}
	c, err := client.New("jsontp://"+address, client.WithHTTPClient(httpClient))
	if err != nil {
		fmt.Println(err)
		return
	}
	greeting, err := client.Call[Greeting](ctx, c, "GET /greetings/{name}", greetInput{Name: "world"})
	fmt.Println(greeting.Text, err)
	// Output: Hello, world! <nil>
}

// A client needs only a socket and a JSON parser.
func ExampleServer() {
	mux := http.NewServeMux()
	mux.HandleFunc("PUT /notes/{id}", func(w http.ResponseWriter, r *http.Request) {
		note, _ := io.ReadAll(r.Body)
		fmt.Fprintf(w, "note %s is %q", r.PathValue("id"), note)
	})
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	server := &jsontp.Server{Handler: mux}
	go func() { _ = server.Serve(listener) }()
	defer server.Close()

	conn, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		fmt.Println(err)
		return
	}
	defer conn.Close()
	fmt.Fprint(conn, `{
		"jsontp": "1.0", "type": "request", "method": "PUT", "resource": "/notes/7",
		"headers": {"content-type": "text/plain"},
		"body": {"content": "buy milk", "encoding": "identity"}
	}`)
	var response struct {
		Status struct{ Code int }
		Body   struct{ Content string }
	}
	err = json.NewDecoder(conn).Decode(&response)
	fmt.Println(response.Status.Code, response.Body.Content, err)
	// Output: 201 note 7 is "buy milk" <nil>
}
