package control

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"markspace/modem"
	"markspace/station/internal/wire"
)

// fill gives every exported field a value, the ruder the better.
func fill(v reflect.Value, random *rand.Rand) {
	switch {
	case random.IntN(12) == 0:
	case v.Type() == reflect.TypeFor[time.Time]():
		v.Set(reflect.ValueOf(time.Unix(random.Int64N(1<<32), random.Int64N(1e9)).UTC()))
	case v.Type() == reflect.TypeFor[modem.Centre]():
		v.Set(reflect.ValueOf(modem.Centre(300 + random.IntN(2500))))
	case v.Kind() == reflect.Struct:
		for field, member := range v.Fields() {
			if field.IsExported() {
				fill(member, random)
			}
		}
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), random)
		if v.Elem().Kind() == reflect.Slice && v.Elem().IsNil() { // which comes back as an empty one
			v.Elem().Set(reflect.MakeSlice(v.Type().Elem(), 0, 0))
		}
	case v.Kind() == reflect.Slice, v.Kind() == reflect.Array:
		if n := random.IntN(3); v.Kind() == reflect.Slice {
			v.Set(reflect.MakeSlice(v.Type(), n, n))
		}
		for i := range v.Len() {
			fill(v.Index(i), random)
		}
	case v.Kind() == reflect.String:
		texts := []string{"N0CALL", "n0-1*,", "\xff\xc3", "\x1b[2J\x00\n", `"\`, "日\u2028\ufffd<&>", "null", " "}
		v.SetString(texts[random.IntN(len(texts))])
	case v.Kind() == reflect.Bool:
		v.SetBool(true)
	case v.CanFloat():
		v.SetFloat([]float64{math.Inf(1), math.Inf(-1), 1e-30, random.NormFloat64()}[random.IntN(4)])
	case v.Type().NumMethod() > 0 && v.CanUint(): // a named number
		v.SetUint(1)
	case v.CanUint():
		v.SetUint(random.Uint64())
	case v.CanInt():
		v.SetInt(int64(random.Uint64()))
	}
}

func survives[T any](t *testing.T) {
	for seed := range uint64(200) {
		var sent T
		fill(reflect.ValueOf(&sent).Elem(), rand.New(rand.NewPCG(seed, 0)))
		text := wire.Append(nil, sent)
		if got, err := wire.Parse[T](text); err != nil || !reflect.DeepEqual(got, sent) || slices.Contains(text, '\n') {
			t.Fatalf("seed %d: %v: %s came back as %s", seed, err, text, wire.Append(nil, got))
		}
	}
}

func TestEveryValueSurvivesTheTrip(t *testing.T) {
	survives[requestLine](t)
	survives[answerLine](t)
	survives[Hello](t)
	got, err := wire.Parse[Port](wire.Append(nil, Port{FrequencyHz: math.NaN()}))
	if err != nil || !math.IsNaN(got.FrequencyHz) {
		t.Errorf("NaN came back as %v, %v", got.FrequencyHz, err)
	}
}

// listFields gives each field that can be in a line, with its kind.
func listFields(name string, t reflect.Type, listed map[reflect.Type]string) (lines []string) {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice || t.Kind() == reflect.Array {
		if t.Kind() != reflect.Pointer {
			name += "[]"
		}
		t = t.Elem()
	}
	switch {
	case wire.Append(nil, reflect.Zero(t).Interface())[0] == '"':
		return []string{name + " string"}
	case t.Kind() != reflect.Struct:
		return []string{name + " " + t.Kind().String()}
	case listed[t] != "":
		return []string{name + " as " + listed[t]}
	}
	listed[t] = name
	for _, f := range reflect.VisibleFields(t) {
		if f.IsExported() && !f.Anonymous {
			lines = append(lines, listFields(name+"."+f.Name, f.Type, listed)...)
		}
	}
	return lines
}

// The fields have the names that they have in Go, so renaming one would break scripts. The settings
// in Update.Config are left out: scripts have get, set and Look.Settings for those.
func TestNoFieldLeavesTheProtocol(t *testing.T) {
	const sample = "testdata/protocol-v1.txt"
	listed := map[reflect.Type]string{reflect.TypeOf(Update{}.Config).Elem(): "the program has it"}
	now := slices.Concat(listFields("hello", reflect.TypeFor[Hello](), listed),
		listFields("request", reflect.TypeFor[requestLine](), listed), listFields("answer", reflect.TypeFor[answerLine](), listed))
	if os.Getenv("MARKSPACE_UPDATE") != "" {
		if err := os.WriteFile(sample, []byte(strings.Join(now, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	promised, err := os.ReadFile(sample)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(promised)) {
		if !slices.Contains(now, strings.TrimSpace(line)) {
			t.Errorf("the protocol has lost %s", line)
		}
	}
}

// parrot answers a command with its line, except "never", and "big" with a megabyte.
type parrot struct{}

func (parrot) Close() error { return nil }

func (parrot) Ask(r Request) <-chan Answer {
	answer := make(chan Answer, 1)
	switch {
	case r.Command == nil:
		answer <- Answer{}
	case r.Command.Line == "big":
		answer <- Answer{Text: strings.Repeat("x", 1<<20)}
	case r.Command.Line != "never":
		answer <- Answer{Text: r.Command.Line}
	}
	return answer
}

func served(ctx context.Context) (net.Conn, <-chan error) {
	near, far := net.Pipe()
	ended := make(chan error, 1)
	go func() { ended <- Serve(ctx, far, Hello{PID: 7}, parrot{}) }()
	return near, ended
}

func TestTheLinesAreAsTheManualHasThem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		conn, ended := served(t.Context())
		go fmt.Fprint(conn, "{ \"New\": [{\"a\": \"]\"}], \"ID\": 4, \"Command\": {\"Line\": \"h\\u00e9\", \"Port\": null} }\r\n{\"ID\":true}\n")
		in := bufio.NewScanner(conn)
		in.Scan()
		if in.Text() != `{"Protocol":1,"PID":7}` {
			t.Errorf("began with %s", in.Text())
		}
		for in.Scan() {
			if in.Text() != `{"ID":4,"Text":"hé"}` {
				break
			}
		}
		if want := `{"Error":"the station has dropped this client: it sent a line that is no request: ID: the value is of the wrong kind","Lost":true}`; in.Text() != want || <-ended == nil {
			t.Errorf("went on with %s", in.Text())
		}
	})
}

func TestARudeClientIsDropped(t *testing.T) {
	const look = `{"Look":{}}` + "\n"
	for why, rude := range map[string]struct {
		sends string
		reads bool
	}{
		"no request":           {"GET / HTTP/1.1\r\n", true},
		"a line of over":       {strings.Repeat(" ", maxRequestLen+1), true},
		"stalled":              {`{"Look":`, true},
		"stopped reading":      {look, false},
		"without waiting":      {strings.Repeat(look, 5000), true},
		"over 1024 requests":   {strings.Repeat("\n", 5000), true},
		"for more than it rea": {strings.Repeat(`{"Command":{"Line":"big"}}`+"\n", 20), false},
	} {
		synctest.Test(t, func(t *testing.T) {
			conn, ended := served(t.Context())
			go io.WriteString(conn, rude.sends) //nolint:errcheck // it is cut off
			if rude.reads {
				go io.Copy(io.Discard, conn) //nolint:errcheck // and so is this
			}
			if err := <-ended; err == nil || !strings.Contains(err.Error(), why) {
				t.Errorf("got %v, want %s", err, why)
			}
		})
	}
}

func TestAClientThatWaitsIsSlowedButNeverDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		conn, ended := served(t.Context())
		remote, err := Connect(conn)
		if err != nil || remote.Hello.PID != 7 {
			t.Fatal(err)
		}
		<-time.After(time.Hour)
		began := time.Now()
		for i := range 3000 {
			if a := <-remote.Ask(Request{Command: &Command{Line: fmt.Sprint(i)}}); a.Text != fmt.Sprint(i) {
				t.Fatalf("%d got %+v", i, a)
			}
		}
		tooLong := <-remote.Ask(Request{Type: &Typing{Text: strings.Repeat("x", maxRequestLen)}})
		if time.Since(began) < 3*time.Second || tooLong.Error == "" || tooLong.Lost || remote.Close() != nil || <-ended != nil {
			t.Errorf("took %v; a long line got %+v", time.Since(began), tooLong)
		}
	})
}

func TestEveryRequestIsAnsweredWhenTheStationGoes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		conn, ended := served(ctx)
		remote, _ := Connect(conn)
		defer remote.Close()
		var answers []<-chan Answer
		for range 2 * maxUnanswered {
			answers = append(answers, remote.Ask(Request{Command: &Command{Line: "never"}}))
		}
		if a := <-remote.Ask(Request{Command: &Command{Line: "stop"}}); a.Text != "stop" {
			t.Errorf("stop got %+v", a)
		}
		stop()
		for i, answer := range answers {
			if a := <-answer; a.Error == "" || a.Lost != (i < maxUnanswered/2) {
				t.Fatalf("request %d got %+v", i, a)
			}
		}
		if a := <-remote.Ask(Request{}); a.Error != "contact is lost: the station has stopped" || <-ended != nil {
			t.Errorf("then %+v", a)
		}
	})
}

func FuzzLines(f *testing.F) {
	for seed := range uint64(4) {
		var request requestLine
		var answer answerLine
		fill(reflect.ValueOf(&request).Elem(), rand.New(rand.NewPCG(seed, 0)))
		fill(reflect.ValueOf(&answer.Frames).Elem(), rand.New(rand.NewPCG(seed, 0)))
		f.Add(wire.Append(nil, request))
		f.Add(wire.Append(nil, answer))
	}
	f.Add([]byte(`{"Update":{"Scope":{"Samples":"AAAAAA=="},"Heard":{"Changed":[null,{"Report":{"Position":{"Lat":"NaN"}}}]}},"x":[[1e9]]}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		settles[requestLine](t, text)
		settles[answerLine](t, text)
	})
}

// settles checks that whatever can be read can be written, and read again.
func settles[T any](t *testing.T, text []byte) {
	value, err := wire.Parse[T](text)
	if err != nil {
		return
	}
	written := wire.Append(nil, value)
	if _, err := wire.Parse[T](written); err != nil {
		t.Fatalf("%s became %s: %v", text, written, err)
	}
}
