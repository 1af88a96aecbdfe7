package header

import (
	"errors"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/text/language"
)

var errLanguage = errors.New(`must name languages as in "en-US": an ISO 639-1 code, a hyphen and an ISO 3166 country code`)

// IsLanguage reports whether tag is a language as jsontp writes it: "en-US".
func IsLanguage(tag string) bool {
	if len(tag) != len("en-US") || tag[2] != '-' {
		return false
	}
	base, baseErr := language.ParseBase(tag[:2])
	region, regionErr := language.ParseRegion(tag[3:])
	return baseErr == nil && regionErr == nil && region.IsCountry() && base.String()+"-"+region.String() == tag
}

// Language returns the first language of a Content-Language header as jsontp
// writes it, with the likeliest country where it names none.
func Language(contentLanguage string) (string, bool) {
	first, _, _ := strings.Cut(contentLanguage, ",")
	tag, err := language.Raw.Parse(strings.TrimSpace(first))
	if err != nil {
		return "", false
	}
	base, _, region := tag.Raw()
	if !region.IsCountry() {
		region, _ = language.Make(base.String()).Region()
	}
	result := base.String() + "-" + region.String()
	return result, IsLanguage(result)
}

func languageList(value jsontext.Value) (string, error) {
	line, err := list(value)
	for _, choice := range parseChoices(line) {
		if !IsLanguage(choice.Name) {
			return "", errLanguage
		}
	}
	return line, err
}
