package migrate

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
)

// postgresOnlyFile is in the folder sqlite while the schema needs PostgreSQL, and says why.
const postgresOnlyFile = "UNSUPPORTED.txt"

// A file is one migration.
type file struct {
	name          string // with its engine's folder
	version       int64
	noTransaction bool
	statements    []statement
}

// readFolder returns the migrations of an engine in order.
func readFolder(migrations fs.FS, engine string) ([]file, error) {
	root, err := findRoot(migrations)
	if err != nil {
		return nil, err
	}
	reason, err := fs.ReadFile(migrations, path.Join(root, engine, postgresOnlyFile))
	if err == nil {
		return nil, errors.New(strings.TrimSpace(string(reason)))
	}
	entries, err := fs.ReadDir(migrations, path.Join(root, engine))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var files []file
	for _, entry := range entries {
		if path.Ext(entry.Name()) != ".sql" || strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		f, err := readFile(migrations, root, path.Join(engine, entry.Name()))
		if err != nil {
			return nil, err
		}
		files = append(files, f)
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("the migrations have no .sql file in the folder %s; write the first with `cratewire migrate`", engine)
	}
	slices.SortStableFunc(files, func(a, b file) int { return cmp.Compare(a.version, b.version) })
	for i, f := range files[1:] {
		if f.version == files[i].version {
			return nil, fmt.Errorf("%s and %s have the same number; give the later one the next free number", files[i].name, f.name)
		}
	}
	return files, nil
}

// findRoot goes down through lone folders, since go:embed keeps a file's whole path.
func findRoot(migrations fs.FS) (string, error) {
	if migrations == nil {
		return "", errors.New("the migrations are nil")
	}
	for root := "."; ; {
		entries, err := fs.ReadDir(migrations, root)
		if err != nil {
			return "", fmt.Errorf("reading the migrations: %w", err)
		}
		var folders []string
		for _, entry := range entries {
			if entry.IsDir() {
				folders = append(folders, entry.Name())
			}
		}
		if slices.Contains(folders, "sqlite") || slices.Contains(folders, "postgres") {
			return root, nil
		}
		if len(folders) != 1 {
			return "", errors.New("the migrations have no folder sqlite or postgres; give the folder that `cratewire migrate --dir` wrote")
		}
		root = path.Join(root, folders[0])
	}
}

func readFile(migrations fs.FS, root, name string) (file, error) {
	number, _, _ := strings.Cut(path.Base(name), "_")
	version, err := strconv.ParseInt(number, 10, 64)
	if err != nil || version < 1 {
		return file{}, fmt.Errorf("%s has no number; name it as in 00002_add_tags.sql", name)
	}
	text, err := fs.ReadFile(migrations, path.Join(root, name))
	if err != nil {
		return file{}, err
	}
	f := file{name: name, version: version}
	err = f.parse(string(text))
	return f, err
}
