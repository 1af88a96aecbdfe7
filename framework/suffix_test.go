package framework_test

import (
	"io"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

const (
	typeMergePatch = "application/merge-patch+json"
	typeSenML      = "application/senml+cbor"
	typeVendor     = "application/vnd.shop+json; version=2"
)

func TestAListedTypeIsServedByTheCodecOfItsSuffix(t *testing.T) {
	s := servertest.New(t)
	echoBody[item](s, "/listed", framework.WithRequestTypes(typeMergePatch, typeSenML), framework.WithResponseTypes(typeVendor, typeSenML))
	echoBody[item](s, "/usual")
	produce(s, "/many", counting(2, nil), framework.WithResponseTypes(typeVendor, typeSenML))
	patch := []string{"Content-Type", typeMergePatch + "; charset=utf-8"}

	send(t, s, "POST /listed", `{"n":1}`, patch...).is(200, `{"n":1}`).has("Content-Type", typeVendor)
	send(t, s, "POST /listed", `{"n":1}`, append(patch, "Accept", typeSenML)...).is(200, unhex("a1616e01")).has("Content-Type", typeSenML)
	send(t, s, "POST /listed", unhex("a1616e01"), "Content-Type", typeSenML).is(200, `{"n":1}`)
	send(t, s, "GET /many", "").is(200, `[{"n":0},{"n":1}]`).has("Content-Type", typeVendor)
	send(t, s, "GET /many", "", "Accept", typeSenML).is(200, unhex("82 a1616e00 a1616e01"))

	send(t, s, "POST /listed", `{"n":-1}`, patch...).fails(422).has("Content-Type", typeVendor)
	send(t, s, "POST /listed", `{"n":-1}`, append(patch, "Accept", "*/*, application/problem+json")...).has("Content-Type", "application/problem+json")
	send(t, s, "POST /listed", `{"n":1}`, "Content-Type", typeJSON).fails(415).has("Accept", typeMergePatch+", "+typeSenML)
	send(t, s, "POST /listed", `{"n":1}`, append(patch, "Accept", typeJSON)...).fails(406, typeSenML)
	send(t, s, "POST /usual", `{"n":1}`, patch...).fails(415)
}

func TestRawBytesKeepAnInheritedTypeWithASuffix(t *testing.T) {
	s := servertest.New(t)
	constant[io.Reader](s.API.Group("", framework.WithResponseTypes("application/geo+json")), "GET /map", strings.NewReader("{}"), nil)
	send(t, s, "GET /map", "").is(200, "{}").has("Content-Type", "application/geo+json")
}
