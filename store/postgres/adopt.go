package postgres

import (
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/cratewire/cratewire/store/internal/migrate"
)

// ErrTablesDiffer is the error of [Adopt] for a database whose tables differ from those of
// the migrations in more than it may add.
var ErrTablesDiffer = errors.New("the database differs from the migrations")

// AdoptOptions changes what [Adopt] does. The zero value adopts the database.
type AdoptOptions struct {
	// DryRun only finds out what would be done, and changes nothing.
	DryRun bool
}

// Adoption is what [Adopt] did, or would do in a dry run. Its texts are for people, and
// their wording may change.
type Adoption struct {
	// WasAdopted says that the database has a record of migrations, so nothing was done.
	WasAdopted bool
	// Changes are the statements that bring the schema's tables up to the migrations.
	Changes []string
	// AddsToOutbox says that CrateStack's tables of audit rows and events get what the
	// store needs beside them.
	AddsToOutbox bool
	// Kept names the defaults, constraints, indexes and triggers that are in no migration.
	Kept []string
	// Differences are the reasons for [ErrTablesDiffer].
	Differences []string
}

// Adopt takes over the database at url, which CrateStack made. It is "cratewire adopt" for a
// deployed program, which has its migrations embedded; that command's help has the details.
// In one transaction it adds what is safe to add, and records the migrations as applied.
// The url is as for [Open], and the migrations as for [store.DB.Migrate].
//
// Any other difference gives [ErrTablesDiffer], and the result names each. After an error
// the tables are as they were. No error repeats the password.
func Adopt(ctx context.Context, url string, migrations fs.FS, options AdoptOptions) (Adoption, error) {
	config, err := parseURL(url)
	if err == nil {
		_, err = takePoolSize(config)
	}
	if err == nil {
		_, err = inspect(ctx, config)
	}
	if err != nil {
		return Adoption{}, fmt.Errorf("PostgreSQL: %w", err)
	}
	db := openForDDL(config)
	defer db.Close()
	adoption, err := migrate.Adopt(ctx, db, migrations, options.DryRun)
	if err == nil && len(adoption.Differences) > 0 {
		err = ErrTablesDiffer
	}
	return Adoption(adoption), err
}
