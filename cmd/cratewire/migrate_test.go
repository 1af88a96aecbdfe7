package main_test

import (
	"strings"
	"testing"
)

func TestMigrate(t *testing.T) {
	dir := folder(t, map[string]string{
		"1.cstack":   "model Post {\n  id Int @id\n  title String\n}\n",
		"2.cstack":   "model Post {\n  id Int @id\n}\n",
		"bad.cstack": "model Post {\n}\n",
		"ir.json":    `{"version": 1}`,
	})
	for _, step := range []struct {
		args string
		want result
	}{
		{"--dir m --check 1.cstack", result{1, "", "run cratewire migrate without --check"}},
		{"--dir m 1.cstack", result{0, "00001_init.sql", "run `go generate` too"}},
		{"--dir m 1.cstack", result{0, "m: up to date", ""}},
		{"--dir m --check 1.cstack", result{0, "m: up to date", ""}},
		{"--dir m 2.cstack", result{1, "", "2.cstack:1:7: the column posts.title is dropped"}},
		{"--dir m --allow-data-loss --check 2.cstack", result{1, "", "in no migration"}},
		{"--dir m --allow-data-loss --name no_title 2.cstack", result{0, "00002_no_title.sql", "warning: the column posts.title"}},
		{"--dir m bad.cstack", result{1, "", "has no primary key"}},
		{"--dir m ir.json", result{2, "", "Conjure IR"}},
		{"--dir m --name ../up 1.cstack", result{2, "", "cannot be the name of a migration"}},
		{"--dir 1.cstack 1.cstack", result{2, "", "cratewire: "}},
		{"1.cstack", result{2, "", "migrate needs --dir"}},
	} {
		run(t, dir, "", strings.Fields("migrate "+step.args)...).expect(t, step.want)
	}
}
