package admin_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
)

func editableService(t *testing.T) *service {
	s := newService(t)
	framework.Handle(s.API, "POST /a", echoBody[withExamples])
	framework.Handle(s.API, "POST /b", echoBody[note])
	return s
}

func TestAnEditChangesOnlyWhatItTouches(t *testing.T) {
	s := editableService(t)
	plain, err := admin.OpenAPI(s.API)
	must(t, err)
	type untagged struct {
		Info struct{ Title, Summary string }
	}
	for name, edit := range map[string]admin.Option{
		// A map has no order, and rounds the example 9007199254740993.
		"a map": admin.WithEdit(func(document map[string]any) error {
			document["info"].(map[string]any)["title"] = "Shop"
			return nil
		}),
		"a struct with no tags": admin.WithEdit(func(document *untagged) error {
			document.Info.Title = "Shop"
			return nil
		}),
	} {
		edited, err := admin.OpenAPI(s.API, edit)
		if want := strings.Replace(string(plain), `"API"`, `"Shop"`, 1); err != nil || string(edited) != want {
			t.Errorf("%s gave %v and\n%.400s", name, err, edited)
		}
	}
}

func TestEditsAddRemoveAndMove(t *testing.T) {
	type server struct {
		URL string `json:"url"`
	}
	type document struct {
		Servers []server                  `json:"servers"`
		Paths   map[string]map[string]any `json:"paths"`
		Logo    string                    `json:"x-logo"`
	}
	first := admin.WithEdit(func(d *document) error {
		d.Servers = []server{{URL: "https://changed"}, d.Servers[2], d.Servers[1], {URL: "https://new"}}
		delete(d.Paths, "/a")
		d.Logo = "logo"
		return nil
	})
	second := admin.WithEdit(func(d *document) error {
		d.Logo += ".png"
		return nil
	})
	editableService(t).expectInDocument(t, map[string]string{
		"servers": `[{"url":"https://changed","description":"A"},{"url":"https://c","description":"C"},
			{"url":"https://b","description":"B"},{"url":"https://new"}]`,
		"paths /a":                  `null`,
		"paths /b post operationId": `"postB"`,
		"x-logo":                    `"logo.png"`,
	}, first, second, admin.WithServer("https://a", "A"), admin.WithServer("https://b", "B"), admin.WithServer("https://c", "C"))
}

func TestAnEditThatFails(t *testing.T) {
	s := editableService(t)
	cause := errors.New("a secret cause")
	failing := admin.WithEdit(func(map[string]any) error { return cause })
	if _, err := admin.OpenAPI(s.API, failing); !errors.Is(err, cause) {
		t.Errorf("got %v", err)
	}
	if _, err := admin.OpenAPI(s.API, admin.WithEdit(func(*struct{ Info int }) error { return nil })); !strings.Contains(fmt.Sprint(err), "decoding it into") {
		t.Errorf("a type that does not fit gave %v", err)
	}
	admin.Mount(s.API, admin.TokenGuard(token), failing)
	if got := s.ask(t, "GET /_admin/openapi.json", "", asAdmin).is(t, 500, "INTERNAL_ERROR"); strings.Contains(got.body, "secret") {
		t.Errorf("the cause was sent: %s", got.body)
	}
}

func TestOptionsThatCannotWork(t *testing.T) {
	for want, use := range map[string]func(){
		"would be lost":              func() { admin.WithEdit(func(note) error { return nil }) },
		"is nil":                     func() { admin.WithEdit[*note](nil) },
		`cannot be in "body"`:        func() { admin.WithAPIKeyScheme("body", "key") },
		"not the status of an error": func() { framework.WithErrorStatus(302, "") },
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("got the panic %q, want %q", got, want)
				}
			}()
			use()
		}()
	}
}
