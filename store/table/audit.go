package table

import (
	"bytes"
	"context"
	"encoding/json"
	"regexp"
	"strings"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/store/internal/caller"
	"github.com/cratewire/cratewire/store/internal/outbox"
	"github.com/cratewire/cratewire/store/internal/pool"
)

func (rec *recorder[M]) audit(ctx context.Context, session pool.Session, op operation, all []written[M]) error {
	r := rec.rows
	shared, err := r.schema.auditOf(ctx)
	if err != nil {
		return err
	}
	shared.Model = r.table.Model
	shared.Operation = op.audit
	audits := make([]outbox.Audit, len(all))
	for i, change := range all {
		audit := shared
		audit.Key, audit.After, err = r.snapshot(&change.row)
		if change.before != nil && err == nil {
			_, audit.Before, err = r.snapshot(change.before)
		}
		if err != nil {
			return err
		}
		if op == deletion && !r.table.SoftDelete {
			audit.Before = audit.After
			audit.After = ""
		}
		audits[i] = audit
	}
	return rec.outbox.AddAudits(ctx, session, audits)
}

// snapshot returns the JSON of a row's key, and of the row with its @pii and @sensitive fields redacted.
func (r *Rows[M]) snapshot(row *M) (key, redacted string, err error) {
	encoded, err := r.encode(row)
	if err != nil {
		return "", "", err
	}
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(encoded, &fields); err != nil {
		return "", "", err
	}
	key = string(fields[r.table.Key().Field])
	for i := range r.table.Columns {
		column := &r.table.Columns[i]
		if _, isSent := fields[column.Field]; isSent && column.Redacted != "" {
			fields[column.Field] = json.RawMessage(`"[redacted-` + column.Redacted + `]"`)
		}
	}
	redacted, err = marshal(fields)
	return key, redacted, err
}

// actor is who made a change.
type actor struct {
	ID     *string         `json:"id"`
	Claims json.RawMessage `json:"claims"`
	IP     *string         `json:"ip"`
	// System is ours. It tells the server from an anonymous caller.
	System bool `json:"system,omitempty"`
}

// auditOf returns an audit row with what ctx says of the caller and the request.
func (s *Schema) auditOf(ctx context.Context) (audit outbox.Audit, err error) {
	override := caller.From(ctx)
	who := actor{Claims: claimsOf(s.authOf(callerIn(ctx, override))), System: override.System}
	var claims map[string]any
	_ = json.Unmarshal(who.Claims, &claims) // Only a number that no float holds fails, and the rest is still read.
	if id, isText := claims["id"].(string); isText {
		who.ID = &id
	}
	tenant, _ := claims["tenant"].(map[string]any)
	audit.Tenant, _ = tenant["id"].(string)

	from := originOf(ctx)
	if from.ip != "" {
		who.IP = &from.ip
	}
	audit.RequestID = from.traceID
	audit.Actor, err = marshal(who)
	return audit, err
}

// escape matches each one in JSON text, so that an escaped backslash starts none.
var escape = regexp.MustCompile(`\\(u0000|.)`)

// claimsOf returns a caller as a JSON object. Without an auth block a caller may be of any type,
// and one that is no object has no claims.
func claimsOf(auth any) json.RawMessage {
	encoded, err := codecs.JSON().Append(nil, auth)
	if err != nil || !bytes.HasPrefix(encoded, []byte("{")) {
		return json.RawMessage("{}")
	}
	return escape.ReplaceAllFunc(encoded, func(match []byte) []byte {
		if string(match) == `\u0000` { // PostgreSQL cannot hold it.
			return []byte(`\ufffd`)
		}
		return match
	})
}

func marshal(value any) (string, error) {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return strings.TrimSuffix(text.String(), "\n"), err
}
