package link

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"markspace/ax25"
)

var (
	near  = ax25.Addr{Call: "N0NEAR"}
	far   = ax25.Addr{Call: "N0FAR", SSID: 1}
	epoch = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

	vhf = Channel{
		BitRate: 1200, TXDelay: 300 * time.Millisecond, TXTail: 30 * time.Millisecond,
		SlotTime: 100 * time.Millisecond, Persistence: 63, CarrierDetect: true,
	}
)

const callV22 = "SABME P; XID P"

// dialogue plays the peer of one link. Frames are written "I s0 r1 P text" or "RR r4 F", with "; "
// between those of a burst. A supervisory frame is a response unless it has P.
type dialogue struct {
	*testing.T
	*Link
	now  time.Time
	ch   Channel
	last Burst
}

func dialing(t *testing.T, p Params, via ...ax25.Addr) *dialogue {
	return &dialogue{T: t, Link: Dial(Route{near, far, via}, p), now: epoch, ch: vhf}
}

func connectedV20(t *testing.T, p Params) *dialogue {
	p.V20 = true
	return dialing(t, p).want("SABM P").hear("UA F")
}

func connectedV22(t *testing.T, p Params) *dialogue {
	d := dialing(t, p).want(callV22).hear("UA F")
	return d.hearXID(ax25.Response, offer{functions: hasMultiSREJ | hasModulo128, window: 63})
}

func (d *dialogue) frame(text string) ax25.Frame {
	words := strings.Fields(text)
	f := ax25.Frame{Source: far, Dest: near, Role: ax25.Response, PID: ax25.PIDNone, Extended: d.extended}
	for f.Kind.String() != words[0] {
		f.Kind++
	}
	for i := range d.route.Via {
		f.Path = append(f.Path, ax25.Hop{Addr: d.route.Via[len(d.route.Via)-1-i], Repeated: true})
	}
	for _, word := range words[1:] {
		n, err := strconv.Atoi(word[1:])
		switch {
		case word == "P":
			f.Role, f.PollFinal = ax25.Command, true
		case word == "F":
			f.PollFinal = true
		case err == nil && word[0] == 's':
			f.NS, f.Role = uint8(n), ax25.Command
		case err == nil && word[0] == 'r':
			f.NR = uint8(n)
		case err == nil && word[0] == '+':
			f.Info = append(f.Info, byte(n<<1))
		default:
			f.Info = []byte(word)
		}
	}
	return f
}

func show(frames []ax25.Frame) string {
	var texts []string
	for _, f := range frames {
		text := strings.NewReplacer("ns=", "s", "nr=", "r").Replace(f.Control())
		switch {
		case f.Kind == ax25.SREJ:
			for _, b := range f.Info {
				text += " +" + strconv.Itoa(int(b>>1))
			}
		case f.Kind == ax25.XID || len(f.Info) == 0:
		case len(f.Info) > 10:
			text += " (" + strconv.Itoa(len(f.Info)) + ")"
		default:
			text += " " + string(f.Info)
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, "; ")
}

func (d *dialogue) hearFrame(f ax25.Frame) *dialogue {
	d.Helper()
	raw, err := f.Encode()
	if err != nil {
		d.Fatal(err)
	}
	d.Receive(d.now, raw)
	return d
}

func (d *dialogue) hear(burst string) *dialogue {
	d.Helper()
	for text := range strings.SplitSeq(burst, "; ") {
		d.hearFrame(d.frame(text))
	}
	return d
}

func (d *dialogue) hearXID(role ax25.Role, o offer) *dialogue {
	f := d.frame("XID F")
	f.Role, f.Info = role, o.encode()
	return d.hearFrame(f)
}

// send queues each word as a packet.
func (d *dialogue) send(words string) *dialogue {
	for word := range strings.FieldsSeq(words) {
		d.Send(d.now, Packet{ax25.PIDNone, []byte(word)})
	}
	return d
}

// await lets time pass until the link has a burst, or the limit is up. The burst is not yet sent.
func (d *dialogue) await(limit time.Duration) string {
	for end := d.now.Add(limit); ; {
		var wake time.Time
		if d.last, wake = d.Next(d.now, d.ch); len(d.last.Frames) > 0 {
			return show(d.last.Frames)
		}
		if wake.IsZero() || wake.After(end) {
			d.now = end
			return ""
		}
		d.now = wake
	}
}

// after expects a burst no sooner than from and no later than to, and sends it.
func (d *dialogue) after(from, to time.Duration, want string) *dialogue {
	d.Helper()
	start := d.now
	if got := d.await(to); got != want || d.now.Sub(start) < from {
		d.Fatalf("after %v got %q, want %q after %v to %v", d.now.Sub(start), got, want, from, to)
	}
	d.Sent(d.now)
	return d
}

func (d *dialogue) want(burst string) *dialogue {
	d.Helper()
	return d.after(0, 300*time.Millisecond, burst)
}

func (d *dialogue) wantAtT1(burst string) *dialogue {
	d.Helper()
	return d.after(2*time.Second, 30*time.Second, burst)
}

func (d *dialogue) silent(span time.Duration) *dialogue {
	d.Helper()
	if got := d.await(span); got != "" {
		d.Fatalf("got %q, want silence", got)
	}
	return d
}

// reads expects the packets that have been delivered, with spaces between.
func (d *dialogue) reads(want string) *dialogue {
	d.Helper()
	var got []string
	for p, ok := d.Read(); ok; p, ok = d.Read() {
		got = append(got, string(p.Data))
	}
	if strings.Join(got, " ") != want {
		d.Fatalf("read %q, want %q", got, want)
	}
	return d
}
