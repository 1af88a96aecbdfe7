package store

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"time"

	"github.com/pressly/goose/v3"
)

// A migration that has been released is never edited: add the next number to both folders.
//
//go:embed migrations
var migrations embed.FS

// migrate applies the migrations that the database lacks.
func (s *Store) migrate(ctx context.Context) (err error) {
	// goose has no lock for SQLite. Of two processes that start together one
	// fails, is rolled back, and on its next try finds the work done.
	for range 5 {
		var provider *goose.Provider
		provider, err = s.newProvider()
		if err != nil {
			return err
		}
		err = checkNotNewer(ctx, provider)
		if err != nil {
			return err
		}
		_, err = provider.Up(ctx)
		if err == nil && s.afterMigrating != "" {
			_, err = s.writer.ExecContext(ctx, s.afterMigrating)
		}
		if err == nil {
			return nil
		}
		time.Sleep(100 * time.Millisecond)
	}
	return fmt.Errorf("migrating: %w", err)
}

func (s *Store) newProvider() (*goose.Provider, error) {
	folder, err := fs.Sub(migrations, s.migrations)
	if err != nil {
		return nil, err
	}
	return goose.NewProvider(s.name, s.writer.DB, folder, s.gooseOptions...)
}

func checkNotNewer(ctx context.Context, provider *goose.Provider) error {
	found, known, err := provider.GetVersions(ctx)
	if err == nil && found > known {
		return fmt.Errorf("a newer version of the service wrote it (format %d, and this one knows up to %d): run that version", found, known)
	}
	return err
}
