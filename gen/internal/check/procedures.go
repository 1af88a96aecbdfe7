package check

import (
	"maps"
	"regexp"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/syntax"
)

var apiVersion = regexp.MustCompile(`^\.*[\w-][\w.-]*$`)

func (c *checker) procedures(sources []*syntax.Procedure) {
	names := namespace{}
	for _, source := range sources {
		c.claim(names, "procedure", source.Name)
		c.schema.Procedures = append(c.schema.Procedures, c.procedure(source))
	}
}

func (c *checker) procedure(source *syntax.Procedure) *model.Procedure {
	args := &model.Record{Decl: decl(source.Name, "")}
	c.addFields(args, source.Args, onArgument)
	p := &model.Procedure{
		Decl:          decl(source.Name, c.takeParams(source, args)),
		Mutation:      source.Mutation,
		Args:          args.Fields,
		Result:        c.resolve(source.Result, onProcedure),
		Status:        200,
		StreamRequest: hasAttribute(source.Attributes, "@stream_request"),
	}
	within := scope{record: args, procedure: p}
	for _, a := range c.admit(source.Attributes, onProcedure) {
		switch a.Name.Text {
		case "@allow", "@deny":
			addRule(&p.Policy, a, c.rule(within, a, c.only(a)))
		case "@authorize":
			c.authorize(within, a)
		default:
			c.procedureAttribute(p, a)
		}
	}
	return p
}

// takeParams moves each "@param name text" line to its argument, and returns
// the rest of the doc comment.
func (c *checker) takeParams(source *syntax.Procedure, args *model.Record) string {
	var rest []string
	params := map[*model.Field][]string{}
	for line := range strings.SplitSeq(source.Doc, "\n") {
		words := strings.Fields(line)
		if len(words) < 2 || words[0] != "@param" {
			rest = append(rest, line)
			continue
		}
		if arg := c.fields[args][words[1]]; arg != nil {
			params[arg] = append(params[arg], strings.Join(words[2:], " "))
		} else if source.Result != nil {
			hint := c.suggester.Hint(words[1], maps.Keys(c.fields[args]), "")
			c.Warnf(args.Pos, "the doc comment of %s describes %q, which is not an argument%s", args.Name, words[1], hint)
		}
	}
	for arg, lines := range params {
		arg.Doc = strings.TrimSpace(arg.Doc + "\n" + strings.Join(lines, "\n"))
	}
	return strings.TrimSpace(strings.Join(rest, "\n"))
}

func (c *checker) procedureAttribute(p *model.Procedure, a *syntax.Attribute) {
	pos := a.Name.Pos
	switch a.Name.Text {
	case "@status":
		p.Status = c.status(a)
	case "@stream":
		p.Stream = true
		if !p.Result.List && p.Result.Kind != model.KindInvalid {
			c.Errorf(pos, "@stream needs a list as the result, and %s returns %s", p.Name, p.Result)
		}
	case "@stream_request":
		if len(p.Args) != 1 || !p.Args[0].Type.List && p.Args[0].Type.Kind != model.KindInvalid {
			c.Errorf(pos, "@stream_request needs a procedure whose one argument is a list")
		}
	case "@envelope":
		p.Envelope = c.envelope(a)
	case "@no_rate_limit":
		p.NoRateLimit = true
		if !c.hasExtension("rate_limit") {
			c.Errorf(pos, "@no_rate_limit needs the block `extension rate_limit {}`")
		}
	case "@no_idempotency":
		p.NoIdempotency = true
	case "@api_version":
		var ok bool
		p.APIVersion, ok = c.text(c.only(a))
		if ok && !apiVersion.MatchString(p.APIVersion) {
			c.Errorf(pos, `%q cannot be a version; use letters, digits, ".", "-" and "_", as in "v2"`, p.APIVersion)
		}
	case "@deprecated":
		p.Deprecated = true
		if len(a.Args) > 0 {
			text, _ := c.text(c.only(a))
			p.Deprecation = strings.Join(strings.Fields(text), " ") // It goes into a header.
		}
	case "@isolation":
		if level, ok := c.text(c.only(a)); ok {
			p.Isolation = strings.ToLower(strings.Join(strings.Fields(level), "_"))
			name := syntax.Name{Text: p.Isolation, Pos: a.Args[0].Value.Start()}
			c.oneOf("isolation level", name, "read_committed", "repeatable_read", "serializable")
		}
	}
}

func (c *checker) status(a *syntax.Attribute) int {
	status, ok := c.integer(c.only(a))
	if ok && (status < 200 || status > 299) {
		c.Errorf(a.Args[0].Value.Start(), "@status must be from 200 to 299, not %d", status)
	}
	if c.schema.Transport == model.RPC {
		c.Errorf(a.Name.Pos, "@status is for REST, and this schema has `transport rpc`")
	}
	return int(status)
}

func (c *checker) authorize(within scope, a *syntax.Attribute) {
	args, _, ok := c.arguments(a, 3)
	if !ok {
		return
	}
	name, isName := label(args[0])
	path, isPath := args[2].(*syntax.Path)
	if !isName || !isPath {
		c.malformed(a)
		return
	}
	target := c.modelNamed(name)
	action, ok := c.choice(args[1], "action", "detail", "read", "update", "delete")
	key := c.argValue(within, path)
	if target == nil || target.ID == nil || target.ID.Type.Kind == model.KindInvalid || key == nil || !ok {
		return
	}
	if got, want := key.Type(), target.ID.Type; got.List || got.Kind != want.Kind || got.Enum != want.Enum {
		c.Errorf(path.Start(), "%s is %s, but the key of %s is %s", a.Args[2].Text, got, target.Name, want)
	}
	if action == "read" {
		action = "detail"
	}
	within.procedure.Authorizations = append(within.procedure.Authorizations, model.Authorization{
		Model: target, Action: ruleActions[action][0], Key: key, Text: a.Text, Pos: a.Name.Pos,
	})
}
