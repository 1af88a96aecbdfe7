package testevents

import (
	"context"
	"fmt"
	"log"
	"net/http/httptest"
	"os"
	"path/filepath"

	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/service/database"
	"github.com/cratewire/cratewire/store"
)

func openTemporary() (db *store.DB, remove func()) {
	dir := must(os.MkdirTemp("", "events"))
	db = must(database.Open(context.Background(), filepath.Join(dir, "notes.db"), Migrations))
	return db, func() {
		_ = db.Close()
		_ = os.RemoveAll(dir)
	}
}

func ExampleStore_OnNoteEvent() {
	ctx := context.Background()
	db, remove := openTemporary()
	defer remove()
	rows := NewStore(db)
	indexed := make(chan string, 1)
	index := func(ctx context.Context, operation cstack.Operation, note Note) error {
		indexed <- fmt.Sprint(operation, " ", note.Body)
		return ctx.Err()
	}

	err := rows.OnNoteEvent(ctx, "search-index", func(ctx context.Context, event cstack.Event[Note]) error {
		return index(ctx, event.Operation, event.Data)
	})
	if err != nil {
		log.Print(err)
		return
	}
	must(rows.CreateNote(store.Unchecked(ctx), CreateNoteInput{ID: 1, Body: "milk"}))
	fmt.Println(<-indexed)
	// Output: Created milk
}

func ExampleClient_SubscribeNotes() {
	ctx := context.Background()
	db, remove := openTemporary()
	defer remove()
	handler, _ := newService(db, NewStore(db))
	server := httptest.NewServer(handler)
	defer server.Close()
	c := clientOf(server.URL, "ann")

	events, err := c.SubscribeNotes(ctx, "") // or after an event's Cursor
	if err != nil {
		log.Print(err)
		return
	}
	must(c.CreateNote(ctx, CreateNoteInput{ID: 1, Owner: "bob", Body: "not for ann"}))
	must(c.CreateNote(ctx, CreateNoteInput{ID: 2, Owner: "ann", Body: "milk"}))
	for event, err := range events {
		fmt.Println(event.Operation, event.Data.Body, err)
		break
	}
	// Output: Created milk <nil>
}
