//go:build linux

package cli

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"markspace/station/control"
)

// runTime is how long all of a program's threads have run.
func (p *program) runTime() (total time.Duration) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", p.Process.Pid))
	for _, thread := range threads {
		text, _ := os.ReadFile(thread)
		first, _, _ := strings.Cut(string(text), " ")
		ns, _ := strconv.ParseInt(first, 10, 64)
		total += time.Duration(ns)
	}
	return total
}

func (p *program) residentMB() float64 {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", p.Process.Pid))
	pages, _ := strconv.Atoi(strings.Fields(string(text))[1])
	return float64(pages*os.Getpagesize()) / 1e6
}

// openSquelch returns a pipe that gives two minutes of noise at once, to fill the rewind buffer, and
// then more in real time, as a card at 48 kHz does.
func (s *shack) openSquelch() string {
	const period = 40 * time.Millisecond
	path := filepath.Join(s.home, "audio")
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		s.Fatal(err)
	}
	go func() {
		pipe, err := os.OpenFile(path, os.O_WRONLY, 0)
		noise, samples := rand.NewChaCha8([32]byte{}), make([]byte, 2*48000*period/time.Second)
		for due := time.Now().Add(-2 * time.Minute); err == nil; due = due.Add(period) {
			<-time.After(time.Until(due))
			_, _ = noise.Read(samples)
			for high := 1; high < len(samples); high += 2 {
				samples[high] = byte(int8(samples[high]) / 8)
			}
			_, err = pipe.Write(samples)
		}
	}()
	return path
}

// BenchmarkScreens gives the shares of a core that an idle station and its screens take, each second.
func BenchmarkScreens(b *testing.B) {
	s := newShack(b)
	own := onTerminal(b, s.env(), "run", "--input", s.openSquelch(), "--rate", "48000").watch()
	own.expect("Monitor")
	share := func(programs ...*program) (percent float64) {
		const settle, measure = 5 * time.Second, 15 * time.Second
		sum := func() (total time.Duration) {
			for _, p := range programs {
				total += p.runTime()
			}
			return total
		}
		<-time.After(settle)
		before := sum()
		<-time.After(measure)
		return 100 * float64(sum()-before) / float64(measure)
	}
	for b.Loop() {
		alone := share(own.program)
		b.ReportMetric(alone, "%core/station")
		b.ReportMetric(own.residentMB(), "MB/station")
		attached := onTerminal(b, s.env(), "attach").watch()
		b.ReportMetric(share(own.program, attached.program)-alone, "%core/attached")
		attached.press("\x03")
	}
}

// BenchmarkClients times them on a station that has heard 20,000 others.
func BenchmarkClients(b *testing.B) {
	s := newShack(b)
	s.write("markspace/config.toml", s.settings("N0OUR"))
	station, air := s.start()
	for i := range 20_000 {
		s.hear(air, fmt.Sprintf("N%05d>APZ001,WIDE1*:!49%02d.%02dN/07201.75W>088/036/A=001234 on the road", i, i%60, i%100))
	}
	s.await("status", "Stations heard: 20000")

	b.Run("status", func(b *testing.B) {
		for b.Loop() {
			s.expect("status", "0 ")
		}
	})
	b.Run("attach to the heard list", func(b *testing.B) {
		used := -station.runTime()
		for b.Loop() {
			term := onTerminal(b, s.env(), "attach").watch()
			term.expect("N19999")
			term.press("heard\r")
			term.expect("20000")
			used += term.runTime()
			term.press("\x03")
		}
		b.ReportMetric(float64((used+station.runTime()).Milliseconds())/float64(b.N), "CPU-ms/op")
	})
}

// BenchmarkStopUnderFlood times stop, from the request until the station is seen to have unkeyed, while
// four other clients flood it and attach again as they are dropped.
func BenchmarkStopUnderFlood(b *testing.B) {
	s := newShack(b)
	socket := filepath.Join(s.home, "s")
	s.program("demo", "--headless", "--socket", socket).launch(b)
	s.await("cmd --socket s fulldup on", "0 ")
	for range 4 {
		go func() {
			flood := strings.Repeat(`{"Look":{"Scope":1,"Beacons":true}}`+"\n"+`{"Command":{"Line":"gain 1"}}`+"\n", 5000)
			for conn, err := net.Dial("unix", socket); err == nil; conn, err = net.Dial("unix", socket) {
				go func() { _, _ = io.Copy(io.Discard, conn) }()
				_, _ = io.WriteString(conn, flood)
				conn.Close()
			}
		}()
	}
	operator, err := control.Dial(socket)
	if err != nil {
		b.Fatal(err)
	}
	defer operator.Close()
	keyed := func() bool {
		update, err := look(operator, control.Look{})
		if err != nil {
			b.Fatal(err)
		}
		return update.Status.Ports[0].Transmitting
	}
	var worst time.Duration
	for b.Loop() {
		waitUntil(b, "the tone plays", func() bool {
			_, _ = ask(operator, control.Request{Command: &control.Command{Line: "tone mark"}}) // refused just after a stop
			return keyed()
		})
		began := time.Now()
		operator.Ask(control.Request{Command: &control.Command{Line: "stop"}})
		for keyed() {
		}
		worst = max(worst, time.Since(began))
	}
	b.ReportMetric(float64(worst.Microseconds())/1000, "ms/worst")
}
