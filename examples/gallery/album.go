package main

import (
	"strconv"
	"sync"

	"github.com/cratewire/cratewire/framework/apierror"
)

// Photo is what is known of one upload.
type Photo struct {
	ID       int      `json:"id"`
	Title    string   `json:"title"`
	Tags     []string `json:"tags"`
	ForSale  bool     `json:"forSale"`
	FileName string   `json:"fileName"`
	Bytes    int64    `json:"bytes"`

	path string
}

// EventID is what a browser sends back in Last-Event-ID when it reconnects.
func (p Photo) EventID() string { return strconv.Itoa(p.ID) }

// EventName is the name that a page listens for.
func (Photo) EventName() string { return "photo" }

// album keeps the files in a folder, and the rest in memory. Ids count from 1.
type album struct {
	dir string

	mu      sync.Mutex
	photos  []Photo
	changed chan struct{} // closed and replaced with each new photo
}

func newAlbum(dir string) *album {
	return &album{dir: dir, changed: make(chan struct{})}
}

func (a *album) keep(photo Photo) Photo {
	a.mu.Lock()
	defer a.mu.Unlock()
	photo.ID = len(a.photos) + 1
	a.photos = append(a.photos, photo)
	close(a.changed)
	a.changed = make(chan struct{})
	return photo
}

func (a *album) find(id int) (Photo, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if id < 1 || id > len(a.photos) {
		return Photo{}, apierror.NotFound("there is no photo %d", id)
	}
	return a.photos[id-1], nil
}

// after returns the photos that follow an id, and a channel that closes when there are more.
func (a *album) after(id int) ([]Photo, <-chan struct{}) {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.photos[min(id, len(a.photos)):], a.changed
}
