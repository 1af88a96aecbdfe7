// Package callerid says who a caller is, whatever type the authenticator gave it, so that
// an idempotency key is found again by its owner and by nobody else.
//
// Its texts are hashed into stored keys, so they must not change.
package callerid

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

// ID describes a caller. It is zero for nobody, and for a value that tells nothing.
type ID struct {
	// Name is the same for all requests of one caller.
	Name string
	// Details has the other fields of a caller who has an id, such as a role or a balance.
	// Whether a change in those makes another caller cannot be known.
	Details string
}

// The names of fields and claims, as [normalize] gives them.
var (
	// perToken are those that change when a token is renewed.
	perToken = []string{
		"exp", "expiresat", "iat", "issuedat", "nbf", "notbefore", "jti",
		"authtime", "nonce", "athash", "chash", "aio", "rh", "uti", "originjti", "eventid",
	}
	ids = []string{"sub", "id", "userid"}
	// realms say among whom an id is unique. They may end in "id".
	realms = []string{"iss", "tid", "tenant", "org", "organization", "realm", "account", "workspace"}
)

func normalize(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

// IsNobody reports an anonymous caller: nil, or a nil pointer, as framework.Caller has it.
func IsNobody(caller any) bool {
	value := reflect.ValueOf(caller)
	return caller == nil || value.Kind() == reflect.Pointer && value.IsNil()
}

// Of describes a caller. It reads unexported fields too, and fails for a value that is
// more than plain data.
func Of(caller any) (ID, error) {
	if IsNobody(caller) {
		return ID{}, nil
	}
	value := reflect.ValueOf(caller)
	typeName := reflect.Indirect(value).Type().String()
	name, hasOwnName := ownName(value)
	switch {
	case hasOwnName && name == "":
		return ID{}, nil // Otherwise all who lack a name would share their keys.
	case hasOwnName:
		return ID{Name: typeName + strconv.Quote(name)}, nil
	}
	var w writer
	if err := w.write(&w.name, value, 0); err != nil {
		return ID{}, fmt.Errorf("an Idempotency-Key cannot be tied to a caller of the type %s, %w: give it the method CallerID() string", typeName, err)
	}
	if w.name.String() == "{}" {
		return ID{}, nil
	}
	return ID{Name: typeName + w.name.String(), Details: w.details.String()}, nil
}

// ownName calls the caller's method CallerID, which may have a pointer receiver.
func ownName(caller reflect.Value) (name string, ok bool) {
	type named interface{ CallerID() string }
	if reflect.PointerTo(caller.Type()).Implements(reflect.TypeFor[named]()) {
		pointer := reflect.New(caller.Type())
		pointer.Elem().Set(caller)
		caller = pointer
	}
	found, ok := reflect.TypeAssert[named](caller)
	if !ok {
		return "", false
	}
	return found.CallerID(), true
}

type writer struct{ name, details strings.Builder }

// write calls no method of the value: String or MarshalJSON may hide what tells callers apart.
func (w *writer) write(out *strings.Builder, value reflect.Value, depth int) error {
	const maxDepth = 32
	switch kind := value.Kind(); {
	case depth > maxDepth:
		return fmt.Errorf("which nests more than %d levels deep", maxDepth)
	case kind == reflect.Invalid:
		out.WriteString("null")
	case kind == reflect.Pointer, kind == reflect.Interface:
		return w.write(out, value.Elem(), depth+1)
	case kind == reflect.Struct, kind == reflect.Map:
		return w.writeObject(out, value, depth)
	case kind == reflect.Slice, kind == reflect.Array:
		return w.writeList(out, value, depth)
	case kind == reflect.String:
		out.WriteString(strconv.Quote(value.String()))
	case kind == reflect.Bool:
		out.WriteString(strconv.FormatBool(value.Bool()))
	case value.CanInt():
		out.WriteString(strconv.FormatInt(value.Int(), 10))
	case value.CanUint():
		out.WriteString(strconv.FormatUint(value.Uint(), 10))
	case value.CanFloat():
		out.WriteString(strconv.FormatFloat(value.Float(), 'g', -1, 64))
	default:
		return fmt.Errorf("which holds a %s", value.Type())
	}
	return nil
}

func (w *writer) writeList(out *strings.Builder, list reflect.Value, depth int) error {
	out.WriteByte('[')
	for i := range list.Len() {
		if err := w.write(out, list.Index(i), depth+1); err != nil {
			return err
		}
		out.WriteByte(',')
	}
	out.WriteByte(']')
	return nil
}

func (w *writer) writeObject(out *strings.Builder, object reflect.Value, depth int) error {
	members, err := membersOf(object, depth)
	if err != nil {
		return err
	}
	slices.SortStableFunc(members, func(a, b member) int { return cmp.Compare(a.name, b.name) })
	hasID := slices.ContainsFunc(members, func(m member) bool { return slices.Contains(ids, normalize(m.name)) && !m.value.IsZero() })
	out.WriteByte('{')
	for _, m := range members {
		name := normalize(m.name)
		if slices.Contains(perToken, name) || isTime(m.value.Type()) {
			continue
		}
		target := out
		isRealm := slices.Contains(realms, name) || slices.Contains(realms, strings.TrimSuffix(name, "id"))
		if hasID && !isRealm && !slices.Contains(ids, name) {
			target = &w.details
		}
		target.WriteString(strconv.Quote(m.name) + ":")
		if err := w.write(target, m.value, depth+1); err != nil {
			return err
		}
		target.WriteByte(',')
	}
	out.WriteByte('}')
	return nil
}

func isTime(t reflect.Type) bool {
	return t == reflect.TypeFor[time.Time]() || t == reflect.TypeFor[*time.Time]()
}
