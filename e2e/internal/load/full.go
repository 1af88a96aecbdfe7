//go:build soak

package load

// The sizes that docs/production.md reports.
const (
	// Readers stall on a list of LargeRows.
	Readers, LargeRows = 60, 1000
	maxMiBPerReader    = 10
	// Scanners scan a table of ManyRows.
	Scanners, ManyRows = 24, 1_000_000
	// Probes is how many other calls are timed meanwhile.
	Probes = 300
	// LoggedMiB is how much is written to SQLite beside scans.
	LoggedMiB = 1000
)
