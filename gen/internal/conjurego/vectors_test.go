package conjurego_test

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/internal/testenv"
)

const mediaTypeBinary = "application/octet-stream"

// testCase is one case of conjure-verification.
type testCase struct {
	// service is body, header, path or query.
	service, endpoint string
	index             int
	text              string
	isPositive        bool
	irType            *irType
}

func (c testCase) String() string { return fmt.Sprintf("%s %d, %.80s", c.endpoint, c.index, c.text) }

// typeName is that of a body case.
func (c testCase) typeName() string { return strings.TrimPrefix(c.endpoint, "receive") }

// suite is the cases with the program that runs their generated code.
type suite struct {
	*oracle
	bodies, parameters []testCase
	driver             string
}

func TestVerificationSuite(t *testing.T) {
	dir := testenv.Vectors(t, "conjure", "ir", "conjure-go")
	ir := readFile(t, dir, "verification-server-api.conjure.json")
	s := &suite{oracle: newOracle(t, ir)}
	s.readCases(t, ir, readFile(t, dir, "verification-server-test-cases.json"))
	s.buildDriver(t, ir)
	t.Run("server", s.testServer)
	t.Run("client", s.testClient)
}

func (s *suite) readCases(t *testing.T, ir, data []byte) {
	var file struct {
		Client struct {
			AutoDeserialize                                                      map[string]struct{ Positive, Negative []string }
			SingleHeaderService, SinglePathParamService, SingleQueryParamService map[string][]string
		}
	}
	must(t, json.Unmarshal(data, &file))
	types := typesByEndpoint(t, ir)
	for _, endpoint := range slices.Sorted(maps.Keys(file.Client.AutoDeserialize)) {
		texts := file.Client.AutoDeserialize[endpoint]
		for i, text := range slices.Concat(texts.Positive, texts.Negative) {
			s.bodies = append(s.bodies, testCase{"body", endpoint, i, text, i < len(texts.Positive), types[endpoint]})
		}
	}
	for service, cases := range map[string]map[string][]string{
		"header": file.Client.SingleHeaderService, "path": file.Client.SinglePathParamService, "query": file.Client.SingleQueryParamService,
	} {
		for endpoint, texts := range cases {
			for i, text := range texts {
				s.parameters = append(s.parameters, testCase{service, endpoint, i, text, true, types[endpoint]})
			}
		}
	}
}

// typesByEndpoint returns the type of each endpoint's last argument, which for a
// body case is that of the confirming endpoint of the same name.
func typesByEndpoint(t *testing.T, ir []byte) map[string]*irType {
	var file struct {
		Services []struct {
			Endpoints []struct {
				EndpointName string
				Args         []struct{ Type *irType }
			}
		}
	}
	must(t, json.Unmarshal(ir, &file))
	types := map[string]*irType{}
	for _, service := range file.Services {
		for _, endpoint := range service.Endpoints {
			if len(endpoint.Args) > 1 {
				types[endpoint.EndpointName] = endpoint.Args[len(endpoint.Args)-1].Type
			}
		}
	}
	return types
}

// buildDriver adds to the IR the echo service that a server under test exposes,
// which is not published as IR.
func (s *suite) buildDriver(t *testing.T, ir []byte) {
	var endpoints []json.RawMessage
	var methods strings.Builder
	for _, c := range s.bodies {
		if c.index > 0 {
			continue
		}
		reference := fmt.Sprintf(`{"type":"reference","reference":{"name":%q,"package":"com.palantir.conjure.verification.types"}}`, c.typeName())
		endpoints = append(endpoints, fmt.Appendf(nil, `{"endpointName":"get%s","httpMethod":"POST","httpPath":"/body/get%[1]s","returns":%s,
			"args":[{"argName":"body","type":%[2]s,"paramType":{"type":"body","body":{}}}]}`, c.typeName(), reference))
		signature := "v api." + c.typeName() + ") (api." + c.typeName() + ", error) { return v, nil }"
		if s.isRaw(c) {
			signature = "v io.Reader) (io.ReadCloser, error) { b, err := io.ReadAll(v); return io.NopCloser(bytes.NewReader(b)), err }"
		}
		fmt.Fprintf(&methods, "func (echoService) %s(_ context.Context, %s\n", gosrc.Exported("get"+c.typeName()), signature)
	}
	var file map[string]any
	must(t, json.Unmarshal(ir, &file))
	file["services"] = append(file["services"].([]any),
		map[string]any{"serviceName": map[string]string{"name": "EchoService", "package": "echo"}, "endpoints": endpoints})

	m := newModule(t)
	m.generate("verification", orPanic(json.Marshal(file)))
	m.write("main.go", readFile(t, "testdata", "driver", "main.go"))
	m.write("echo.go", []byte(`package main; import ("bytes"; "context"; "io"; api "scratch/verification"); type echoService struct{}`+"\n"+methods.String()))
	s.driver = filepath.Join(m.dir, "driver.exe")
	m.run("build", "-o", s.driver, ".")
}

// isRaw reports the one exception: where the cases have a whole binary body as
// base64 in JSON, the wire specification has the bytes themselves.
func (s *suite) isRaw(c testCase) bool { return s.resolve(c.irType).Primitive == "BINARY" }

// bodyOf returns a case's body in the given format, with the type to send it as.
func (s *suite) bodyOf(c testCase, format string) (data []byte, contentType string) {
	switch {
	case s.isRaw(c):
		return orPanic(base64.StdEncoding.DecodeString(strings.Trim(c.text, `"`))), mediaTypeBinary
	case format == conjure.MediaTypeCBOR:
		return orPanic(s.valueOf(c.irType, []byte(c.text), inJSON)), format
	}
	return []byte(c.text), format
}

// checkBody returns an error unless a body has a case's value, in the given format.
func (s *suite) checkBody(c testCase, format string, data []byte, contentType string) error {
	raw, wantType := s.bodyOf(c, format)
	switch {
	case len(data) == 0:
		return s.same(c.irType, c.text, nil, inJSON)
	case contentType != wantType:
		return fmt.Errorf("the body's type is %q, want %q", contentType, wantType)
	case s.isRaw(c) && string(data) != string(raw):
		return fmt.Errorf("the bytes %.40q are not those of the case", data)
	case s.isRaw(c):
		return nil
	case format == conjure.MediaTypeCBOR:
		return s.same(c.irType, c.text, data, inCBOR)
	}
	return s.same(c.irType, c.text, data, inJSON)
}

func positives(cases []testCase) []testCase {
	return slices.DeleteFunc(slices.Clone(cases), func(c testCase) bool { return !c.isPositive })
}

// tally runs check on each case, and logs how many passed.
func tally(t *testing.T, what string, want int, cases []testCase, check func(testCase) error) {
	t.Helper()
	passed := 0
	for _, c := range cases {
		if err := check(c); err != nil {
			t.Errorf("%s: %v: %v", what, c, err)
		} else {
			passed++
		}
	}
	t.Logf("%s: %d of %d cases pass", what, passed, len(cases))
	if passed != want {
		t.Errorf("%s: want %d", what, want)
	}
}
