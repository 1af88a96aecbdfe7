package conjureir

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/diag"
)

// Read returns the definition in an IR file, or nil if the diagnostics hold an error.
// It reports all errors of one stage: syntax, shape, references or meaning.
func Read(text string) (*Definition, diag.List) {
	var diagnostics diag.List
	root := parse(text, &diagnostics)
	if root == nil {
		return nil, diagnostics
	}
	file := object{root, &diagnostics}
	if version := file.members["version"]; version == nil {
		diagnostics.Errorf(root.pos, `this is not Conjure IR, which is an object with a "version"; make one with "conjure compile"`)
		return nil, diagnostics
	} else if version.kind != '0' || version.text != "1" {
		diagnostics.Errorf(version.pos, "this version of Conjure IR is not supported; only version 1 is")
		return nil, diagnostics
	}
	r := new(reader)
	c := &checker{Definition: &Definition{
		Types:    each(file, "types", r.declaration),
		Errors:   each(file, "errors", r.declaredError),
		Services: each(file, "services", r.service),
	}, uses: r.uses, diagnostics: &diagnostics}
	for _, stage := range []func(){c.link, c.resolveAliases, c.checkMeaning} {
		if !diagnostics.HasErrors() {
			stage()
		}
	}
	if diagnostics.HasErrors() {
		return nil, diagnostics.Sorted()
	}
	return c.Definition, diagnostics.Sorted()
}

// reader turns JSON into the model, checking its shape alone.
type reader struct {
	// uses holds every Type that was read.
	uses []*Type
}

func (r *reader) declaration(o object) *Declaration {
	kind := o.oneOf("type", "alias", "enum", "object", "union")
	if kind == "" {
		return nil
	}
	o = o.object(kind)
	d := &Declaration{Kind: Kind(kind), Name: o.name("typeName"), Docs: o.docs(), pos: o.posOf("typeName")}
	switch d.Kind {
	case Alias:
		d.Target = r.typeOf(o.object("alias"))
	case Enum:
		d.Members = each(o, "values", func(o object) *Member { return member(o, "value") })
	case Object:
		d.Members = each(o, "fields", r.field)
	default:
		d.Members = each(o, "union", r.field)
	}
	return d
}

func member(o object, key string) *Member {
	return &Member{Name: o.word(key), Docs: o.docs(), Deprecated: o.optionalText("deprecated"), pos: o.posOf(key)}
}

func (r *reader) field(o object) *Member {
	field := member(o, "fieldName")
	field.Type = r.typeOf(o.object("type"))
	return field
}

func (r *reader) typeOf(o object) *Type {
	t := &Type{pos: o.pos}
	kind := o.oneOf("type", "primitive", "optional", "list", "set", "map", "reference", "external")
	switch kind {
	case "":
	case "primitive":
		t.Kind = Kind(strings.ToLower(o.oneOf(kind,
			"ANY", "BEARERTOKEN", "BINARY", "BOOLEAN", "DATETIME", "DOUBLE", "INTEGER", "RID", "SAFELONG", "STRING", "UUID")))
	case "reference":
		t.reference = o.name(kind)
		t.pos = o.posOf(kind)
	case "external":
		return r.typeOf(o.object(kind).object("fallback"))
	case "map":
		entries := o.object(kind)
		t.Kind = Map
		t.Key = r.typeOf(entries.object("keyType"))
		t.Item = r.typeOf(entries.object("valueType"))
	default:
		t.Kind = Kind(kind)
		t.Item = r.typeOf(o.object(kind).object("itemType"))
	}
	r.uses = append(r.uses, t)
	return t
}

func (r *reader) declaredError(o object) *Error {
	return &Error{
		Name: o.name("errorName"), Namespace: o.word("namespace"), Docs: o.docs(), pos: o.posOf("errorName"),
		Code: o.oneOf("code", "PERMISSION_DENIED", "INVALID_ARGUMENT", "NOT_FOUND", "CONFLICT", "REQUEST_ENTITY_TOO_LARGE",
			"FAILED_PRECONDITION", "INTERNAL", "TIMEOUT", "CUSTOM_CLIENT", "CUSTOM_SERVER"),
		Safe: each(o, "safeArgs", r.field), Unsafe: each(o, "unsafeArgs", r.field),
	}
}

func (r *reader) service(o object) *Service {
	return &Service{Name: o.name("serviceName"), Docs: o.docs(), Endpoints: each(o, "endpoints", r.endpoint), pos: o.posOf("serviceName")}
}

func (r *reader) endpoint(o object) *Endpoint {
	e := &Endpoint{
		Name: o.word("endpointName"), Method: o.oneOf("httpMethod", "GET", "POST", "PUT", "DELETE"), Path: plainPath(o.word("httpPath")),
		Arguments: each(o, "args", r.argument), MaxBodyBytes: sizeLimit(o), Docs: o.docs(), Deprecated: o.optionalText("deprecated"),
		pos: o.posOf("endpointName"), pathPos: o.posOf("httpPath"),
	}
	if o.has("returns") {
		e.Result = r.typeOf(o.object("returns"))
	}
	if o.has("auth") {
		auth := o.object("auth")
		switch auth.oneOf("type", "header", "cookie") {
		case "header":
			e.HeaderAuth = true
		case "cookie":
			e.Cookie = auth.object("cookie").word("cookieName")
		}
	}
	return e
}

var (
	lastWildcard  = regexp.MustCompile(`(:\.[+*]|\*)\}$`)
	innerWildcard = regexp.MustCompile(`(:\.[+*]|\*)\}`)
)

// plainPath rewrites the parameters that may hold slashes. Clients escape those,
// so only at the end of a path is there a need to match them bare.
func plainPath(path string) string {
	return innerWildcard.ReplaceAllLiteralString(lastWildcard.ReplaceAllLiteralString(path, "...}"), "}")
}

var sizeSyntax = regexp.MustCompile(`^\s*([1-9][0-9]{0,8})\s*(?:([kmg])(i?))?b?\s*$`)

// sizeLimit reads a tag such as "server-limit-request-size: 10mb".
func sizeLimit(endpoint object) (limit int64) {
	for _, tag := range endpoint.list("tags", '"') {
		size, isLimit := strings.CutPrefix(tag.text, "server-limit-request-size:")
		if !isLimit {
			continue
		}
		parts := sizeSyntax.FindStringSubmatch(strings.ToLower(size))
		if parts == nil {
			endpoint.diagnostics.Errorf(tag.pos, "%.40q is not a size; write one such as 500b, 10kb or 2mib", strings.TrimSpace(size))
			continue
		}
		base := 1000.0
		if parts[3] != "" {
			base = 1024
		}
		limit, _ = strconv.ParseInt(parts[1], 10, 64) // At most nine digits.
		limit *= int64(math.Pow(base, map[string]float64{"k": 1, "m": 2, "g": 3}[parts[2]]))
	}
	return limit
}

func (r *reader) argument(o object) *Argument {
	a := &Argument{Name: o.word("argName"), Type: r.typeOf(o.object("type")), Docs: o.docs(), pos: o.posOf("argName")}
	place := o.object("paramType")
	a.Place = Place(place.oneOf("type", "body", "header", "path", "query"))
	a.ID = a.Name
	if a.Place == InHeader || a.Place == InQuery {
		a.ID = place.object(string(a.Place)).word("paramId")
	}
	return a
}
