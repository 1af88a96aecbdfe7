package scaffold

import (
	"cmp"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
)

const library = "github.com/cratewire/cratewire"

// Module is the Go module to write.
type Module struct {
	Path string
	// Checkout is the absolute path of Cratewire's source, or empty.
	Checkout string
	// Version is the one of Cratewire to require, or empty.
	Version string
}

var notInName = regexp.MustCompile(`[^a-z0-9]+`)

// plainName returns text as small ASCII words, joined by "-".
func plainName(text string) string {
	return cmp.Or(strings.Trim(notInName.ReplaceAllString(strings.ToLower(text), "-"), "-"), "service")
}

// NewModule checks its arguments. An empty modulePath is made from the name of dir.
func NewModule(dir, modulePath, checkout, version string) (m Module, err error) {
	dir, err = filepath.Abs(dir)
	if err != nil {
		return m, err
	}
	// With a host, it cannot be taken for a package of the standard library.
	m.Path = cmp.Or(modulePath, "example.com/"+plainName(filepath.Base(dir)))
	if err := module.CheckImportPath(m.Path); err != nil {
		return m, fmt.Errorf("choose another path for the module: %w", err)
	}
	if m.Path == library {
		return m, fmt.Errorf("choose another path for the module: %s is Cratewire's own", library)
	}
	if checkout != "" {
		m.Version = "v0.0.0"
		m.Checkout, err = findCheckout(checkout)
		return m, err
	}
	if version != "" {
		m.Version = version
		err = module.Check(library, version)
	}
	return m, err
}

func findCheckout(dir string) (string, error) {
	goMod, err := os.ReadFile(filepath.Join(dir, "go.mod"))
	if err != nil {
		return "", fmt.Errorf("%s is not a checkout of Cratewire: %w", dir, err)
	}
	if found := modfile.ModulePath(goMod); found != library {
		return "", fmt.Errorf("%s is not a checkout of Cratewire: its module is %q", dir, found)
	}
	return filepath.Abs(dir)
}

// Name is that of the program.
func (m Module) Name() string {
	withoutMajor, _, _ := module.SplitPathVersion(m.Path)
	return plainName(path.Base(withoutMajor))
}

// EnvPrefix starts the names of the program's variables.
func (m Module) EnvPrefix() string {
	prefix := strings.ToUpper(strings.ReplaceAll(m.Name(), "-", "_")) + "_"
	if prefix[0] <= '9' { // A shell has no such variable.
		return "APP_" + prefix
	}
	return prefix
}

// Replacement is Checkout as go.mod writes it.
func (m Module) Replacement() string { return modfile.AutoQuote(m.Checkout) }
