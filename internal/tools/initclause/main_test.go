package main

import (
	"testing"
	"testing/fstest"
)

func fileWith(statement string) *fstest.MapFile {
	return &fstest.MapFile{Data: []byte("package p\nfunc _() {\n" + statement + "\n}")}
}

func TestOnlyADeclarationMayBeAnInitClause(t *testing.T) {
	for statement, want := range map[string]int{
		"if ok {}":                          0,
		"if err := f(); err != nil {}":      0,
		"switch v := x.(type) {}":           0,
		"for i = 0; i < 1; i++ {}":          0,
		"if err = f(); err != nil {}":       1,
		"if n += 2; n > 1 {}":               1,
		"if n++; n > 1 {}":                  1,
		"if f(); ok {}":                     1,
		"if c <- 1; ok {}":                  1,
		"if ok {} else if n = 1; ok {}":     1,
		"switch n = f(); n {}":              1,
		"switch n++; x.(type) {}":           1,
		"go func() { if n--; n == 0 {} }()": 1,
	} {
		found, err := check(fstest.MapFS{"a/b_test.go": fileWith(statement)}, nil)
		if err != nil || len(found) != want {
			t.Errorf("%s: found %v, %v, want %d", statement, found, err, want)
		}
	}
}

func TestSkippedFolders(t *testing.T) {
	bad := fileWith("if n++; ok {}")
	tree := fstest.MapFS{"theirs/a.go": bad, "ours/theirs/a.go": bad, "ours/node_modules/a.go": bad, ".git/a.go": bad}
	found, err := check(tree, []string{"theirs"})
	if err != nil || len(found) != 1 || found[0].String() != "ours/theirs/a.go:3:4" {
		t.Errorf("found %v, %v, want ours/theirs/a.go:3:4 alone", found, err)
	}
}
