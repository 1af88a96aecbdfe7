package check

import (
	"slices"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/diag"
	"github.com/cratewire/cratewire/gen/internal/syntax"
)

// place is a set of the places where an attribute or a type can appear.
type place int

const (
	onModelField place = 1 << iota
	onMixinField
	onTypeField
	onAuthField
	onViewField
	onArgument
	onModel
	onView
	onProcedure

	onStoredField = onModelField | onMixinField
	onInput       = onStoredField | onTypeField | onArgument
	onField       = onInput | onAuthField | onViewField
)

func (p place) String() string {
	return map[place]string{
		onModelField: "a model's field", onMixinField: "a mixin's field", onTypeField: "a type's field",
		onAuthField: "an auth field", onViewField: "a view's field", onArgument: "an argument",
		onModel: "a model", onView: "a view", onProcedure: "a procedure",
	}[p]
}

// attributeSpec says where an attribute can appear and how it is written.
type attributeSpec struct {
	places  place
	example string // with arguments; empty if it takes none
	repeats bool
	strict  bool // out of place it is an error, and not merely without effect
}

var attributeSpecs = map[string]attributeSpec{
	"@id":          {places: onModelField | onViewField},
	"@unique":      {places: onStoredField | onViewField},
	"@version":     {places: onStoredField},
	"@readonly":    {places: onStoredField | onViewField},
	"@server_only": {places: onStoredField | onViewField, strict: true},
	"@pii":         {places: onField},
	"@sensitive":   {places: onField},
	"@custom":      {places: onTypeField, strict: true},
	"@db_enforce":  {places: onStoredField},
	"@default":     {places: onStoredField, example: "(false)"},
	"@relation":    {places: onStoredField, example: "(fields: [authorId], references: [id])"},
	"@rename":      {places: onStoredField, example: `(from = "old")`},
	"@from":        {places: onViewField, example: "(Model.field)", repeats: true},
	"@pb":          {strict: true},

	"@length":  {places: onInput, example: "(min: 1, max: 64)", repeats: true},
	"@range":   {places: onInput, example: "(min: 0, max: 100)", repeats: true},
	"@regex":   {places: onInput, example: `("^[a-z]+$")`, repeats: true},
	"@email":   {places: onInput},
	"@uri":     {places: onInput},
	"@iso4217": {places: onInput},

	"@use":          {places: onModel, example: "(Timestamps)", repeats: true, strict: true},
	"@@allow":       {places: onModel | onView, example: `("read", auth() != null)`, repeats: true, strict: true},
	"@@deny":        {places: onModel | onView, example: `("delete", auth() == null)`, repeats: true, strict: true},
	"@@paged":       {places: onModel},
	"@@stream":      {places: onModel},
	"@@envelope":    {places: onModel, example: "(required)", strict: true},
	"@@emit":        {places: onModel, example: "(created, updated, deleted)"},
	"@@audit":       {places: onModel, repeats: true},
	"@@soft_delete": {places: onModel, repeats: true},
	"@@subscribe":   {places: onModel, repeats: true},
	"@@retain":      {places: onModel, example: "(days: 30)"},
	"@@id":          {places: onModel, example: "([a, b])"},
	"@@unique":      {places: onModel, example: "([a, b])", repeats: true},
	"@@index":       {places: onModel, example: "([a], using: gin)", repeats: true},
	"@@rename":      {places: onModel, example: `(from = "old")`},

	"@@sql":          {places: onView, example: `("SELECT 1")`},
	"@@server_sql":   {places: onView, example: `("SELECT 1")`},
	"@@embedded_sql": {places: onView, example: `("SELECT 1")`},
	"@@materialized": {places: onView},
	"@@no_unique":    {places: onView},

	"@allow":          {places: onProcedure, example: "(auth() != null)", repeats: true, strict: true},
	"@deny":           {places: onProcedure, example: "(auth() == null)", repeats: true, strict: true},
	"@authorize":      {places: onProcedure, example: "(Post, update, args.postId)", repeats: true, strict: true},
	"@envelope":       {places: onProcedure, example: "(required)", strict: true},
	"@status":         {places: onProcedure, example: "(202)"},
	"@stream":         {places: onProcedure},
	"@stream_request": {places: onProcedure},
	"@no_rate_limit":  {places: onProcedure},
	"@no_idempotency": {places: onProcedure, repeats: true},
	"@api_version":    {places: onProcedure, example: `("v2")`},
	"@deprecated":     {places: onProcedure, example: `("use search")`},
	"@isolation":      {places: onProcedure, example: `("serializable")`},
}

// admit returns the attributes that mean something where they are, and
// reports the others.
func (c *checker) admit(attributes []*syntax.Attribute, where place) []*syntax.Attribute {
	var admitted []*syntax.Attribute
	seen := map[string]bool{}
	for _, a := range attributes {
		name := a.Name.Text
		spec, known := attributeSpecs[name]
		switch {
		case a.Broken:
		case spec.places&where == 0:
			c.refuse(a, where, known)
		case seen[name] && !spec.repeats:
			c.Errorf(a.Name.Pos, "%s is repeated; keep one", name)
		case spec.example == "" && len(a.Args) > 0:
			c.Errorf(a.Name.Pos, "%s takes no arguments", name)
			admitted = append(admitted, a)
		default:
			admitted = append(admitted, a)
		}
		seen[name] = true
	}
	return admitted
}

// refuse reports an attribute that is unknown or out of place. That is only a
// warning, unless ignoring the attribute could leave something unprotected.
func (c *checker) refuse(a *syntax.Attribute, where place, known bool) {
	name := a.Name.Text
	pos := a.Name.Pos
	bare := strings.TrimLeft(name, "@")
	for _, other := range []string{"@" + bare, "@@" + bare} {
		if attributeSpecs[other].places&where != 0 {
			c.Errorf(pos, "on %s, %s is written %s%s", where, name, other, attributeSpecs[other].example)
			return
		}
	}
	hint := c.suggester.Hint(name, func(yield func(string) bool) {
		for candidate, spec := range attributeSpecs {
			if spec.places&where != 0 && !yield(candidate) {
				return
			}
		}
	}, "")
	switch {
	case name == "@id" && where == onMixinField:
		c.Errorf(pos, "a mixin cannot hold @id; declare the key in each model")
	case name == "@@internal":
		c.Errorf(pos, "@@internal is not supported, and the route would stay open; close it with @@deny and the condition true")
	case attributeSpecs[name].strict:
		c.Errorf(pos, "%s cannot stand on %s", name, where)
	case where&(onModel|onView) != 0 && !strings.HasPrefix(name, "@@"):
		c.Errorf(pos, "%s cannot start a line in %s; a field's attributes stand on the field's line%s", name, where, hint)
	case known:
		c.Warnf(pos, "%s has no effect on %s", name, where)
	case looksLikeRule(a, where):
		c.Errorf(pos, "unknown attribute %s looks like a rule, which would not be enforced%s", name, hint)
	default:
		c.Warnf(pos, "unknown attribute %s is ignored%s", name, hint)
	}
}

// refuseAttributes reports attributes in a block that can have none.
func (c *checker) refuseAttributes(block *syntax.Block) {
	bodyIsIgnored := block.Keyword == "mcp" || block.Keyword == "extension"
	for _, a := range block.Attributes {
		if !a.Broken && (!bodyIsIgnored || looksLikeRule(a, onModel)) {
			c.Errorf(a.Name.Pos, "%s cannot stand here; only models and views have attributes of their own", a.Name.Text)
		}
	}
}

// looksLikeRule judges an attribute by its name and by its arguments. A field
// has no rules, so there a name such as @allow_empty is taken for something else.
func looksLikeRule(a *syntax.Attribute, where place) bool {
	name := strings.ToLower(strings.TrimLeft(a.Name.Text, "@"))
	for _, rule := range []string{"allow", "deny", "denied", "authorize", "envelope"} {
		if _, near := diag.Near(name, rule); near || where&onField == 0 && strings.Contains(name, rule) {
			return true
		}
	}
	if len(a.Args) == 2 {
		if action, ok := a.Args[0].Value.(*syntax.String); ok && ruleActions[action.Text] != nil {
			return true
		}
	}
	return slices.ContainsFunc(ruleFunctions, func(function string) bool { return strings.Contains(a.Text, function+"(") })
}
