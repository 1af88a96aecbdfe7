package main

import (
	"context"
	"errors"
	"fmt"
	"net/http/httptest"

	"github.com/cratewire/cratewire/examples/conjure-service/notes"
	"github.com/cratewire/cratewire/framework/conjure"
)

func Example() {
	server := httptest.NewServer(newHandler("s3cret"))
	defer server.Close()
	ctx := context.Background()

	service, err := notes.NewNoteServiceClient(server.URL, conjure.WithToken("s3cret"))
	if err != nil {
		panic(err)
	}
	note, err := service.PutNote(ctx, "trips/oslo", notes.Draft{Content: notes.Content{Text: new("Pack wool.")}})
	fmt.Println(note.Path, note.Priority, *note.Content.Text, err)

	_, err = service.GetNote(ctx, "trips/rome")
	if missing, ok := errors.AsType[*notes.NoteNotFound](err); ok {
		fmt.Println("no note at", missing.Path)
	}
	if reported, ok := errors.AsType[*conjure.Error](err); ok {
		fmt.Println(reported.Code, reported.Name)
	}
	// Output:
	// trips/oslo NORMAL Pack wool. <nil>
	// no note at trips/rome
	// NOT_FOUND Notes:NoteNotFound
}
