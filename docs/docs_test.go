// Package docs_test keeps the manual true: its code comes from files that tests
// compile and run, and its links lead somewhere.
package docs_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const root = ".."

var (
	codeBlock = regexp.MustCompile("(?s)(?:<!-- (from|write): (\\S+) -->\n)?```(?:go|cstack)\n(.*?)```")
	anyCode   = regexp.MustCompile("(?s)```.*?```|`[^`\n]*`")
	link      = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]+))?\)`)
	heading   = regexp.MustCompile(`(?m)^#+ (.+)$`)
	notInSlug = regexp.MustCompile(`[^\pL\pN _-]`)
)

func pages(t *testing.T) map[string]string {
	texts := map[string]string{}
	for _, pattern := range []string{"*.md", "docs/*.md", "docs/*/*.md", "bench/*.md", "examples/*/*.md"} {
		paths, _ := filepath.Glob(filepath.Join(root, pattern))
		for _, path := range paths {
			texts[path] = read(t, path)
		}
	}
	if len(texts) < 2 {
		t.Fatal("the manual was not found")
	}
	return texts
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Error(err)
	}
	return string(data)
}

// lines drops the spacing and the blank lines, and ends each line with a newline.
func lines(code string) string {
	var kept strings.Builder
	for line := range strings.Lines(code) {
		if words := strings.Fields(line); len(words) > 0 {
			kept.WriteString(strings.Join(words, " ") + "\n")
		}
	}
	return kept.String()
}

func TestCodeComesFromATestedFile(t *testing.T) {
	for page, text := range pages(t) {
		for _, block := range codeBlock.FindAllStringSubmatch(text, -1) {
			action, file, code := block[1], block[2], block[3]
			if action == "write" && filepath.Base(filepath.Dir(page)) == "tutorial" {
				continue // e2e/tutorial compiles and runs it.
			}
			if action != "from" {
				t.Errorf("%s: put <!-- from: FILE --> before this block:\n%s", page, code)
				continue
			}
			rest := lines(read(t, filepath.Join(root, file)))
			for part := range strings.SplitSeq(lines(code), "// ...\n") {
				_, after, found := strings.Cut("\n"+rest, "\n"+part)
				if !found {
					t.Errorf("%s: %s does not hold:\n%s", page, file, part)
					break
				}
				rest = after
			}
		}
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	for page, text := range pages(t) {
		for _, match := range link.FindAllStringSubmatch(anyCode.ReplaceAllString(text, ""), -1) {
			target, anchor := page, match[2]
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(page), match[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if anchor != "" && !slices.Contains(anchors(read(t, target)), anchor) {
				t.Errorf("%s: %s has no heading #%s", page, target, anchor)
			}
		}
	}
}

func anchors(text string) (slugs []string) {
	for _, match := range heading.FindAllStringSubmatch(text, -1) {
		slugs = append(slugs, strings.ReplaceAll(notInSlug.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return slugs
}

func TestTheREADMEListsEveryPage(t *testing.T) {
	readme := read(t, filepath.Join(root, "README.md"))
	names, _ := filepath.Glob("*.md")
	nested, _ := filepath.Glob("*/*.md")
	for _, name := range slices.Concat(names, nested) {
		if !strings.Contains(readme, "(docs/"+name+")") {
			t.Errorf("the README does not link docs/%s", name)
		}
	}
}
