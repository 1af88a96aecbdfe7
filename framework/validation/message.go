package validation

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/go-playground/validator/v10"

	"github.com/cratewire/cratewire/framework/internal/ruletag"
	"github.com/cratewire/cratewire/internal/shape"
)

// message says in plain words what a value lacks. It reads on from the field's name, and
// never repeats the value. The owner has the fields that the rule may name.
func (t *tags) message(failure validator.FieldError, owner *shape.Shape) string {
	rule := failure.ActualTag()
	if !strings.Contains(rule, "|") && !strings.Contains(rule, "=") {
		rule += "=" + failure.Param()
	}
	var messages []string
	for alternative := range strings.SplitSeq(rule, "|") {
		name, argument, _ := strings.Cut(alternative, "=")
		messages = append(messages, cmp.Or(t.messages[name], builtInMessage(name, argument, failure.Type(), owner)))
	}
	return strings.Join(messages, ", or ")
}

func builtInMessage(name, argument string, valueType reflect.Type, owner *shape.Shape) string {
	onWire := func(goName string) string { return cmp.Or(wireName(owner, goName), goName) }
	words := ruletag.Choices(argument)
	switch {
	case bounds[name].number != "":
		return boundMessage(name, argument, valueType)
	case fieldComparisons[name] != "":
		return fieldComparisons[name] + " " + onWire(argument)
	case conditions[name].hasValues:
		var terms []string
		for pair := range slices.Chunk(words, 2) {
			terms = append(terms, onWire(pair[0])+" is "+pair[len(pair)-1])
		}
		return fmt.Sprintf(conditions[name].message, strings.Join(terms, " and "))
	case conditions[name].message != "":
		for i, word := range words {
			words[i] = onWire(word)
		}
		return fmt.Sprintf(conditions[name].message, strings.Join(words, conditions[name].joint))
	case strings.HasPrefix(name, "oneof"):
		return "must be one of " + strings.Join(words, ", ")
	case strings.HasPrefix(name, "noneof"):
		return "must be none of " + strings.Join(words, ", ")
	case strings.Contains(plainRules[name], "%"):
		return fmt.Sprintf(plainRules[name], argument)
	case plainRules[name] != "":
		return plainRules[name]
	case argument != "":
		name += "=" + argument
	}
	return "must pass the rule " + name
}

// bounds has the words for a number, for a count, and for a time, which is compared with now.
var bounds = map[string]struct{ number, count, time string }{
	"min": {"at least", "at least", "must not be in the past"},
	"gte": {"at least", "at least", "must not be in the past"},
	"max": {"at most", "at most", "must not be in the future"},
	"lte": {"at most", "at most", "must not be in the future"},
	"gt":  {"greater than", "more than", "must be in the future"},
	"lt":  {"less than", "fewer than", "must be in the past"},
	"len": {number: "exactly", count: "exactly"},
	"eq":  {number: "exactly", count: "exactly"},
	"ne":  {number: "other than", count: "other than"},
}

func boundMessage(name, bound string, valueType reflect.Type) string {
	words := bounds[name]
	unit := ""
	switch {
	case valueType == nil:
	case valueType.ConvertibleTo(reflect.TypeFor[time.Time]()):
		return words.time
	case valueType.Kind() == reflect.String && (name == "eq" || name == "ne"):
		bound = "'" + bound + "'"
	case valueType.Kind() == reflect.String:
		unit = "character"
	case valueType.Kind() == reflect.Slice && valueType.Elem().Kind() == reflect.Uint8:
		unit = "byte"
	case valueType.Kind() == reflect.Slice, valueType.Kind() == reflect.Array:
		unit = "item"
	case valueType.Kind() == reflect.Map:
		unit = "key"
	}
	if unit == "" {
		return "must be " + words.number + " " + bound
	}
	if bound != "1" {
		unit += "s"
	}
	return "must have " + words.count + " " + bound + " " + unit
}

// fieldComparisons has the rules whose argument is one other field.
var fieldComparisons = map[string]string{
	"eqfield": "must equal", "eqcsfield": "must equal",
	"nefield": "must differ from", "necsfield": "must differ from",
	"gtfield": "must be greater than", "gtcsfield": "must be greater than",
	"gtefield": "must not be less than", "gtecsfield": "must not be less than",
	"ltfield": "must be less than", "ltcsfield": "must be less than",
	"ltefield": "must not be greater than", "ltecsfield": "must not be greater than",
	"fieldcontains": "must contain", "fieldexcludes": "must not contain",
	"postcode_iso3166_alpha2_field": "must be a postcode of the country in",
}

// conditions has the rules whose argument lists other fields, for some each with a value.
var conditions = map[string]struct {
	message, joint string
	hasValues      bool
}{
	"required_if":          {message: "is required where %s", hasValues: true},
	"required_unless":      {message: "is required unless %s", hasValues: true},
	"skip_unless":          {message: "is required where %s", hasValues: true},
	"excluded_if":          {message: "must be left out where %s", hasValues: true},
	"excluded_unless":      {message: "must be left out unless %s", hasValues: true},
	"required_with":        {message: "is required with %s", joint: " or "},
	"required_with_all":    {message: "is required with %s", joint: " and "},
	"required_without":     {message: "is required without %s", joint: " or "},
	"required_without_all": {message: "is required without any of %s", joint: ", "},
	"excluded_with":        {message: "must be left out with %s", joint: " or "},
	"excluded_with_all":    {message: "must be left out with %s", joint: " and "},
	"excluded_without":     {message: "must be left out without %s", joint: " or "},
	"excluded_without_all": {message: "must be left out without any of %s", joint: ", "},
}

// plainRules has the other common rules. A %s stands for the argument.
var plainRules = map[string]string{
	"required":  "is required",
	"isdefault": "must be left out",
	"unique":    "must not have the same item twice",

	"contains":       "must contain '%s'",
	"containsany":    "must contain one of the characters '%s'",
	"containsrune":   "must contain '%s'",
	"excludes":       "must not contain '%s'",
	"excludesall":    "must contain none of the characters '%s'",
	"excludesrune":   "must not contain '%s'",
	"startswith":     "must start with '%s'",
	"startsnotwith":  "must not start with '%s'",
	"endswith":       "must end with '%s'",
	"endsnotwith":    "must not end with '%s'",
	"eq_ignore_case": "must be '%s', in any letter case",
	"ne_ignore_case": "must not be '%s', in any letter case",
	"datetime":       "must be a date or time in the form %s",

	"alpha":           "must have only the letters A to Z",
	"alphanum":        "must have only the letters A to Z, and digits",
	"alphaunicode":    "must have only letters",
	"alphanumunicode": "must have only letters and digits",
	"ascii":           "must have only ASCII characters",
	"printascii":      "must have only printable ASCII characters",
	"lowercase":       "must be in lower case",
	"uppercase":       "must be in upper case",
	"number":          "must have only digits",
	"numeric":         "must be a number",
	"hexadecimal":     "must be hexadecimal",
	"boolean":         "must be true or false",

	"base64":             "must be base64",
	"base64url":          "must be base64 for URLs",
	"bcp47_language_tag": "must be a language tag, such as en-GB",
	"cidr":               "must be a network, such as 192.0.2.0/24",
	"credit_card":        "must be a card number",
	"e164":               "must be a phone number, such as +15550100123",
	"email":              "must be an email address",
	"fqdn":               "must be a full domain name",
	"hexcolor":           "must be a color, such as #ff8800",
	"hostname":           "must be a host name",
	"hostname_rfc1123":   "must be a host name",
	"http_url":           "must be an http or https URL",
	"https_url":          "must be an https URL",
	"ip":                 "must be an IP address",
	"ipv4":               "must be an IPv4 address",
	"ipv6":               "must be an IPv6 address",
	"iso3166_1_alpha2":   "must be a country code of two letters",
	"iso3166_1_alpha3":   "must be a country code of three letters",
	"iso4217":            "must be a currency code, such as EUR",
	"json":               "must be JSON",
	"jwt":                "must be a JSON Web Token",
	"latitude":           "must be a latitude",
	"longitude":          "must be a longitude",
	"semver":             "must be a version, such as 1.2.3",
	"timezone":           "must be a time zone, such as Europe/Paris",
	"ulid":               "must be a ULID",
	"uri":                "must be a URI",
	"url":                "must be a URL",
	"uuid":               "must be a UUID",
	"uuid4":              "must be a UUID of version 4",
	"uuid7":              "must be a UUID of version 7",
}
