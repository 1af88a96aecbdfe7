package conjureir_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/gen/internal/conjureir"
)

// The parts of an IR. In a test's IR, "§" marks where the error is.
const (
	text     = `{"type":"primitive","primitive":"STRING"}`
	anything = `{"type":"primitive","primitive":"ANY"}`
)

func name(n string) string      { return `{"name":"` + n + `","package":"p"}` }
func reference(n string) string { return `{"type":"reference","reference":` + name(n) + `}` }
func of(kind, item string) string {
	return `{"type":"` + kind + `","` + kind + `":{"itemType":` + item + `}}`
}
func field(n, t string) string { return `{"fieldName":` + quoted(n) + `,"type":` + t + `}` }
func types(list ...string) string {
	return "{\"version\":1,\n\"types\":[" + strings.Join(list, ",\n") + "]}"
}

// quoted and marked keep a mark outside the value.
func quoted(n string) string { return marked(n, func(n string) string { return `"` + n + `"` }) }

func marked(n string, format func(string) string) string {
	if rest, found := strings.CutPrefix(n, "§"); found {
		return "§" + format(rest)
	}
	return format(n)
}

func declare(kind, n, key, content string) string {
	return `{"type":"` + kind + `","` + kind + `":{"typeName":` + marked(n, name) + `,"` + key + `":` + content + `}}`
}
func alias(n, t string) string { return declare("alias", n, "alias", t) }
func object(n string, fields ...string) string {
	return declare("object", n, "fields", "["+strings.Join(fields, ",")+"]")
}

func service(endpoints ...string) string {
	return `{"version":1,"services":[{"serviceName":` + name("S") + `,"endpoints":[` + strings.Join(endpoints, ",\n") + `]}]}`
}

func endpoint(n, method, path string, arguments ...string) string {
	return fmt.Sprintf(`{"endpointName":%s,"httpMethod":%s,"httpPath":%s,"args":[%s]}`, quoted(n), quoted(method), quoted(path), strings.Join(arguments, ",\n"))
}

func argument(n, t, place, id string) string {
	return fmt.Sprintf(`{"argName":%s,"type":%s,"paramType":{"type":%q,%[3]q:{"paramId":%q}}}`, quoted(n), t, place, id)
}

func with(object, member string) string { return object[:len(object)-1] + "," + member + "}" }

func TestErrorsSayWhere(t *testing.T) {
	const anError = `{"errorName":{"name":"E","package":"p"},"namespace":"N","code":"CONFLICT"}`
	for want, ir := range map[string]string{
		"it ends too soon":             `{"version":1,§`,
		"not valid JSON":               "{\"version\":1,\n \"é\":§'x'}",
		"more follows":                 `{"version":1} §{}`,
		"duplicate":                    `{"version":1,§"version":1}`,
		"nests too deeply":             strings.Repeat("[", 100) + "§[",
		"is not Conjure IR":            `§[]`,
		"only version 1":               `{"version":§2}`,
		`"types" must be a list`:       `{"version":1,"types":§{}}`,
		"must be an object, not null":  types("§null"),
		`lacks "typeName"`:             types(`{"type":"enum","enum":§{}}`),
		`"record" is not supported`:    types(`{"type":§"record"}`),
		`"FLOAT" is not supported`:     types(alias("A", `{"type":"primitive","primitive":§"FLOAT"}`)),
		"must not be empty":            types(object("A", field("§", text))),
		`did you mean "p.Apple"`:       types(object("Apple"), alias("B", `{"type":"reference","reference":§`+name("Aple")+`}`)),
		`type "p.A" stands twice`:      types(object("A"), object("§A")),
		`name "x" stands twice`:        types(object("A", field("x", text), field("§x", text))),
		"stands for itself":            types(alias("§A", of("list", reference("B"))), alias("B", reference("A"))),
		"through required fields":      types(object("§A", field("b", reference("B"))), alias("B", reference("A"))),
		"optional<B> is optional twic": types(alias("A", "§"+of("optional", reference("B"))), alias("B", of("optional", text))),
		"cannot be the key":            types(alias("A", `{"type":"map","map":{"keyType":§`+anything+`,"valueType":`+text+`}}`)),
		"the value of an enum":         types(declare("enum", "A", "values", `[{"value":§"low"}]`)),
		"the name of a field":          types(object("A", field("§a,b", text))),
		`cannot be called "type"`:      types(declare("union", "A", "union", "["+field("§type", text)+"]")),
		`error "N:E" stands twice`:     `{"version":1,"errors":[` + anError + "," + strings.Replace(anError, `:{`, `:§{`, 1) + `]}`,
		`"GONE" is not supported`:      `{"version":1,"errors":[` + strings.Replace(anError, `"CONFLICT"`, `§"GONE"`, 1) + `]}`,

		`"PATCH" is not supported`:   service(endpoint("e", "§PATCH", "/")),
		"path is not supported":      service(endpoint("e", "GET", "§/{id:[0-9]+}")),
		"must be a whole segment":    service(endpoint("e", "GET", "§/{id}.pdf", argument("id", text, "path", ""))),
		"ends in white space":        service(endpoint("e", "GET", "§/a ")),
		`endpoint "e" stands twice`:  service(endpoint("e", "GET", "/a"), endpoint("§e", "GET", "/b")),
		`"GET /a" stands twice`:      service(endpoint("e", "GET", "/a"), endpoint("f", "GET", "§/a")),
		"no argument fills {id}":     service(endpoint("e", "GET", "§/{id}")),
		"add {id} to it":             service(endpoint("e", "GET", "/", argument("§id", text, "path", ""))),
		"a GET has no body":          service(endpoint("e", "GET", "/", argument("§a", text, "body", ""))),
		"second body":                service(endpoint("e", "PUT", "/", argument("a", text, "body", ""), argument("§b", text, "body", ""))),
		`argument "a" stands twice`:  service(endpoint("e", "PUT", "/", argument("a", text, "body", ""), argument("§a", text, "query", "a"))),
		`"header X-A" stands twice`:  service(endpoint("e", "GET", "/", argument("a", text, "header", "X-A"), argument("§b", text, "header", "x-a"))),
		"belongs to the protocol":    service(endpoint("e", "GET", "/", argument("§a", text, "header", "accept"))),
		"name of a query parameter":  service(endpoint("e", "GET", "/", argument("§a", text, "query", "*"))),
		"cannot be a header":         service(endpoint("e", "GET", "/", argument("a", "§"+of("list", text), "header", "A"))),
		"cannot be a path parameter": service(endpoint("e", "GET", "/{a}", argument("a", "§"+of("optional", text), "path", ""))),
		"the name of a cookie":       service(with(endpoint("§e", "GET", "/"), `"auth":{"type":"cookie","cookie":{"cookieName":"a b"}}`)),
		"is not a size":              service(with(endpoint("e", "PUT", "/"), `"tags":[§"server-limit-request-size: lots"]`)),
	} {
		before, after, _ := strings.Cut(ir, "§")
		line := strings.Count(before, "\n") + 1
		column := len([]rune(before[strings.LastIndex(before, "\n")+1:])) + 1
		definition, diagnostics := conjureir.Read(before + after)
		if definition != nil || len(diagnostics) != 1 || !strings.Contains(diagnostics[0].Message, want) || diagnostics[0].Pos.Line != line || diagnostics[0].Pos.Column != column {
			t.Errorf("got %v, want one error at %d:%d with %q", diagnostics, line, column, want)
		}
	}
}

func TestEndpointsAreNormalised(t *testing.T) {
	external := `{"type":"external","external":{"externalReference":` + name("X") + `,"fallback":` + text + `}}`
	definition, diagnostics := conjureir.Read(service(with(
		endpoint("e", "GET", "/{a:.+}/x/{b:.*}", argument("a", external, "path", ""), argument("b", text, "path", "")),
		`"tags":["other","server-limit-request-size: 3 MiB"],"auth":null,"addedLater":[1]`)))
	if len(diagnostics) > 0 {
		t.Fatal(diagnostics)
	}
	e := definition.Services[0].Endpoints[0]
	if got, want := fmt.Sprint(e.Path, " ", e.Arguments[0].Type, " ", e.MaxBodyBytes), "/{a}/x/{b...} string 3145728"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
