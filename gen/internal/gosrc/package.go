// Package gosrc is the last stage of the generators: it writes Go source. It
// hands out names that cannot clash, keeps a schema's words inside comments and
// literals, works out each file's imports, and formats the result.
package gosrc

import (
	"bytes"
	"fmt"
	"go/token"
	"maps"
	"path"
	"slices"
	"strings"
)

// Package is a Go package that is being written.
type Package struct {
	// Names is the package's scope. The names of its imports are taken.
	Names *Scope

	name, source string
	imports      map[string]string // path by name
	files        map[string]*File
}

// NewPackage starts a package that is generated from the file called source.
// Its code may refer to each of the imports by the last element of its path; a
// file imports those that it does refer to.
func NewPackage(name, source string, imports ...string) (*Package, error) {
	if !token.IsIdentifier(name) || name == "_" {
		return nil, fmt.Errorf("%q cannot be the name of a Go package: use small letters and digits, and no keyword", name)
	}
	p := &Package{name: name, source: source, imports: make(map[string]string), files: make(map[string]*File)}
	for _, importPath := range imports {
		p.imports[path.Base(importPath)] = importPath
	}
	p.Names = NewScope(p.ImportNames()...)
	return p, nil
}

// ImportNames returns the names that no variable may hide.
func (p *Package) ImportNames() []string { return slices.Sorted(maps.Keys(p.imports)) }

// File returns the file of this name, which starts empty.
func (p *Package) File(name string) *File {
	if p.files[name] == nil {
		p.files[name] = &File{}
	}
	return p.files[name]
}

// File is the declarations of one file. They need no indentation.
type File struct {
	// PackageDoc is the package's comment. Set it on one file.
	PackageDoc string

	body bytes.Buffer
}

// Line writes code and a line break. Text from a schema goes into it only as a
// name from a [Scope] or a literal from [Quote].
func (f *File) Line(format string, args ...any) {
	fmt.Fprintf(&f.body, format, args...)
	f.body.WriteByte('\n')
}

// Comment writes any text as a comment, a paragraph for each argument that is
// not empty. A line that starts with a tab is shown as code.
func (f *File) Comment(paragraphs ...string) {
	separator := ""
	for _, paragraph := range paragraphs {
		for _, line := range commentLines(paragraph) {
			f.Line("%s//%s", separator, line)
			separator = ""
		}
		if strings.TrimSpace(paragraph) != "" {
			separator = "//\n"
		}
	}
}

func (f *File) isEmpty() bool { return f.body.Len() == 0 && f.PackageDoc == "" }
