package diff_test

// Why oasdiff judges a change otherwise.
const (
	ignored      = "oasdiff warns of anything that is removed from a request. Here the service passes over it, so the request still works."
	byKeyword    = "oasdiff compares keyword by keyword. We compare the values that pass."
	withinAnyOf  = "With omitempty a rule is within anyOf. oasdiff takes a new anyOf for looser, and a lost one for tighter, which is the reverse."
	byName       = "oasdiff pairs variants by the names of their schemas, and the two Go types have different names. We pair them by kind."
	unseen       = "oasdiff has no breaking check for this, although the same request is then refused or means something else."
	anyNewStatus = "A client that tells statuses apart fails at a new one, and not at one that no longer comes. oasdiff sees it the other way."
	typedClient  = "oasdiff goes by what JSON still validates. A client with types for the old form fails."
)

// differences has a reason for each change on which the two disagree.
var differences = map[string]string{
	"request: an optional field, where unknown keys pass, undone": ignored,
	"parameter: an optional one, undone":                          ignored,
	"parameter: a required one, undone":                           ignored,
	"parameter: a required cookie, undone":                        ignored,
	"form: an optional file, undone":                              ignored,

	"request: the same bound in other words":         byKeyword,
	"request: the same bound in other words, undone": byKeyword,
	"request: a bound becomes exclusive, undone":     byKeyword,

	"request: a format":          withinAnyOf,
	"request: a format, undone":  withinAnyOf,
	"request: a pattern":         withinAnyOf,
	"request: a pattern, undone": withinAnyOf,

	"request: a variant":          byName,
	"response: a variant, undone": byName,

	"request: a rule that JSON Schema cannot say": unseen,
	"request: another default":                    unseen,
	"request: another default, undone":            unseen,
	"request: unknown keys are refused":           unseen,
	"parameter: split at commas":                  unseen,
	"parameter: split at commas, undone":          unseen,

	"response: a second status":         anyNewStatus,
	"response: a second status, undone": anyNewStatus,

	"request: text becomes a time, undone":      "Text takes every time in JSON, but not one that a CBOR client sends under a tag.",
	"response: an object becomes a map, undone": typedClient,
	"response: a cookie, undone":                "OpenAPI can only say that Set-Cookie may come, and oasdiff lets an optional header go.",
	"error: its status":                         "oasdiff lets the statuses of errors change. A client's retry or sign-in depends on them.",
	"error: its status, undone":                 "As for the change itself.",
}
