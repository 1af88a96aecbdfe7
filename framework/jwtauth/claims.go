package jwtauth

import (
	"encoding/base64"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/golang-jwt/jwt/v5"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/validate"
	"github.com/cratewire/cratewire/internal/shape"
)

// claimsReader makes a caller from the claims of a verified token.
type claimsReader[C any] struct {
	shape  *shape.Shape
	decode codecs.Decoder
}

func newClaimsReader[C any]() claimsReader[C] {
	callerType := reflect.TypeFor[C]()
	callerShape := shape.Of(callerType)
	decode, err := codecs.DecoderFor(codecs.JSON(), callerType)
	if err == nil {
		err = validate.CheckMethods(callerShape)
	}
	if err != nil {
		panic(fmt.Sprintf("jwtauth: claims cannot be decoded into %v: %v", callerType, err))
	}
	return claimsReader[C]{shape: callerShape, decode: decode}
}

func (r claimsReader[C]) read(token *jwt.Token) (caller C, err error) {
	// The parser's own map has rounded the numbers, so the payload is read again.
	payload, err := base64.RawURLEncoding.DecodeString(strings.Split(token.Raw, ".")[1])
	if err != nil {
		return caller, err
	}
	err = r.decode(payload, &caller, codecs.DecodeOptions{AllowUnknownFields: true})
	if wrong, ok := errors.AsType[*codecs.DecodeError](err); ok {
		return caller, badClaim(wrong.Field, wrong.Message)
	}
	if err != nil {
		return caller, err
	}
	claims, _ := token.Claims.(jwt.MapClaims)
	if path := firstMissing(r.shape, map[string]any(claims), ""); path != "" {
		return caller, badClaim(path, "is required")
	}
	invalid := validate.Value(methodsOnly{}, r.shape, reflect.ValueOf(&caller).Elem())
	if invalid != nil {
		return caller, invalidToken("is not valid: " + invalid.Message)
	}
	return caller, nil
}

// firstMissing returns the path of a required field that is absent or null in value, or "".
func firstMissing(s *shape.Shape, value any, path string) string {
	for s.Nullable() {
		s = s.Elem
	}
	switch value := value.(type) {
	case map[string]any:
		return firstMissingInObject(s, value, path)
	case []any:
		for i := 0; s.Elem != nil && i < len(value); i++ {
			if missing := firstMissing(s.Elem, value[i], validate.IndexPath(path, i)); missing != "" {
				return missing
			}
		}
	}
	return ""
}

func firstMissingInObject(s *shape.Shape, object map[string]any, path string) string {
	if s.Kind == shape.Map {
		for key, value := range object {
			if missing := firstMissing(s.Elem, value, validate.JoinPath(path, key)); missing != "" {
				return missing
			}
		}
	}
	for _, field := range s.Fields {
		fieldPath := validate.JoinPath(path, field.Name)
		if field.Required && object[field.Name] == nil {
			return fieldPath
		}
		if missing := firstMissing(field.Shape, object[field.Name], fieldPath); missing != "" {
			return missing
		}
	}
	return ""
}

// methodsOnly runs a caller's Validate methods, and no router's validator.
type methodsOnly struct{}

func (methodsOnly) Validator() validate.Validator { return nil }

func (methodsOnly) Recognize(err error) *apierror.Error {
	known, _ := errors.AsType[*apierror.Error](err)
	return known
}
