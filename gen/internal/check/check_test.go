package check_test

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/gen/internal/check"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/internal/testenv"
)

func mustCheck(t *testing.T, text string) *model.Schema {
	t.Helper()
	schema, diagnostics := check.Source(text)
	if len(diagnostics) > 0 {
		t.Fatalf("%s\n%v", text, diagnostics)
	}
	return schema
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s = %+v, want %+v", what, got, want)
	}
}

func fieldList(fields []*model.Field, keep func(*model.Field) bool) string {
	var parts []string
	for _, field := range fields {
		if keep == nil || keep(field) {
			parts = append(parts, field.Name+" "+field.Type.String())
		}
	}
	return strings.Join(parts, ", ")
}

func TestModel(t *testing.T) {
	schema := mustCheck(t, `
/// A post.
///
/// It has two paragraphs.
model BlogEntry {
  @use(Owned, Stamped)
  id Cuid @id @default(cs_cuid( ))
  /// Discarded, for a blank line follows.

  title String @length(max: 9) @email /// not the next field's
  secret Bytes? @server_only
  /// Counts updates.
  version Int @version
  embedding Vector(3)
  @@paged
  @@envelope(optional)
  @@unique([title, ownerId])
}
mixin Stamped {
  ownerId String
  title Int
  at DateTime @readonly
}
mixin Owned {
  ownerId Int @default(auth().id)
  owner User @relation(fields:[ownerId],references:[id], onDelete: Cascade)
}
extension pgvector { }
`+prelude)
	m := schema.Models[0]
	user := schema.Models[1]
	equal(t, "doc", m.Doc, "A post.\n\nIt has two paragraphs.")
	equal(t, "segment", m.Segment(), "blog_entries")
	equal(t, "fields", fieldList(m.Fields, nil),
		"ownerId Int, owner User, at DateTime, id Cuid, title String, secret Bytes?, version Int, embedding Vector(3)")
	equal(t, "create input", fieldList(m.Fields, (*model.Field).InCreate), "title String, embedding Vector(3)")
	equal(t, "update input", fieldList(m.Fields, (*model.Field).InUpdate), "ownerId Int, title String, embedding Vector(3)")
	equal(t, "documented", fieldList(m.Fields, func(f *model.Field) bool { return f.Doc != "" }), "version Int")
	equal(t, "key's default", m.ID.Default.Text, "cs_cuid()")
	equal(t, "version", m.Version.Name, "version")
	equal(t, "auth default", m.Fields[0].Default.Auth.Path, model.Path{schema.Auth.Fields[0]})
	equal(t, "relation", *m.Fields[1].Relation, model.Relation{Local: m.Fields[0], Remote: user.ID, OnDelete: "Cascade"})
	equal(t, "validators", m.Fields[4].Validators, []model.Validator{{Kind: model.Length, Max: new(int64(9))}, {Kind: model.Email}})
	equal(t, "unique", fieldList(m.Uniques[0], nil), "title String, ownerId Int")
	equal(t, "paged", m.Paged, true)
	equal(t, "envelope", m.Envelope, model.EnvelopeOptional)
}

func TestSegment(t *testing.T) {
	for name, want := range map[string]string{
		"Day": "days", "Category": "categories", "Status": "statuses", "Box": "boxs", "APIKey": "a_p_i_keys", "User_Group": "user__groups",
	} {
		equal(t, name, mustCheck(t, "model "+name+" { id Int @id }").Models[0].Segment(), want)
	}
}

func TestProcedure(t *testing.T) {
	schema := mustCheck(t, prelude+`
/// Finds users.
/// @param page Which page.
mutation procedure find(
  /// What to look for.
  text: String? @length(min: 1), // a comment
  page: PageInput,
  query: FindMany<User>,
  args: Input,
): Page<User> @status(202)

  // A comment between attributes.
  @api_version("v2.1") @deprecated("use "search" (soon)")
  @isolation("Read Committed")
  @envelope(required)
  @authorize(User, read, postId)
`)
	p := schema.Procedures[0]
	equal(t, "arguments", fieldList(p.Args, nil), "text String?, page PageInput, query FindMany<User>, args Input")
	equal(t, "docs", []string{p.Doc, p.Args[0].Doc, p.Args[1].Doc}, []string{"Finds users.", "What to look for.", "Which page."})
	equal(t, "validators", len(p.Args[0].Validators), 1)
	equal(t, "attributes",
		[]any{p.Mutation, p.Result.String(), p.Status, p.APIVersion, p.Deprecation, p.Isolation, p.Envelope},
		[]any{true, "Page<User>", 202, "v2.1", `use "search" (soon)`, "read_committed", model.EnvelopeRequired})
	equal(t, "authorized action", p.Authorizations[0].Action, model.Detail)
	equal(t, "authorized key", show(p.Authorizations[0].Key), "arg:args.postId")
}

func TestKeywordsCanNameFields(t *testing.T) {
	schema := mustCheck(t, "extension pgvector {}\ntype T\n{\n model Int\n type T?\n view Int\n from Int\n procedure Vector(2)\n transport Int\n mutation Int\n mcp Int\n auth Int\n größe Int\n}\nenum E {\n transport\n rest\n mutation\n procedure\n}")
	equal(t, "variants", len(schema.Enums[0].Variants), 4)
	equal(t, "fields", len(schema.Types[0].Fields), 10)
}

func TestPatternsAreTakenAsTheyStand(t *testing.T) {
	for _, pattern := range []string{`^https?://\S+$`, `^[^"]+$`, `a\"b`, `\\`, `[(]`, `("a"|'b') @x`, `^\d{3} \)$`, "`", ""} {
		for _, tail := range []string{"", ` @regex("z") // "quoted")`} {
			schema := mustCheck(t, inModel(`a String @regex("`+pattern+`")`+tail))
			equal(t, "pattern", schema.Models[0].Fields[1].Validators[0].Pattern, pattern)
		}
	}
}

func TestTextThatIsNotOurs(t *testing.T) {
	schema := mustCheck(t, "// caf\xe9\nmcp {\n it's { raw }\n}\ndatasource d {\n url = \"postgres://h/db\"\n}\n"+inView(`
id Int @id
@@server_sql("""
  SELECT id // not a comment
}
model X { FROM "users"""")
@@embedded_sql("SELECT COUNT("id") FROM "users"")`)+"model M {\n id Int @id\n a DateTime @default(now( )+interval '1 day')\n}")
	equal(t, "default", schema.Models[1].Fields[1].Default.Text, "now() + interval '1 day'")
}

// show writes a condition or a value so that its structure can be compared.
func show(e any) string {
	join := func(terms []model.Expr) string {
		var parts []string
		for _, term := range terms {
			parts = append(parts, show(term))
		}
		return strings.Join(parts, ", ")
	}
	dotted := func(path model.Path) string {
		var names []string
		for _, field := range path {
			names = append(names, field.Name)
		}
		return strings.Join(names, ".")
	}
	switch e := e.(type) {
	case *model.And:
		return "and(" + join(e.Terms) + ")"
	case *model.Or:
		return "or(" + join(e.Terms) + ")"
	case *model.Compare:
		return show(e.Left) + map[bool]string{false: " == ", true: " != "}[e.Negated] + show(e.Right)
	case *model.HasRole:
		return show(e.Claim) + " is " + e.Role
	case *model.AuthValue:
		return "auth:" + dotted(e.Path)
	case *model.ArgValue:
		return "arg:" + dotted(e.Path)
	case *model.RowValue:
		parts := []string{"row:" + dotted(e.Path)}
		for _, quantifier := range e.Quantifiers {
			parts = append(parts, string(quantifier))
		}
		return strings.Join(parts, "/")
	case *model.Literal:
		return fmt.Sprint(e.Of, ":", map[model.Kind]any{model.KindBoolean: e.Bool, model.KindInt: e.Int, model.KindString: e.Text, model.KindEnum: e.Text}[e.Of.Kind])
	}
	return fmt.Sprintf("%T%v", e, e)[len("*model."):]
}

func TestModelRules(t *testing.T) {
	for condition, want := range map[string]string{
		"true":                        "Const&{true}",
		"null==auth ( )":              "SignedIn&{false}",
		"auth() != null":              "SignedIn&{true}",
		"auth().isSystem()":           "IsSystem&{}",
		"hasRole('a')":                "auth:role is a",
		"auth().admin":                "auth:admin == Boolean:true",
		"'a) || (b' != auth().role":   "auth:role != String:a) || (b",
		"-5 == id":                    "row:id == Int:-5",
		"draft == kind":               "row:kind == Kind:draft",
		"kind != 'final'":             "row:kind != Kind:final",
		"auth().id == ownerId":        "auth:id == row:ownerId",
		"auth() == owner":             "row:ownerId == auth:id",
		"owner != auth()":             "row:ownerId != auth:id",
		"fans.none.banned":            "row:fans.banned/none == Boolean:true",
		"true || false && id == 1":    "or(Const&{true}, and(Const&{false}, row:id == Int:1))",
		"(true ||\nfalse) && id == 1": "and(or(Const&{true}, Const&{false}), row:id == Int:1)",
	} {
		expr := mustCheck(t, inRule(condition)).Models[0].Policies[model.List].Allow[0].Expr
		equal(t, condition, show(expr), want)
		equal(t, condition+" reads a row", expr.Reads().Has(model.Row), strings.Contains(want, "row:"))
	}
}

func TestProcedureRules(t *testing.T) {
	for _, test := range []struct {
		text, want string
		reads      model.Inputs
	}{
		{"(args: Input): Int @deny(postId == auth().id)", "arg:args.postId == auth:id", model.Arguments},
		{"(args: Input, postId: Int): Int @deny(postId != args.postId)", "arg:postId != arg:args.postId", model.Arguments},
		{"(u: User): Int @deny(u.banned)", "arg:u.banned == Boolean:true", model.Arguments},
		{"(k: Kind, draft: Kind): Int @deny(k == draft)", "arg:k == arg:draft", model.Arguments},
		{"(us: User[]): Int @deny(auth() == null) @stream_request", "SignedIn&{false}", 0},
		{"(us: User[]): Int @deny(us.banned) @stream_request", "arg:us.banned == Boolean:true", model.Arguments | model.StreamArgument},
	} {
		expr := mustCheck(t, prelude+"procedure p"+test.text).Procedures[0].Policy.Deny[0].Expr
		equal(t, test.text, show(expr), test.want)
		equal(t, test.text+" reads", expr.Reads(), test.reads)
	}
}

func TestRoleMayBeTheActors(t *testing.T) {
	rule := func(auth string) *model.HasRole {
		schema := mustCheck(t, "type Actor { role String }\nauth A {\n"+auth+"\n}\nprocedure p(): Int @allow(hasRole('a'))")
		return schema.Procedures[0].Policy.Allow[0].Expr.(*model.HasRole)
	}
	actor := rule("actor Actor")
	both := rule("actor Actor?\nrole String?")
	equal(t, "claims", []string{show(actor.Claim), show(both.Claim), show(both.Fallback)},
		[]string{"auth:actor.role", "auth:role", "auth:actor.role"})
	equal(t, "fallback", actor.Fallback, nil)
}

func TestRulesReachTheirActions(t *testing.T) {
	m := mustCheck(t, inModel("@@allow( 'read' ,auth( )!=null )\n@@deny(\"all\", false)\n@@allow(\"delete\", true)")).Models[0]
	var allows, denies []int
	for _, policy := range m.Policies {
		allows = append(allows, len(policy.Allow))
		denies = append(denies, len(policy.Deny))
	}
	equal(t, "allow rules", allows, []int{1, 1, 0, 0, 1})
	equal(t, "deny rules", denies, []int{1, 1, 1, 1, 1})
	equal(t, "text", m.Policies[model.Detail].Allow[0].Text, "@@allow('read', auth() != null)")
}

func TestCrateStackSchemas(t *testing.T) {
	reasons := map[string]string{
		"duplicate_field": "duplicate field", "duplicate_model": "duplicate declaration", "malformed_policy": "is not closed",
		"status_out_of_range": "200 to 299", "status_under_rpc": "is for REST", "relation": "has no field",
	}
	paths, _ := filepath.Glob(filepath.Join(testenv.Vectors(t, "cstack"), "*valid", "*.cstack"))
	if len(paths) == 0 {
		t.Fatal("no schemas among the vectors")
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		_, diagnostics := check.Source(string(text))
		if filepath.Base(filepath.Dir(path)) == "valid" {
			equal(t, path, fmt.Sprint(diagnostics), "[]")
			continue
		}
		equal(t, path+" is refused", diagnostics.HasErrors(), true)
		for name, reason := range reasons {
			if strings.Contains(filepath.Base(path), name) && !strings.Contains(fmt.Sprint(diagnostics), reason) {
				t.Errorf("%s: got %v, want %q", path, diagnostics, reason)
			}
		}
	}
}

func BenchmarkSource(b *testing.B) {
	for _, target := range []string{"Model", "Mistyped"} {
		for _, count := range []int{100, 1000, 10000} {
			var text strings.Builder
			for i := range count {
				fmt.Fprintf(&text, `model Model%d {
  id Int @id
  name String @length(min: 1, max: 64)
  nextId Int
  next %s%d @relation(fields: [nextId], references: [id])
  @@allow("all", auth() != null && next.name == "a")
}
`, i, target, (i+1)%count)
			}
			b.Run(fmt.Sprint(target, "/", count), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if schema, _ := check.Source(text.String()); (schema != nil) != (target == "Model") {
						b.Fatal("wrong result")
					}
				}
			})
		}
	}
}

func TestNoSlipOfOneKeyDropsARuleSilently(t *testing.T) {
	const text = `model M {
  id Int @id
  name String @regex("a")
  @@deny("delete", true)
}
procedure p(id: Int): Int
  @deprecated("soon")
  @deny(true)
  @authorize(M, read, id)
`
	for i := range len(text) {
		slips := []string{text[:i] + text[i+1:]}
		for _, key := range "x \n@\"'(){},./" {
			slips = append(slips, text[:i]+string(key)+text[i:], text[:i]+string(key)+text[i+1:])
		}
		for _, slip := range slips {
			schema, _ := check.Source(slip)
			if schema == nil {
				continue
			}
			p := schema.Procedures[0]
			if len(schema.Models[0].Policies[model.Delete].Deny) != 1 || len(p.Policy.Deny) != 1 || len(p.Authorizations) != 1 {
				t.Errorf("a rule is lost with no error:\n%s", slip)
			}
		}
	}
}
