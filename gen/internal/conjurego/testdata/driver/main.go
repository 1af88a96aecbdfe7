// Driver runs the code that is generated from Conjure's verification API. It
// judges nothing: the test that builds it does.
//
//	driver serve     prints the URL of the echo service, and serves until its input ends
//	driver call URL  makes the calls on its input, and prints how each went
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net/http/httptest"
	"os"
	"reflect"

	"github.com/labstack/echo/v4"

	api "scratch/verification"

	"github.com/cratewire/cratewire/framework"
)

type call struct {
	Service, Method string
	Index           int32
	// Parameter is the JSON of the last argument, where there is one.
	Parameter string
}

type outcome struct{ Error, ConfirmError string }

func main() {
	if os.Args[1] == "serve" {
		e := echo.New()
		api.RegisterEchoService(framework.New(e), echoService{})
		fmt.Println(httptest.NewServer(e).URL)
		must(io.Copy(io.Discard, os.Stdin))
		return
	}
	url := os.Args[2]
	clients := map[string]any{
		"body":    must(api.NewAutoDeserializeServiceClient(url)),
		"confirm": must(api.NewAutoDeserializeConfirmServiceClient(url)),
		"header":  must(api.NewSingleHeaderServiceClient(url)),
		"path":    must(api.NewSinglePathParamServiceClient(url)),
		"query":   must(api.NewSingleQueryParamServiceClient(url)),
	}
	var calls []call
	must(0, json.NewDecoder(os.Stdin).Decode(&calls))
	outcomes := make([]outcome, len(calls))
	for i, c := range calls {
		outcomes[i] = c.make(clients)
	}
	must(0, json.NewEncoder(os.Stdout).Encode(outcomes))
}

func (c call) make(clients map[string]any) (o outcome) {
	method := reflect.ValueOf(clients[c.Service]).MethodByName(c.Method)
	arguments := []reflect.Value{reflect.ValueOf(context.Background()), reflect.ValueOf(c.Index)}
	if c.Service != "body" {
		parameter := reflect.New(method.Type().In(2))
		must(0, json.Unmarshal([]byte(c.Parameter), parameter.Interface()))
		arguments = append(arguments, parameter.Elem())
	}
	results := method.Call(arguments)
	o.Error = errorIn(results)
	if o.Error == "" && c.Service == "body" {
		o.ConfirmError = errorIn(reflect.ValueOf(clients["confirm"]).MethodByName(c.Method).Call(append(arguments, results[0])))
	}
	return o
}

func errorIn(results []reflect.Value) string {
	if err, ok := results[len(results)-1].Interface().(error); ok {
		return err.Error()
	}
	return ""
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
