// Package posts serves the same rows from PostgreSQL with the generated store and with
// its peers.
package posts

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strconv"
	"time"

	"github.com/cratewire/cratewire/bench/internal/contenders"
)

const (
	authorCount = 100
	pageLength  = 100
	gottenID    = 4242
	// readerID is the caller. One of the first page's drafts is theirs.
	readerID     = 5
	readerHeader = "X-Reader"
)

// Author is the hand-written type of the peers.
type Author struct {
	ID    int64  `json:"id"`
	Name  string `json:"name"`
	Email string `json:"email"`
}

// Post is the hand-written type of the peers.
type Post struct {
	ID        int64     `json:"id"`
	Slug      string    `json:"slug"`
	Title     string    `json:"title"`
	Body      string    `json:"body"`
	Likes     int64     `json:"likes"`
	Published bool      `json:"published"`
	AuthorID  int64     `json:"authorId"`
	CreatedAt time.Time `json:"createdAt"`
	Author    *Author   `json:"author,omitempty"`
}

func newAuthor(id int64) Author {
	return Author{ID: id, Name: fmt.Sprintf("Author %d", id), Email: fmt.Sprintf("author%d@example.com", id)}
}

func newPost(id int64) Post {
	return Post{
		ID:        id,
		Slug:      fmt.Sprintf("post-%06d", id),
		Title:     fmt.Sprintf("Notes on desk lamp %d", id),
		Body:      "An adjustable lamp with a warm light, and what a year with it was like.",
		Likes:     id % 400,
		Published: id%5 != 0,
		AuthorID:  1 + (id-1)%authorCount,
		CreatedAt: time.Date(2026, time.March, 14, 9, 26, 53, 0, time.UTC).Add(time.Duration(id) * time.Minute),
	}
}

// Contender is one way to serve the posts.
type Contender struct {
	Name, Title string
	Kind        contenders.Kind
	// Serve returns a server of the database at url, which it uses until ctx ends.
	Serve func(ctx context.Context, url string) (http.Handler, error)
}

// Store is the contender that must reach the targets.
func Store() Contender {
	return Contender{"store", "Cratewire, the generated store", contenders.Generated, serveStore}
}

// All returns the contenders, Cratewire's first.
func All() []Contender {
	return []Contender{
		Store(),
		{"pgx", "Huma and pgx by hand", contenders.Peer, servePgx},
		{"gorm", "Huma and GORM", contenders.Peer, serveGORM},
		{"query", "The query alone", contenders.Floor, serveQueryAlone},
	}
}

// Task is a request, and the posts that its answer must hold.
type Task struct {
	Call contenders.Call
	want any
}

func newTask(path string, want any) Task {
	header := http.Header{"Accept": {"application/json"}, readerHeader: {strconv.Itoa(readerID)}}
	return Task{contenders.Call{Method: http.MethodGet, Path: path, Header: header, Status: http.StatusOK}, want}
}

// Get asks for one post by its key.
func Get() Task {
	return newTask(fmt.Sprint("/posts/", gottenID), new(newPost(gottenID)))
}

// List asks for the first posts that the reader may see, in the order of their keys.
func List(withAuthors bool) Task {
	var want []Post
	for id := int64(1); len(want) < pageLength; id++ {
		post := newPost(id)
		if withAuthors {
			post.Author = new(newAuthor(post.AuthorID))
		}
		if post.Published || post.AuthorID == readerID {
			want = append(want, post)
		}
	}
	path := fmt.Sprint("/posts?limit=", pageLength)
	if withAuthors {
		path += "&include=author"
	}
	return newTask(path, &want)
}

// Create adds a published post.
func Create(id int64) contenders.Call {
	post := newPost(id)
	post.Published = true
	body, _ := json.Marshal(post) // No post fails.
	header := http.Header{"Accept": {"application/json"}, "Content-Type": {"application/json"}, readerHeader: {strconv.Itoa(readerID)}}
	return contenders.Call{Method: http.MethodPost, Path: "/posts", Header: header, Body: body, Status: http.StatusCreated}
}

// Verify fails unless the handler answers with exactly the wanted posts.
func (t Task) Verify(handler http.Handler) error {
	response := httptest.NewRecorder()
	handler.ServeHTTP(response, t.Call.Request())
	got := reflect.New(reflect.TypeOf(t.want).Elem()).Interface()
	if err := json.Unmarshal(response.Body.Bytes(), got); err != nil || !reflect.DeepEqual(got, t.want) {
		return fmt.Errorf("GET %s answered %d with other posts: %.300s", t.Call.Path, response.Code, response.Body)
	}
	return nil
}
