// Package page renders the admin page: one document that holds its style, its
// script and its data, so that it needs no routes for assets and no build step.
package page

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"io/fs"
	"strings"
)

//go:embed *.html style/*.css script/*.js
var assets embed.FS

// Page is the assembled document.
type Page struct{ style, script string }

// New assembles the page. The files in the folder script become one module.
func New() Page { return Page{join("style/*.css"), join("script/*.js") + "start();\n"} }

// Policy returns the Content-Security-Policy, under which the page's own style and
// script run, no text can become markup, and only its origin can be called.
func (p Page) Policy() string {
	return fmt.Sprintf("default-src 'none'; script-src %s; style-src %s; connect-src 'self'; img-src data:; "+
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
		hashSource(p.script), hashSource(p.style))
}

// Routes returns the document, given the JSON that its script reads.
func (p Page) Routes(data []byte) string {
	var inert bytes.Buffer
	json.HTMLEscape(&inert, data)
	return p.fill("routes.html", "{{script}}", p.script, "{{data}}", inert.String())
}

// Refusal returns a document that says why the page is not shown.
func (p Page) Refusal(message string) string {
	return p.fill("refusal.html", "{{message}}", html.EscapeString(message))
}

// fill works in one pass, so that a value is never taken for a placeholder.
func (p Page) fill(name string, pairs ...string) string {
	return strings.NewReplacer(append(pairs, "{{style}}", p.style)...).Replace(join(name))
}

// join returns the matching assets with the line ends that a browser hashes,
// whatever a checkout has made of them.
func join(pattern string) string {
	var text strings.Builder
	names, _ := fs.Glob(assets, pattern) // The patterns are constant, and the files embedded.
	for _, name := range names {
		content, _ := assets.ReadFile(name)
		text.Write(content)
	}
	return strings.ReplaceAll(text.String(), "\r\n", "\n")
}

func hashSource(text string) string {
	digest := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(digest[:]) + "'"
}
