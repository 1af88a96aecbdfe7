package snapshot

import (
	"fmt"
	"maps"
	"slices"

	"github.com/google/jsonschema-go/jsonschema"
)

// direction is the way that a value travels. A service may take more than it did, and send less.
type direction bool

const (
	request  direction = true
	response direction = false
)

// values compares the schemas of one parameter or body.
type values struct {
	*comparison
	direction          direction
	subject            string
	ignoresUnknownKeys bool

	// waiting makes the search go by depth, and seen lets it meet each pair of types once. So
	// it ends on recursive types, and a change has the shortest path that leads to it.
	waiting []pair
	seen    map[[2]*jsonschema.Schema]bool
}

// pair is a value before and after, at a path such as lines[].quantity.
type pair struct {
	path    string
	was, is *jsonschema.Schema
}

func (c *comparison) values(d direction, subject string) *values {
	return &values{comparison: c, direction: d, subject: subject, seen: map[[2]*jsonschema.Schema]bool{}}
}

// widened notes a change that lets more values pass, which breaks the reader of a response.
func (v *values) widened(path, format string, args ...any) {
	v.changed(v.direction == response, path, format, args...)
}

// narrowed notes a change that lets fewer values pass, which breaks the sender of a request.
func (v *values) narrowed(path, format string, args ...any) {
	v.changed(v.direction == request, path, format, args...)
}

func (v *values) changed(breaking bool, path, format string, args ...any) {
	place := v.subject
	if path != "" {
		place += ": " + path
	}
	v.note(breaking, "%s %s", place, fmt.Sprintf(format, args...))
}

func (v *values) compareContents(was, is Content) {
	v.compare(was.Schema, is.Schema)
	v.enqueue("[]", was.ItemSchema, is.ItemSchema)
	v.run()
}

func (v *values) compare(was, is *jsonschema.Schema) {
	v.enqueue("", was, is)
	v.run()
}

func (v *values) enqueue(path string, was, is *jsonschema.Schema) {
	if was != nil && is != nil {
		v.waiting = append(v.waiting, pair{path, was, is})
	}
}

func (v *values) run() {
	for len(v.waiting) > 0 {
		next := v.waiting[0]
		v.waiting = v.waiting[1:]
		v.comparePair(next.path, v.before.view(next.was), v.after.view(next.is))
	}
}

func (v *values) comparePair(path string, was, is view) {
	switch wasType, isType := was.typeName(), is.typeName(); {
	case wasType == isType:
	case isType == anyType:
		v.widened(path, "changed from %s to %s", wasType, isType)
		return
	case wasType == anyType:
		v.narrowed(path, "changed from %s to %s", wasType, isType)
		return
	default:
		v.changed(true, path, "changed from %s to %s", wasType, isType)
		return
	}
	switch {
	case is.isNullable && !was.isNullable:
		v.widened(path, "may now be null")
	case was.isNullable && !is.isNullable:
		v.narrowed(path, "may no longer be null")
	}
	v.compareDefaults(path, was.defaultValue, is.defaultValue)
	types := [2]*jsonschema.Schema{was.Schema, is.Schema}
	if v.seen[types] {
		return
	}
	v.seen[types] = true
	v.compareRules(path, was.Schema, is.Schema)
	v.compareFields(path, was.Schema, is.Schema)
	v.compareVariants(path, was, is)
	v.enqueue(path+"[]", was.Items, is.Items)
	v.enqueue(join(path, "*"), was.mapValues(), is.mapValues())
	v.enqueue(join(path, "(key)"), was.mapKeys(), is.mapKeys())
}

func join(path, name string) string {
	if path == "" {
		return name
	}
	return path + "." + name
}

func (v *values) compareFields(path string, was, is *jsonschema.Schema) {
	for _, name := range namesIn(was.Properties, is.Properties) {
		field := join(path, name)
		before, after := was.Properties[name], is.Properties[name]
		wasRequired, isRequired := slices.Contains(was.Required, name), slices.Contains(is.Required, name)
		switch {
		case after == nil:
			v.changed(v.direction == response || !v.ignoresUnknownKeys, field, "removed")
		case before == nil && isRequired && v.direction == request:
			v.changed(true, field, "added, and required")
		case before == nil:
			v.changed(false, field, "added")
		case isRequired && !wasRequired:
			v.narrowed(field, "is now %s", choose(v.direction == request, "required", "always sent"))
		case wasRequired && !isRequired:
			v.widened(field, "is now optional")
		}
		v.enqueue(field, before, after)
	}
}

func (v *values) compareVariants(path string, was, is view) {
	before, after := was.variants(), is.variants()
	for _, name := range namesIn(before, after) {
		switch {
		case after[name] == nil:
			v.narrowed(path, "lost the variant %s", name)
		case before[name] == nil:
			v.widened(path, "gained the variant %s", name)
		}
		v.enqueue(path+"("+name+")", before[name], after[name])
	}
}

func namesIn(a, b map[string]*jsonschema.Schema) []string {
	names := slices.AppendSeq(slices.Collect(maps.Keys(a)), maps.Keys(b))
	slices.Sort(names)
	return slices.Compact(names)
}
