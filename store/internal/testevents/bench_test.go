package testevents

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
)

func onEachEngine(b *testing.B, run func(b *testing.B, location string)) {
	b.Run("sqlite", func(b *testing.B) { run(b, dbtest.SQLite(b)) })
	b.Run("postgres", func(b *testing.B) { run(b, databases.Postgres(b)) })
}

// BenchmarkWrite compares a create that records nothing with one that has an audit row and an event.
func BenchmarkWrite(b *testing.B) {
	onEachEngine(b, func(b *testing.B, location string) {
		r := start(b, location)
		must(r.CreateTeam(r.unchecked, CreateTeamInput{}))
		var id int64
		b.Run("plain", func(b *testing.B) {
			for b.Loop() {
				id++
				must(r.CreateMember(r.unchecked, CreateMemberInput{ID: id}))
			}
		})
		b.Run("recorded", func(b *testing.B) {
			for b.Loop() {
				id++
				r.note(id, "ann")
			}
		})
	})
}

// BenchmarkSubscribers times a create over HTTP, on a service in a process of its own whose
// subscribers are all different callers. It reads that process's memory from Linux's /proc.
func BenchmarkSubscribers(b *testing.B) {
	onEachEngine(b, func(b *testing.B, location string) {
		r := start(b, location)
		must(r.db.Exec(b.Context(), "CREATE TABLE journal (place BIGINT, id BIGINT, version BIGINT)"))
		service := launch(b, location)
		writer := clientOf(service.url, "writer")
		var id int64
		// A task of mode 5 is for everybody, and one of mode 0 for its team's one member.
		const teams = 100
		createTask := func(mode int64) {
			id++
			must(writer.CreateTask(b.Context(), CreateTaskInput{ID: id, TeamID: new(id % teams), Mode: mode}))
		}
		for team := range int64(teams) {
			must(writer.CreateTeam(b.Context(), CreateTeamInput{ID: team, Lead: new("lead")}))
			must(writer.CreateMember(b.Context(), CreateMemberInput{ID: team, TeamID: team, Person: new(fmt.Sprint(team))}))
		}
		idle := memoryOf(b, service, "VmRSS")

		for _, c := range []struct{ subscribers, mode, receivers int64 }{{0, 0, 0}, {1000, 0, 1}, {1000, 5, 1000}} {
			b.Run(fmt.Sprintf("%d_of_%d", c.receivers, c.subscribers), func(b *testing.B) {
				received, stop := subscribeMany(b, service.url, c.subscribers)
				defer stop()
				begin := time.Now()
				for b.Loop() {
					createTask(c.mode)
				}
				r.eventually("all have every event", func() bool { return received.Load() == int64(b.N)*c.receivers })
				b.ReportMetric(float64(time.Since(begin).Nanoseconds())/float64(b.N), "ns/delivered")
				b.ReportMetric(memoryOf(b, service, "VmHWM")-idle, "MiB-more")
				if dbtest.IsPostgres(location) {
					b.ReportMetric(float64(r.count("pg_stat_activity WHERE datname = current_database()")), "connections")
				}
			})
		}
	})
}

func subscribeMany(b *testing.B, url string, count int64) (received *atomic.Int64, stop func()) {
	received = new(atomic.Int64)
	ctx, cancel := context.WithCancel(b.Context())
	var subscribers sync.WaitGroup
	for person := range count {
		events := must(clientOf(url, fmt.Sprint(person)).SubscribeTasks(ctx, ""))
		subscribers.Go(func() {
			for _, err := range events {
				if err == nil {
					received.Add(1)
				}
			}
		})
	}
	return received, func() {
		cancel()
		subscribers.Wait()
	}
}

// memoryOf returns a figure of a process in MiB.
func memoryOf(b *testing.B, p *process, name string) float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.command.Process.Pid))
	if err != nil {
		b.Skip(err)
	}
	return must(strconv.ParseFloat(string(regexp.MustCompile(name + `:\s*(\d+) kB`).FindSubmatch(status)[1]), 64)) / 1024
}
