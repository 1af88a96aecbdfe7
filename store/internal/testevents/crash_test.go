package testevents

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/service/database"
)

// replicaDatabase is the variable with which the test's own program runs as a replica.
const replicaDatabase = "TEST_REPLICA_DATABASE"

// runReplica serves on the listener that it inherits, until it is killed. Its handler notes each event in a table.
func runReplica(location string) {
	db := must(database.Open(context.Background(), location, Migrations))
	rows := NewStore(db)
	err := rows.OnNoteEvent(context.Background(), "journal", func(ctx context.Context, event cstack.Event[Note]) error {
		return errorOf(db.Exec(ctx, "INSERT INTO journal SELECT count(*), $1, $2 FROM journal", event.Data.ID, event.Data.Version))
	})
	must(0, err)
	handler, _ := newService(db, rows)
	panic(http.Serve(must(net.FileListener(os.NewFile(3, "listener"))), handler))
}

// process is a replica that keeps its address when it is started again.
type process struct {
	url, location string
	listener      *os.File
	command       *exec.Cmd
}

func launch(tb testing.TB, location string) *process {
	listener := must(net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)}))
	defer listener.Close()
	p := &process{url: "http://" + listener.Addr().String(), location: location, listener: must(listener.File())}
	p.start()
	tb.Cleanup(func() {
		p.kill()
		_ = p.listener.Close()
	})
	return p
}

func (p *process) start() {
	p.command = exec.Command(must(os.Executable()))
	p.command.Env = append(os.Environ(), replicaDatabase+"="+p.location)
	p.command.ExtraFiles = []*os.File{p.listener}
	p.command.Stderr = os.Stderr
	must(0, p.command.Start())
}

func (p *process) kill() {
	must(0, p.command.Process.Kill())
	_ = p.command.Wait() // It reports the signal.
}

// dropWaitingConnections closes those that a killed process had not accepted yet. The listener
// outlives it, so the next process would serve their requests, although their clients have gone.
func (p *process) dropWaitingConnections() {
	listener := must(net.FileListener(p.listener)).(*net.TCPListener)
	defer listener.Close()
	for {
		must(0, listener.SetDeadline(time.Now().Add(50*time.Millisecond)))
		connection, err := listener.Accept()
		if err != nil {
			return
		}
		_ = connection.Close()
	}
}

func (p *process) restart() {
	p.kill()
	p.start()
}

// writeAtRandom makes calls that commit, fail or are cut off, until ctx ends.
func writeAtRandom(ctx context.Context, c *Client) {
	for ctx.Err() == nil {
		id := 2 * rand.Int64N(20)
		if rand.IntN(3) == 0 {
			_, _ = c.AddPair(ctx, id+rand.Int64N(2)*2*rand.Int64N(1e9), rand.IntN(2) == 0)
		} else {
			_, _ = c.UpdateNote(ctx, id, cstack.AnyVersion(), UpdateNoteInput{})
		}
	}
}

func TestNothingIsLostOrMadeUpWhenReplicasAreKilled(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) {
		r := start(t, location)
		must(r.db.Exec(t.Context(), "CREATE TABLE journal (place BIGINT, id BIGINT, version BIGINT)"))
		replicas := []*process{launch(t, location), launch(t, location)}
		people := []string{"ann", "bob"}
		const last = -1
		var subscribers, writers sync.WaitGroup
		received := make([][]string, len(people))
		for i, person := range people {
			ctx, cancel := context.WithTimeout(t.Context(), 2*patience)
			defer cancel()
			events := must(clientOf(replicas[i].url, person).SubscribeNotes(ctx, "0"))
			subscribers.Go(func() {
				for event, err := range events {
					if err != nil || event.Data.ID <= last {
						r.equal(err, nil)
						return
					}
					received[i] = append(received[i], fmt.Sprint(event.Data.ID, event.Data.Version))
				}
			})
		}

		writing, stopWriting := context.WithCancel(t.Context())
		for i := range 8 {
			writers.Go(func() { writeAtRandom(writing, clientOf(replicas[i%2].url, people[i/2%2])) })
		}
		killBoth := func() {
			for _, p := range replicas {
				p.kill()
			}
			// This spares the wait for the handler's lease to run out.
			must(r.db.Exec(t.Context(), "UPDATE cratewire_event_handlers SET busy_until = 0"))
		}
		restartBoth := func() {
			killBoth()
			for _, p := range replicas {
				p.start()
			}
		}
		for _, restart := range []func(){replicas[0].restart, restartBoth, replicas[1].restart, restartBoth} {
			before := r.count("cratestack_audit")
			r.eventually("more is written", func() bool { return r.count("cratestack_audit") > before+60 })
			restart()
		}
		stopWriting()
		writers.Wait()
		// No write may come after the last notes, at which the subscribers stop.
		killBoth()
		for _, p := range replicas {
			p.dropWaitingConnections()
			p.start()
		}
		for i, person := range people {
			r.note(last-int64(i), person)
		}
		subscribers.Wait()

		for i, person := range people {
			r.equal(byRow(received[i]), r.versions("id >= 0 AND owner = '"+person+"'"))
		}
		all := r.versions("TRUE")
		r.equal(byRow(r.texts(`SELECT ("after" ->> 'id') || ' ' || ("after" ->> 'version') FROM cratestack_audit ORDER BY occurred_at`)), all)
		r.equal(r.count("cratestack_event_outbox"), len(all))
		r.eventually("the handler has had the last event", func() bool { return r.count("journal WHERE id = -2") > 0 })
		r.equal(slices.Compact(byRow(r.texts("SELECT id || ' ' || version FROM journal ORDER BY place"))), all)
	})
}

// versions returns "id version" for every version that some notes have had, in order.
func (r replica) versions(where string) (all []string) {
	for _, row := range r.texts("SELECT id || ' ' || version FROM notes WHERE " + where + " ORDER BY id") {
		id, latest := parseVersion(row)
		for version := range latest + 1 {
			all = append(all, fmt.Sprint(id, version))
		}
	}
	return all
}

func parseVersion(text string) (id, version int) {
	must(fmt.Sscan(text, &id, &version))
	return id, version
}

// byRow sorts by id, and leaves the versions of a row as they came.
func byRow(versions []string) []string {
	slices.SortStableFunc(versions, func(a, b string) int {
		left, _ := parseVersion(a)
		right, _ := parseVersion(b)
		return left - right
	})
	return versions
}
