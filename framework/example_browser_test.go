package framework_test

import (
	"context"
	"fmt"
	"io"
	"iter"
	"log"
	"mime/multipart"
	"net/http/httptest"
	"strconv"
	"strings"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
)

func ExampleHandle_upload() {
	type uploadInput struct {
		Title string                `form:"title"`
		File  *multipart.FileHeader `form:"file,required"`
	}
	e := echo.New()
	api := framework.New(e)
	framework.Handle(api, "POST /notes", func(_ context.Context, in uploadInput) (string, error) {
		file, err := in.File.Open()
		if err != nil {
			return "", err
		}
		defer file.Close()
		text, err := io.ReadAll(file)
		return in.Title + ": " + string(text), err
	})
	server := httptest.NewServer(e)
	defer server.Close()

	notes, err := client.New(server.URL)
	if err != nil {
		log.Panic(err)
	}
	upload := uploadInput{Title: "To buy", File: client.NewFile("list.txt", strings.NewReader("a lamp"))}
	fmt.Println(client.Call[string](context.Background(), notes, "POST /notes", upload))
	// Output: To buy: a lamp <nil>
}

func ExampleHandle_download() {
	e := echo.New()
	api := framework.New(e)
	framework.Handle(api, "GET /alphabet", func(ctx context.Context, _ struct{}) (io.ReadSeeker, error) {
		framework.ResponseHeader(ctx).Set("Content-Type", "text/plain")
		return strings.NewReader("abcdefghijklmnopqrstuvwxyz"), nil
	})

	show(e, "GET /alphabet", "", "Accept: */*", "Range: bytes=23-")
	// Output: 206 xyz
}

type Tick struct {
	Count int `json:"count"`
}

func (t Tick) EventID() string { return strconv.Itoa(t.Count) }

func ExampleWithEventStream() {
	type ticksInput struct {
		LastSeen int `header:"Last-Event-ID"`
	}
	e := echo.New()
	api := framework.New(e)
	framework.HandleSeq(api, "GET /ticks", func(_ context.Context, in ticksInput) (iter.Seq2[Tick, error], error) {
		return func(yield func(Tick, error) bool) {
			for count := in.LastSeen + 1; count <= 3; count++ {
				if !yield(Tick{Count: count}, nil) {
					return
				}
			}
		}, nil
	}, framework.WithEventStream())

	show(e, "GET /ticks", "", "Accept: text/event-stream", "Last-Event-ID: 1")
	// Output:
	// 200 id: 2
	// data: {"count":2}
	//
	// id: 3
	// data: {"count":3}
}
