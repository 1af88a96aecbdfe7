package main

import (
	"context"
	"errors"
	"io"
	"iter"
	"mime"
	"mime/multipart"
	"os"
	"path/filepath"
	"strconv"

	"github.com/cratewire/cratewire/framework"
)

type upload struct {
	Title   string                `form:"title" default:"Untitled" validate:"max=80"`
	Tags    []string              `form:"tag" validate:"max=10"`
	ForSale bool                  `form:"forSale"`
	File    *multipart.FileHeader `form:"file,required"`
}

func (a *album) add(_ context.Context, in upload) (Photo, error) {
	path, err := a.save(in.File) // The upload's own file goes when the request ends.
	if err != nil {
		return Photo{}, err
	}
	return a.keep(Photo{
		Title:    in.Title,
		Tags:     in.Tags,
		ForSale:  in.ForSale,
		FileName: in.File.Filename,
		Bytes:    in.File.Size,
		path:     path,
	}), nil
}

// save copies a file to a name of our own, since the sender chose its name.
func (a *album) save(file *multipart.FileHeader) (path string, err error) {
	source, err := file.Open()
	if err != nil {
		return "", err
	}
	defer source.Close()
	target, err := os.CreateTemp(a.dir, "photo-")
	if err != nil {
		return "", err
	}
	_, err = io.Copy(target, source)
	return target.Name(), errors.Join(err, target.Close())
}

type photoID struct {
	ID int `path:"id"`
}

type photoFile struct {
	framework.Response
	ETag        string `header:"ETag,required" doc:"If-Range is compared with it."`
	Disposition string `header:"Content-Disposition"`
	Body        io.ReadSeekCloser
}

func (a *album) download(_ context.Context, in photoID) (photoFile, error) {
	photo, err := a.find(in.ID)
	if err != nil {
		return photoFile{}, err
	}
	file, err := os.Open(photo.path)
	if err != nil {
		return photoFile{}, err
	}
	return photoFile{
		ETag:        strconv.Quote(filepath.Base(photo.path)),
		Disposition: mime.FormatMediaType("attachment", map[string]string{"filename": photo.FileName}),
		Body:        file,
	}, nil
}

type position struct {
	LastSeen int `header:"Last-Event-ID" validate:"gte=0"`
}

// feed sends the photos that the caller has not seen, and then each new one.
func (a *album) feed(ctx context.Context, in position) (iter.Seq2[Photo, error], error) {
	return func(yield func(Photo, error) bool) {
		for last := in.LastSeen; ; {
			photos, changed := a.after(last)
			for _, photo := range photos {
				if !yield(photo, nil) {
					return
				}
				last = photo.ID
			}
			select {
			case <-changed:
			case <-ctx.Done():
				return
			}
		}
	}, nil
}
