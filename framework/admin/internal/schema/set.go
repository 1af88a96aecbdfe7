package schema

import (
	"cmp"
	"fmt"
	"path"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/internal/shape"
)

// RefPrefix leads from a document's root to its named schemas.
const RefPrefix = "#/components/schemas/"

// Set gathers the named types of one document. The zero value is empty.
type Set struct {
	components []*component
	byUse      map[use]*component
	// tags are those of the request that is being described.
	tags operation.Tags
}

type use struct {
	reflect.Type
	way
	// variant is set for the component of one variant of a union.
	variant string
}

type component struct {
	use
	name       string
	schema     *jsonschema.Schema
	references []*jsonschema.Schema
}

// refer returns a reference to a type's schema, which is built only once.
func (s *Set) refer(u use, build func() *jsonschema.Schema) *jsonschema.Schema {
	c := s.byUse[u]
	if c == nil {
		if s.byUse == nil {
			s.byUse = map[use]*component{}
		}
		c = &component{use: u}
		s.byUse[c.use] = c
		s.components = append(s.components, c)
		c.schema = build()
	}
	reference := &jsonschema.Schema{Ref: RefPrefix}
	c.references = append(c.references, reference)
	return reference
}

// AddTo names the gathered schemas, adds them to named, and completes every
// reference. Types that would share a name all take a longer one, so that none
// owes its name to the order of the routes.
func (s *Set) AddTo(named map[string]*jsonschema.Schema, refPrefix string) {
	withPackage := func(c *component) string { return legal(path.Base(c.PkgPath())) + "." + s.shortName(c) }
	withPath := func(c *component) string { return legal(c.PkgPath()+"."+c.Name()) + s.suffix(c) }
	for _, nameOf := range []func(*component) string{s.shortName, withPackage, withPath} {
		claims := map[string][]*component{}
		for _, c := range s.components {
			if c.name == "" {
				claims[nameOf(c)] = append(claims[nameOf(c)], c)
			}
		}
		for name, claimants := range claims {
			if len(claimants) == 1 && named[name] == nil {
				claimants[0].name = name
				named[name] = claimants[0].schema
			}
		}
	}
	for _, c := range s.components {
		if c.name == "" {
			c.name = FreeName(s.shortName(c), named)
			named[c.name] = c.schema
		}
		for _, reference := range c.references {
			reference.Ref = refPrefix + c.name
		}
	}
}

var (
	qualifier  = regexp.MustCompile(`[^\[\],*]*\.|·\d+`)
	separators = regexp.MustCompile(`[^\pL\pN_]+`)
)

// shortName makes PageProduct of Page[example.com/shop.Product]. The types of our own
// protocols may name themselves.
func (s *Set) shortName(c *component) string {
	if own := shape.CallOnZero(c.Type, func(named interface{ OpenAPIName() string }) string { return named.OpenAPIName() }); own != "" {
		return PascalCase(own) + s.suffix(c)
	}
	return PascalCase(strings.ReplaceAll(qualifier.ReplaceAllString(c.Name(), ""), "[]", " List ")) + s.suffix(c)
}

func (s *Set) suffix(c *component) string {
	if c.variant != "" {
		return PascalCase(c.variant) + s.directionSuffix(c)
	}
	return s.directionSuffix(c)
}

// directionSuffix sets a request's form apart, where a response has the same type, and
// the trimmed form always.
func (s *Set) directionSuffix(c *component) string {
	switch {
	case c.Direction == Trimmed:
		return "Part"
	case c.Direction == Request && s.byUse[use{Type: c.Type, way: way{Direction: Response}}] != nil:
		return "Input"
	}
	return ""
}

// PascalCase joins the words of a text into a name that OpenAPI allows.
func PascalCase(text string) string {
	var name strings.Builder
	for _, word := range separators.Split(text, -1) {
		word = legal(word)
		if word != "" {
			name.WriteString(strings.ToUpper(word[:1]) + word[1:])
		}
	}
	return cmp.Or(name.String(), "Root")
}

// legal keeps to the characters that a component's name may have.
func legal(text string) string {
	var name strings.Builder
	for _, r := range text {
		switch {
		case r > '~':
			fmt.Fprintf(&name, "u%04x", r)
		case separators.MatchString(string(r)):
			name.WriteByte('.')
		default:
			name.WriteRune(r)
		}
	}
	return strings.Trim(name.String(), ".")
}

// FreeName returns name, with a number after it if it is taken.
func FreeName[V any](name string, taken map[string]V) string {
	candidate := name
	for n := 2; ; n++ {
		if _, isTaken := taken[candidate]; !isTaken {
			return candidate
		}
		candidate = name + strconv.Itoa(n)
	}
}
