package main

import (
	"bytes"
	"context"
	"io"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/cratewire/cratewire/examples/conjure-service/notes"
	"github.com/cratewire/cratewire/framework/apierror"
)

// notebook is a notes.NoteService.
type notebook struct {
	mutex       sync.Mutex
	notes       map[notes.NotePath]notes.Note
	attachments map[notes.NotePath][]byte
}

func newNotebook() *notebook {
	return &notebook{notes: map[notes.NotePath]notes.Note{}, attachments: map[notes.NotePath][]byte{}}
}

func (n *notebook) PutNote(_ context.Context, path notes.NotePath, draft notes.Draft) (notes.Note, error) {
	note := notes.Note{Path: path, Content: draft.Content, Priority: notes.PriorityNormal, Tags: draft.Tags, SavedAt: time.Now().UTC()}
	if draft.Priority != nil {
		note.Priority = *draft.Priority
	}
	if !note.Priority.IsKnown() {
		return notes.Note{}, apierror.BadRequest("the priority %.40s is unknown", note.Priority)
	}
	n.mutex.Lock()
	defer n.mutex.Unlock()
	n.notes[path] = note
	return note, nil
}

func (n *notebook) GetNote(_ context.Context, path notes.NotePath) (notes.Note, error) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	note, found := n.notes[path]
	if !found {
		return notes.Note{}, &notes.NoteNotFound{Path: path}
	}
	return note, nil
}

func (n *notebook) ListNotes(_ context.Context, tags []string) ([]notes.Note, error) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	var matching []notes.Note
	for _, path := range slices.Sorted(maps.Keys(n.notes)) {
		note := n.notes[path]
		lacks := func(tag string) bool { return !slices.Contains(note.Tags, tag) }
		if !slices.ContainsFunc(tags, lacks) {
			matching = append(matching, note)
		}
	}
	return matching, nil
}

func (n *notebook) DeleteNote(_ context.Context, path notes.NotePath) error {
	return n.with(path, func() {
		delete(n.notes, path)
		delete(n.attachments, path)
	})
}

func (n *notebook) PutAttachment(_ context.Context, path notes.NotePath, data io.Reader) error {
	attachment, err := io.ReadAll(data) // A tag in the IR bounds its size.
	if err != nil {
		return err
	}
	return n.with(path, func() { n.attachments[path] = attachment })
}

// GetAttachment returns nil for a note without one, which is sent as 204.
func (n *notebook) GetAttachment(_ context.Context, path notes.NotePath) (data io.ReadCloser, err error) {
	err = n.with(path, func() {
		if attachment, found := n.attachments[path]; found {
			data = io.NopCloser(bytes.NewReader(attachment))
		}
	})
	return data, err
}

// with runs action under the lock, if the note exists.
func (n *notebook) with(path notes.NotePath, action func()) error {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	if _, found := n.notes[path]; !found {
		return &notes.NoteNotFound{Path: path}
	}
	action()
	return nil
}
