package messages

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/station/internal/echo"
)

var us = ax25.Addr{Call: "N0CALL", SSID: 1}

func at(second int) time.Time { return time.Date(2026, 1, 1, 0, 0, second, 0, time.UTC) }

func (b *Box) hear(second int, line string) (isNew bool) {
	f, _ := ax25.ParseTNC2(line)
	p, _ := aprs.Parse(f)
	_, isNew = b.Hear(at(second), us, 2, f.Path, p)
	return isNew
}

func always(Message) bool { return true }

// tick gives the information fields that are sent.
func (b *Box) tick(second int) string {
	sends, _ := b.Tick(at(second), []ax25.Addr{us}, always)
	var all []string
	for _, send := range sends {
		b.Sent(at(second), send, true)
		f, _ := aprs.Packet{Type: aprs.TypeMessage, Message: &send.Message}.Frame(us, nil)
		all = append(all, string(f.Info))
	}
	return strings.Join(all, " ")
}

func (b *Box) write(t *testing.T, second int, to, text string) {
	t.Helper()
	if _, err := b.Write(at(second), us, 1, to, text); err != nil {
		t.Fatal(err)
	}
}

func TestIncoming(t *testing.T) {
	var b Box
	for _, step := range []struct {
		second int
		line   string
		isNew  bool
		answer string
	}{
		{0, "N0AAA>APZ001,WIDE1-1::N0CALL-1 :hi{42", true, ":N0AAA    :ack42"},
		{2, "N0AAA>APZ001,N0DIG*::N0CALL-1 :hi{42", false, ""},
		{3, "N0AAA>APZ001,WIDE1-1::N0CALL-1 :hi{42", false, ":N0AAA    :ack42"},
		{40, "N0AAA>APZ001,N0DIG*::N0CALL-1 :hi{42<0x0d>", false, ":N0AAA    :ack42"},
		{41, "N0AAA>APZ001::N0CALL-1 :the number again{42", true, ":N0AAA    :ack42"},
		{42, "N0AAA>APZ001::n0call-1 :yes{AB}CD", true, ":N0AAA    :ackAB}CD"},
		{80, "N0AAA>APZ001::N0CALL-1 :yes{AB}EF", false, ":N0AAA    :ackAB}EF"},
		{81, "N0CALL-10>APZ001:}N0CALL-2>APZ001,TCPIP,N0CALL-10*::N0CALL-1 :hi{7", true, ":N0CALL-2 :ack7"},
		{82, "N0AAA>APZ001::N0CALL-1 :no number", true, ""},
		{83, "N0AAA>APZ001::N0CALL-1 :no number", false, ""},
		{200, "N0AAA>APZ001::N0CALL-1 :no number", true, ""},
		{200, "N0AAA>APZ001::N0CALL-1 :PARM. is what?{9", true, ":N0AAA    :ack9"},
		{200, "N0AAA>APZ001::N0CALL-1 :PARM.Battery", false, ""},
		{201, "N0AAA>APZ001::N0CALL   :another SSID{1", false, ""},
		{202, "N0AAA>APZ001::BLN1     :for all{1", false, ""},
		{203, "N0CALL-1>APZ001,N0DIG*::N0CALL-1 :ourselves{1", false, ""},
	} {
		if isNew, answer := b.hear(step.second, step.line), b.tick(step.second); isNew != step.isNew || answer != step.answer {
			t.Errorf("%s: new is %v, and the answer %q", step.line, isNew, answer)
		}
	}
	if b.MarkRead("n0aaa"); b.Unread() != 1 || b.PortOf("n0aaa") != 2 {
		t.Errorf("%d unread, port %d", b.Unread(), b.PortOf("n0aaa"))
	}
}

func TestRetriesGrowAndEnd(t *testing.T) {
	var b Box
	b.write(t, 0, "n0aaa", " hello ")
	var sent, gaveUp []int
	for second := range 4000 {
		sends, unanswered := b.Tick(at(second), []ax25.Addr{us}, func(Message) bool { return second >= 10 })
		for _, send := range sends {
			b.Sent(at(second), send, true)
			sent = append(sent, second)
		}
		if len(unanswered) > 0 {
			gaveUp = append(gaveUp, second)
		}
	}
	if !slices.Equal(sent, []int{10, 45, 115, 255, 535, 1095}) || !slices.Equal(gaveUp, []int{1155}) {
		t.Errorf("sent at %v, gave up at %v", sent, gaveUp)
	}
	if b.hear(5000, "N0AAA>APZ001::N0CALL-1 :ack1"); b.messages[0].State != Delivered {
		t.Errorf("a late ack left it %s", b.messages[0].State)
	}
}

func TestAnswers(t *testing.T) {
	for line, want := range map[string]State{
		"N0AAA>APZ001::N0CALL-1 :ack42<0x0d>": Delivered,
		"N0AAA>APZ001::N0CALL-1 :ok{AB}42":    Delivered,
		"N0AAA>APZ001::N0CALL-1 :rej42":       Rejected,
		"N0AAA>APZ001::N0CALL-1 :ack4":        Pending,
		"N0BBB>APZ001::N0CALL-1 :ack42":       Pending,
		"N0AAA>APZ001::N0CALL-2 :ack42":       Pending,
	} {
		b := Box{number: 41}
		b.write(t, 0, "N0AAA-0", "hello")
		if sent := b.tick(0); sent != ":N0AAA    :hello{42" {
			t.Fatal(sent)
		}
		b.hear(5, line)
		if retried := strings.Contains(b.tick(40), "hello"); b.messages[0].State != want || retried != (want == Pending) {
			t.Errorf("%s left it %s; retried: %v", line, b.messages[0].State, retried)
		}
	}
}

func TestCancelSleepAndBulletins(t *testing.T) {
	var b Box
	for _, to := range []string{"N0AAA", "N0BBB", "N0CCC", "BLN1"} {
		b.write(t, 0, to, "x")
	}
	b.tick(0)
	b.Cancel("n0aaa")
	if got := []string{b.tick(1000), b.tick(1001), b.tick(1005), b.tick(9000)}; !slices.Equal(got, []string{":N0BBB    :x{2", "", ":N0CCC    :x{3", ""}) {
		t.Errorf("%q", got)
	}
}

func TestRefusalsAndBounds(t *testing.T) {
	var b Box
	for _, c := range [][2]string{{"N0AAA", " "}, {"N0CALL-1", "me"}, {"N0 AAA", "x"}, {"N0AAA", strings.Repeat("x", 68)}} {
		if _, err := b.Write(at(0), us, 1, c[0], c[1]); err == nil {
			t.Errorf("accepted %q", c)
		}
	}
	for range maxPending {
		b.write(t, 0, "N0AAA", "x")
	}
	if _, err := b.Write(at(0), us, 1, "N0AAA", "x"); err == nil || !strings.Contains(err.Error(), "20 messages are still waiting") {
		t.Errorf("one more than may wait gave %v", err)
	}
	for i := range maxKept + 10 {
		b.hear(0, fmt.Sprintf("N0BBB>APZ001::N0CALL-1 :flood{%d", i))
	}
	if len(b.messages) != maxKept || b.count(pendingFrom(us)) != maxPending || len(b.acks) != maxAcks {
		t.Errorf("%d kept, %d pending, %d acks", len(b.messages), b.count(pendingFrom(us)), len(b.acks))
	}
}

func TestOnlyATryOnTheAirCounts(t *testing.T) {
	var b Box
	b.write(t, 0, "BLN1", "x")
	var offered []int
	for second := range 1800 {
		sends, _ := b.Tick(at(second), []ax25.Addr{us}, always)
		for _, send := range sends {
			offered = append(offered, second)
			b.Sent(at(second), send, false)
		}
	}
	if m := b.messages[0]; m.Tries != 0 || m.State != Pending || !slices.Equal(offered, []int{0, 35, 105, 245, 525, 1085, 1645}) {
		t.Errorf("offered at %v: %+v", offered, m)
	}
	if b.tick(2300); b.messages[0].Tries != 1 || b.messages[0].State != Posted {
		t.Errorf("%+v", b.messages[0])
	}
}

func TestATryThatWaitsInThePort(t *testing.T) {
	var b Box
	b.write(t, 0, "N0AAA", "x")
	sends, _ := b.Tick(at(0), []ax25.Addr{us}, always)
	if again := b.tick(100); again != "" {
		t.Errorf("sent %q behind it", again)
	}
	b.hear(101, "N0AAA>APZ001::N0CALL-1 :ack1")
	b.tick(101)
	b.tick(102)
	select {
	case <-sends[0].Withdrawn:
	default:
		t.Errorf("it was not taken back from a message that is %s", b.messages[0].State)
	}
}

func TestAnotherCallsignsMessageEndsOnlyWithAge(t *testing.T) {
	for _, other := range []ax25.Addr{{}, {Call: "N0ELSE"}} {
		var b Box
		b.write(t, 0, "N0AAA", "x")
		b.tick(0)
		f, _ := ax25.ParseTNC2("N0AAA>APZ001::N0ELSE   :ack1")
		p, _ := aprs.Parse(f)
		b.Hear(at(5), other, 1, nil, p)
		b.CancelAll(other)
		if sends, _ := b.Tick(at(3600), []ax25.Addr{other}, always); len(sends) > 0 || b.messages[0].State != Pending {
			t.Errorf("as %q: sent %v, and left it %s", other, sends, b.messages[0].State)
		}
		if b.Tick(at(3601), []ax25.Addr{other}, always); b.messages[0].State != Unanswered {
			t.Errorf("as %q: after an hour it is %s", other, b.messages[0].State)
		}
	}
}

func TestEchoesAreOfTheTryRepeatedMost(t *testing.T) {
	var b Box
	b.write(t, 0, "N0AAA", "hello")
	ours, _ := aprs.ParseLine("N0CALL-1>APZMKS:" + b.tick(0))
	other, _ := aprs.ParseLine("N0CALL-1>APZMKS::N0AAA    :hello{2")
	b.Echoed(ours, make([]echo.Echo, 2))
	version := b.Version()
	b.Echoed(ours, make([]echo.Echo, 1))
	b.Echoed(other, make([]echo.Echo, 3))
	if n := len(b.messages[0].Echoes); n != 2 || b.Version() != version {
		t.Errorf("%d echoes, and the version went from %d to %d", n, version, b.Version())
	}
}
