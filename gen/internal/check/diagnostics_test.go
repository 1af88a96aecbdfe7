package check_test

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/cratewire/cratewire/gen/internal/check"
	"github.com/cratewire/cratewire/gen/internal/diag"
)

// A badSchema is a schema with » where its one diagnostic belongs, and a part of
// that diagnostic's message.
type badSchema struct{ schema, message string }

const prelude = `
auth Caller {
  id Int
  role String
  admin Boolean?
  groups String[]
}
enum Kind {
  draft
  final
}
type Input {
  postId Int
  price Decimal
}
model User {
  id Int @id
  name String
  banned Boolean
}
`

func inModel(lines string) string { return "model M {\nid Int @id\n" + lines + "\n}" + prelude }

func inRule(condition string) string {
	return inModel(`
ownerId Int
title String
note String?
kind Kind
owner User @relation(fields: [ownerId], references: [id])
fans User[] @relation(fields: [id], references: [id])
@@allow("read", ` + condition + `)`)
}

func onProcedure(lines string) string { return "procedure p(args: Input): Int\n" + lines + prelude }

func inView(lines string) string { return "view V from User {\n" + lines + "\n}" + prelude }

var syntaxErrors = []badSchema{
	{"»modl A {\n id Int @id\n}", `did you mean "model"?`},
	{"»}", "expected a declaration"},
	{"»# note", "a comment starts with //"},
	{"model» \n", "expected a name"},
	{"»model A {\n id Int @id\nmodel B {\n id Int @id\n}", "not closed"},
	{"»extension pgvector {\nmodel B {\n id Int @id\n}", "not closed"},
	{"»type A {\n a Int\nprocedure p(): A", "not closed"},
	{"type A»\n a Int\n}", `expected "{"`},
	{"enum E {\n a», b\n}", "one variant on each line"},
	{"datasource d {\n url »5\n}", `expected "="`},
	{"view V »{\n}", `expected "from"`},
	{"transport rest »now", "expected the end of the line"},
	{"model A {\n id»\n}", `expected a type after "id"`},
	{inModel("name»: String"), "no colon"},
	{inModel("name String »unique"), "expected an attribute"},
	{inModel("tags String[]»?"), `one "?" or one "[]"`},
	{inModel("name String @length»(min: 1\nother Int"), "not closed"},
	{inModel(`name String @regex(»"abc)`), "no closing quote"},
	{inModel(`name String »@ unique`), "expected a name right after"},
	{inModel("n»\xe4me String"), "0xE4 is not UTF-8"},
	{inModel("/// caf»\xe9\nname String"), "0xE9 is not UTF-8"},
	{inModel("/// a»\x00b\nname String"), "U+0000"},
	{inModel("a String @default(x»\x01)"), "U+0001"},
	{"procedure p(a »Int): Int", `expected ":"`},
	{"procedure p(a: Int »b: Int): Int", `expected "," or ")"`},
	{"procedure p()»\n @allow(true)", "the type of the result"},
	{"procedure p():»\nprocedure q(): Int", "expected a type"},
	{"mutation »p(): Int", `expected "procedure"`},
}

var declarationErrors = []badSchema{
	{"»// to do", "declares nothing"},
	{"type T {}\ntransport »grpc", `unknown transport "grpc"`},
	{"transport rest\ntransport »rest\ntype T {}", "already set on line 1"},
	{"extension »pgvektor {}", `did you mean "pgvector"?`},
	{"datasource d {\n provider = »\"mysql\"\n}", "use postgresql, sqlite or none"},
	{"datasource d {\n provider = \"none\"\n}\nmodel »A { id Int @id }", "can have no models"},
	{"type A {}\nenum »A { x }", `duplicate declaration "A"; the first is on line 1`},
	{"auth A {}\nmixin »A {}", "duplicate declaration"},
	{"type »Page {}", "built-in"},
	{"type AbC {}\ntype »Ab_c {}", "same snake_case form, ab_c"},
	{"model Bus { id Int @id }\nmodel »Buse { id Int @id }", "same route, /buses"},
	{"enum »E {}", "no variants"},
	{"enum E {\n a\n »a\n}", "duplicate variant"},
	{"procedure p(): Int\nprocedure »p(): Int", "duplicate procedure"},
	{"procedure p(a: Int, »a: Int): Int", "duplicate argument"},
	{"type A { b B }\ntype B { »a A }", "without end"},
	{inModel("»id Int"), "duplicate field"},
	{inModel("userId Int\n»user_id Int"), "same snake_case form"},
	{inModel("»self String"), "reserved"},

	{inModel("a »Strng"), `did you mean "String"?`},
	{inModel("a »bool"), `did you mean "Boolean"?`},
	{inModel("a »Usr"), `did you mean "User"?`},
	{inModel("a »Caller"), "is the auth block"},
	{inModel("a »Input"), "cannot store"},
	{inModel("a »Int<User>"), "takes no parameter"},
	{inModel("a »Vector(3)"), "extension pgvector"},
	{inModel("a »Vector(0)"), "size above 0"},
	{inModel("a »Page<User>"), "only be the result"},
	{inModel("a »PageInput"), "only be an argument"},
	{"datasource d {}\n" + inModel("a »Kind[]"), "with a datasource"},
	{"mixin X {}\ntype T { a »X }", "is a mixin"},
	{"procedure p(): »Page<Int>", "a model or a declared type"},
	{"procedure p(): »Page<User>?" + prelude, "no modifier"},
	{"procedure p(a: FindMany<»Input>): Int" + prelude, "not a model"},
	{"procedure p(a: »PageInput[]): Int", "no lists of"},
	{"extension pgvector {}\nprocedure p(a: »Vector(3)): Int", "signature"},
}

var modelErrors = []badSchema{
	{"model »A { name String }", "no primary key"},
	{"model A { »id Int? @id }", "cannot be Int?"},
	{"model A { »id Int @id @readonly }", "cannot be @readonly"},
	{"model A {\n a Int\n b Int\n »@@id([a, b])\n}", "composite keys"},
	{"mixin X { id Int »@id }", "a mixin cannot hold @id"},
	{"mixin Stamps {}\nmodel A {\n @use(»Stamp)\n}", `did you mean "Stamps"?`},
	{inModel("»other Int @id"), "one @id field"},
	{inModel("a Int @version\n»b Int @version"), "one @version field"},
	{inModel("»a String @version"), "required Int"},
	{inModel("»a Int @readonly @server_only"), "both"},
	{inModel("»@use()"), "@use is malformed"},
	{inModel("»@unique"), "is written @@unique"},
	{inModel("»@email"), "cannot start a line"},
	{inModel("a Int »@custom"), "cannot stand on a model's field"},
	{inModel("a Int »@pb(1)"), "cannot stand"},
	{inModel("»@@paged(10)"), "takes no arguments"},
	{inModel("@@paged\n»@@paged"), "repeated"},
	{inModel("@@paged\n»@@stream"), "either"},
	{inModel("@@emit(»create)"), `did you mean "created"?`},
	{inModel("@@emit(created)\n»@@subscribe"), "transport rpc"},
	{"transport rpc\n" + inModel("»@@subscribe"), "needs @@emit"},
	{inModel("@@retain(days: »-1)"), "negative"},
	{inModel("@@envelope(»forbidden)"), "use optional or required"},
	{inModel("»@@unique([id])"), "two or more"},
	{inModel("@@unique([id, »id])"), "listed twice"},
	{inModel("@@index([»idd])"), `did you mean "id"?`},
	{inModel("@@index([id])\n»@@index( [ id ] )"), "repeated"},

	{inModel("a Int »@length(min: 1)"), "is for String or Bytes"},
	{inModel("a Float »@range(min: 1)"), "is for Int or Decimal"},
	{inModel("a String[] »@email"), "a is String[]"},
	{inModel("a String »@length"), "malformed"},
	{inModel("a String »@length(1, 2)"), "as in @length(min: 1, max: 64)"},
	{inModel("a String @length(»mix: 1)"), "unknown argument"},
	{inModel("a String @length(min: 1, »min: 2)"), "given twice"},
	{inModel("a String @length(min: »-1)"), "negative"},
	{inModel("a Int »@range(min: 2, max: 1)"), "min 2 is above max 1"},
	{inModel("a Int @range(min: »1.5)"), "whole number"},
	{inModel("a Int @range(max: »9223372036854775808)"), "64 bits"},
	{inModel(`a String @regex(»"[a")`), "invalid pattern"},
	{inModel(`a String »@regex("a", message: "b")`), "malformed"},
	{inModel(`a String »@email("x")`), "no arguments"},

	{inModel("a Kind @default(»drafts)"), `did you mean "draft"?`},
	{inModel(`a Int @default(»dbgenerated("1"))`), "no argument"},
	{inModel("a Int @default(auth().»idd)"), `Caller has no field "idd"`},
	{inModel("a Int @default(»auth.id)"), "written auth().field"},
	{inModel("a String @default(»auth().id)"), "auth().id is Int, but a is String"},
	{inModel("a Uuid @default(»auth().role)"), "String, Cuid, Int or Boolean"},

	{inModel("»a User"), "needs @relation(fields: [...], references: [...])"},
	{
		"model A {\nid Int @id\n»bs B[]\n}\nmodel B {\nid Int @id\naId Int\na A @relation(fields: [aId], references: [id])\n}",
		"needs @relation(fields: [id], references: [aId])",
	},
	{inModel("a Int »@relation(fields: [id], references: [id])"), "whose type is a model"},
	{inModel("a User »@relation(fields: [id])"), "malformed"},
	{inModel("a User @relation(fields: [id, »id], references: [id])"), "one field on each side"},
	{inModel("a User @relation(fields: [»a], references: [id])"), "scalar fields"},
	{inModel("a User @relation(fields: [id], references: [»nme])"), `User has no field "nme"; did you mean "name"?`},
	{inModel("a User »@relation(fields: [id], references: [name])"), "different types"},
	{inModel("a User @relation(fields: [id], references: [id], onDelete: »SetNull)"), "optional"},
	{inModel("a User @relation(fields: [id], references: [id], onUpdate: »SetDefault)"), "@default"},
	{inModel("a User[] @relation(fields: [id], references: [id], onDelete: »Cascade)"), "to-one side"},

	{"view »V from User {\n id Int @id\n}" + prelude, "no SQL"},
	{"view »V from User {\n @@sql(\"x\")\n}" + prelude, "no key"},
	{"view »V from User {\n id Int @id\n @@embedded_sql(\"x\")\n @@materialized\n}" + prelude, "@@materialized"},
	{"view V from »Users {\n id Int @id\n @@sql(\"x\")\n}" + prelude, `did you mean "User"?`},
	{inView("id Int @id\n@@sql(\"x\")\n@@allow(»\"update\", true)"), `only "read"`},

	{onProcedure("@status(»404)"), "200 to 299"},
	{onProcedure("@status(201)\n»@status(202)"), "repeated"},
	{"transport rpc\n" + onProcedure("»@status(201)"), "is for REST"},
	{onProcedure("»@stream"), "needs a list"},
	{onProcedure("»@stream_request"), "one argument is a list"},
	{onProcedure("»@no_rate_limit"), "extension rate_limit"},
	{onProcedure(`»@api_version("a/b")`), "cannot be a version"},
	{onProcedure(`»@api_version("..")`), "cannot be a version"},
	{onProcedure(`@deprecated(»soon)`), "a string"},
	{onProcedure(`@isolation(»"serialisable")`), `did you mean "serializable"?`},
}

// Each of these would otherwise drop a rule, or apply it to the wrong thing.
var ruleErrors = []badSchema{
	{inModel(`»@@alow("read", true)`), `did you mean "@@allow"?`},
	{inModel(`»@@dney("read", true)`), `did you mean "@@deny"?`},
	{inModel(`»@@Deny("read", true)`), `did you mean "@@deny"?`},
	{inModel(`»@@deny_delete(true)`), "looks like a rule"},
	{inModel(`»@@forbid("read", true)`), "looks like a rule"},
	{inModel(`»@@require(auth() != null)`), "looks like a rule"},
	{inModel(`»@@envelop(required)`), `did you mean "@@envelope"?`},
	{inModel(`»@@internal("create")`), "would stay open"},
	{inModel(`»@deny("read", true)`), "is written @@deny"},
	{inModel(`»@@@deny("read", true)`), "is written @@deny"},
	{inModel(`»deny("read", true)`), "write @@deny"},
	{inModel(`»@@deny`), "malformed"},
	{inModel(`»@@deny(true)`), "malformed"},
	{inModel(`@@deny(»"raed", true)`), `did you mean "read"?`},
	{inModel(`@@deny(»"create,update", true)`), "one action"},
	{inModel(`@@deny("read", false) »|| true`), "the end of the line"},
	{inModel(`a Int »@deny(true)`), "cannot stand on a model's field"},
	{inModel(`»@@authorize(User, read, id)`), "looks like a rule"},
	{"mixin X {\n »@@deny(\"read\", true)\n}", "cannot stand here"},
	{"mcp {\n »@@deny(\"read\", true)\n}", "cannot stand here"},
	{"type T { a Int »@server_only }", "cannot stand on a type's field"},
	{"»@allow(true)\nprocedure p(): Int", "belongs to nothing"},
	{"model A { id Int @id }\n»@@deny(\"read\", true)", "belongs to nothing"},
	{onProcedure("»@denny(true)"), `did you mean "@deny"?`},
	{onProcedure("»@authorise(User, read, postId)"), `did you mean "@authorize"?`},
	{onProcedure("»@@deny(true)"), "is written @deny"},
	{onProcedure("\n// procedure old(): Int\n»@allow(true)"), "commented out"},
	{onProcedure("\n/// Does q.\n»@allow(true)\nprocedure q(): Int"), "applies to p above it"},

	{inRule("auth() != null &&»"), "expected a value"},
	{inRule("title »= 'a'"), `did you mean "=="?`},
	{inRule("»!owner.banned"), `there is no "!"`},
	{inRule("id »> 1"), "the only operators"},
	{inRule("title == »“a”"), "curly quote"},
	{inRule(strings.Repeat("(", 64) + "»(true" + strings.Repeat(")", 65)), "nested"},
	{inRule(`»"yes"`), "expected a condition"},
	{inRule("»auth()"), "write auth() != null"},
	{inRule("»auth != null"), "write auth()"},
	{inRule("»title"), "required Boolean"},
	{inRule("»titel == 'a'"), `did you mean "title"?`},
	{inRule("ownerId == auth().»idd"), `did you mean "id"?`},
	{inRule("»hasrole('a')"), `did you mean "hasRole"?`},
	{inRule("»hasRole()"), "one string"},
	{inRule("»1 == 1"), "one side"},
	{inRule("note == »null"), "only auth()"},
	{inRule("note == »'a'"), "required field"},
	{inRule("id == »'a'"), "other side's type, Int"},
	{inRule("kind == »finl"), `did you mean "final"?`},
	{inRule("»id == title"), "cannot compare Int with String"},
	{inRule("»auth().groups == 'a'"), "a list"},
	{inRule("fans.»banned"), "some, every or none"},
	{inRule("title.»size == 1"), "has no fields"},
	{inRule("auth() == »ownerId"), "to-one relation"},
	{"model A {\n id Int @id\n @@allow('read', id == »auth().id)\n}", "needs an auth block"},
	{onProcedure("@allow(»postid == 1)"), `did you mean "postId"?`},
	{onProcedure("@deny(»price == args.price)"), "cannot compare values of type Decimal"},
	{onProcedure("@deny(»postId == auth().role)"), "cannot compare Int with String"},
	{"procedure p(m: M): Int @deny(»m.locked)\n" + inModel("locked Boolean @server_only"), "in no request"},
	{onProcedure("@authorize(»Usr, read, postId)"), `did you mean "User"?`},
	{onProcedure("@authorize(User, »create, postId)"), "unknown action"},
	{onProcedure("@authorize(User, read, »args.price)"), "the key of User is Int"},
}

var warnings = []badSchema{
	{inModel("a Int »@uniqe"), `did you mean "@unique"?`},
	{inModel("a String »@allow_empty"), "ignored"},
	{inModel("a Int »@serverOnly"), `did you mean "@server_only"?`},
	{inModel("a String »@db.VarChar(20)"), "unknown attribute @db.VarChar is ignored"},
	{inModel(`»@@map("ms", {a: 1 + 2})`), "unknown attribute @@map is ignored"},
	{onProcedure("»@cached(60)"), "ignored"},
	{"type T { a Int »@default(1) }", "no effect on a type's field"},
	{"type T { a Float »@range(min: 0) }", "not enforced"},
	{"auth A {}\nauth »A {}", "replaces"},
	{"datasource a {}\ndatasource »b {}", "replaces"},
	{"/// @param b text\nprocedure »p(a: Int): Int", "not an argument"},
	{"procedure p(): Int\n\n»@allow(true)\nprocedure q(): Int", "applies to p above it"},
	{inRule("»inTenant('a')"), "never true"},
	{inRule("»title == auth().id"), "must convert"},
}

func TestErrors(t *testing.T) {
	for name, diagnostics := range map[string][]badSchema{
		"syntax": syntaxErrors, "declarations": declarationErrors, "models": modelErrors, "rules": ruleErrors,
	} {
		t.Run(name, func(t *testing.T) { expectEach(t, diagnostics, diag.Error) })
	}
}

func TestWarnings(t *testing.T) { expectEach(t, warnings, diag.Warning) }

func expectEach(t *testing.T, diagnostics []badSchema, severity diag.Severity) {
	t.Helper()
	for _, f := range diagnostics {
		before, after, _ := strings.Cut(f.schema, "»")
		lastLine := before[strings.LastIndex(before, "\n")+1:]
		pos := diag.Pos{Line: 1 + strings.Count(before, "\n"), Column: 1 + utf8.RuneCountInString(lastLine)}
		schema, got := check.Source(before + after)
		if len(got) != 1 || got[0].Pos != pos || got[0].Severity != severity || !strings.Contains(got[0].Message, f.message) {
			t.Errorf("%s\ngot  %v\nwant only %v %q", strings.TrimSuffix(f.schema, prelude), got, pos, f.message)
		}
		if (schema == nil) != (severity == diag.Error) {
			t.Errorf("%s\nhas a model: %t", f.schema, schema != nil)
		}
	}
}

func TestOneRunFindsEveryError(t *testing.T) {
	_, diagnostics := check.Source(`modl Lost {
  id Int @id
}
model Post {
  id Int @id
  title Strng @length(min: 1)
  body String @length(min: 1
  views Int @rnage(min: 0)
  @@allow("read", title == "a" && bdy == "b")
  @@deny("updat", true)
}
procedure broken(a Int): Post
  @allow(true)
procedure find(id: Int): Pots
  @status(500)
`)
	var lines []int
	for _, badSchema := range diagnostics {
		lines = append(lines, badSchema.Pos.Line)
	}
	if got, want := fmt.Sprint(lines), "[1 6 7 8 10 12 14 15]"; got != want {
		t.Errorf("errors on lines %s, want %s: %v", got, want, diagnostics)
	}
}
