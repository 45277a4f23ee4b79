//go:build linux

package direwolf

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"markspace/ax25"
	"markspace/ax25/kiss"
	"markspace/ax25/testenv"
	"markspace/config"
	"markspace/modem"
	"markspace/station"
)

const (
	liveRate  = 48000
	liveBatch = 20 // pairs of stations at once; most of their time is spent waiting for Dire Wolf to log in
	patience  = time.Minute
)

// Each file runs in a live Dire Wolf and, imported, in a station. Both get the same packets, from
// the air and from a server, and must transmit and upload the same.
func TestAnImportedStationDoesAsDireWolfDoes(t *testing.T) {
	testenv.Program(t, "direwolf")
	samples, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "faults/import"), "*.conf"))
	if !testenv.OnAir(t, testenv.NoPeer) {
		return
	}
	var sites []site
	for _, name := range samples {
		text, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		sites = append(sites, site{filepath.Base(name), strings.Split(string(text), "\n"), *rand.NewPCG(0, 0)})
	}
	seeds := uint64(7)
	if testenv.Long() {
		seeds = 191
	}
	for seed := range seeds {
		random := rand.NewPCG(seed, 1)
		lines := randomFile(rand.New(random))
		sites = append(sites, site{fmt.Sprint("seed ", seed), lines, *random})
	}
	for batch := range slices.Chunk(sites, liveBatch) {
		var running sync.WaitGroup
		for _, s := range batch {
			running.Go(func() { t.Run(s.name, s.compare) })
		}
		running.Wait()
	}
}

type site struct {
	name   string
	lines  []string
	random rand.PCG // for its traffic
}

// output is what a station has sent: each packet after its channel's number, or after IS.
type output struct {
	mu       sync.Mutex
	packets  []string
	warnings []string
	torn     bool // two of Dire Wolf's threads wrote into one line of its log
	received int  // packets from the air
}

func (o *output) add(where, packet string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.packets = append(o.packets, where+" "+plainly(where, packet))
}

func (o *output) warn(text string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.warnings = append(o.warnings, text)
}

func (o *output) tear() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.torn = true
}

func (o *output) isTorn() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.torn
}

func (o *output) count() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.received++
}

func (o *output) hasReceived(n int) func() bool {
	return func() bool {
		o.mu.Lock()
		defer o.mu.Unlock()
		return o.received >= n
	}
}

func (o *output) all() []string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return slices.Clone(o.packets)
}

var (
	ownUpload  = regexp.MustCompile(`^(N0TEST[^>]*>[^,]*)[^:]*`)
	linkFrame  = regexp.MustCompile(`^([^: ]*)[: ].*(link \d+)$`)
	altitude   = regexp.MustCompile(`^(.*)(/A=\d{6})(.*)$`)
	software   = regexp.MustCompile(` vers \S+ \S+`)
	statistics = regexp.MustCompile(`_CNT=\d+`)
)

// plainly takes out the differences in wording that docs/direwolf.md lists.
func plainly(where, packet string) string {
	packet = strings.ReplaceAll(packet, theirTocall, "APZMKS")
	if where == "IS" {
		packet = ownUpload.ReplaceAllString(packet, "$1")
	}
	packet = linkFrame.ReplaceAllString(packet, "$1:$2")
	packet = altitude.ReplaceAllString(strings.ReplaceAll(packet, "<0x20>", " "), "$1$3$2")
	return statistics.ReplaceAllString(packet, "")
}

// differences allows Dire Wolf to send a frame twice on a channel, which it does if both kinds of route take it.
func differences(theirs, ours []string) (found []string) {
	path := regexp.MustCompile(`,[^:]*:`)
	for _, packet := range theirs {
		if !slices.ContainsFunc(ours, func(p string) bool { return path.ReplaceAllString(p, ":") == path.ReplaceAllString(packet, ":") }) {
			found = append(found, "only Dire Wolf: "+packet)
		}
	}
	for _, packet := range ours {
		if i := slices.Index(theirs, packet); i >= 0 {
			theirs = slices.Delete(theirs, i, i+1)
		} else {
			found = append(found, "only markspace: "+packet)
		}
	}
	return found
}

func eventually(done func() bool) bool {
	for deadline := time.Now().Add(patience); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			return false
		}
	}
	return true
}

func (s site) compare(t *testing.T) {
	for range 3 {
		found, torn := s.run(t)
		if found == nil {
			return
		}
		t.Logf("with\n\t%s\n%s", strings.Join(s.lines, "\n\t"), strings.Join(found, "\n"))
		if !torn {
			break
		}
	}
	t.Fail()
}

// run returns the differences, and whether Dire Wolf's log was too garbled to show any for sure.
func (s site) run(t *testing.T) (found []string, torn bool) {
	random := rand.New(&s.random)
	// Dire Wolf loses a beacon to APRS-IS unless it has logged in, which takes it 15 s.
	lines := slices.Clone(s.lines)
	for i, line := range lines {
		if strings.Contains(line, "sendto=IG") {
			lines[i] += " delay=0:20"
		} else if strings.Contains(line, "BEACON") {
			lines[i] += " delay=0:01"
		}
	}
	began, cfg := time.Now(), Import(lines).Config
	var theirs, ours output
	theirServer, ourServer := newServer(t, &theirs), newServer(t, &ours)
	channels := cfg.ClientPorts()
	play := startDireWolf(t, lines, channels, theirServer.Addr().String(), &theirs)
	tncs := startStation(t, cfg, ourServer.Addr().String(), &ours)
	hasIGate := slices.ContainsFunc(lines, func(line string) bool { return strings.HasPrefix(line, "IGLOGIN") })
	var feeds []io.Writer
	if hasIGate {
		feeds = []io.Writer{ourServer.accept(t), theirServer.accept(t)}
		time.Sleep(8 * time.Second) // it shows no sign of when it starts to upload
	}

	sent := 0
	for _, f := range airTraffic(random) {
		raw, err := f.Encode()
		must(t, err)
		port := random.IntN(len(channels))
		play(channels[port], raw)
		_, err = tncs[port].Write(kiss.Frame{Data: raw}.Append(nil))
		must(t, err)
		sent++
		if !eventually(theirs.hasReceived(sent)) || !eventually(ours.hasReceived(sent)) {
			t.Fatalf("%v was not heard by both", f)
		}
	}
	for _, line := range serverTraffic(random) {
		for _, feed := range feeds {
			fmt.Fprint(feed, line, "\r\n")
		}
	}
	time.Sleep(max(3*time.Second, time.Until(began.Add(23*time.Second)))) // for the beacons, and for what should not come
	eventually(func() bool { return theirs.isTorn() || differences(theirs.all(), ours.all()) == nil })
	t.Logf("Dire Wolf sent %d packets, and markspace %d", len(theirs.all()), len(ours.all()))
	found = differences(theirs.all(), ours.all())
	ours.mu.Lock()
	defer ours.mu.Unlock()
	if found != nil {
		found = append(found, ours.warnings...)
	}
	return found, theirs.isTorn()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func listen(t *testing.T) *net.TCPListener {
	l, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(t, err)
	t.Cleanup(func() { l.Close() })
	must(t, l.SetDeadline(time.Now().Add(patience)))
	return l
}

// server stands in for APRS-IS.
type server struct {
	*net.TCPListener
	uploads *output
}

func newServer(t *testing.T, uploads *output) server { return server{listen(t), uploads} }

// accept returns once the station has logged in. The login counts as an upload, since it has the filter.
func (s server) accept(t *testing.T) net.Conn {
	conn, err := s.Accept()
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	lines := bufio.NewScanner(conn)
	lines.Scan()
	s.uploads.add("IS", software.ReplaceAllString(lines.Text(), ""))
	go func() {
		for lines.Scan() {
			if !strings.HasPrefix(lines.Text(), "#") {
				s.uploads.add("IS", ax25.Escape(lines.Bytes()))
			}
		}
	}()
	return conn
}

// startStation puts a TNC of the test's in place of each sound card, and returns the far end of each.
func startStation(t *testing.T, cfg config.Config, server string, out *output) (tncs []net.Conn) {
	var listeners []net.Listener
	for i, old := range cfg.Ports {
		listeners = append(listeners, listen(t))
		port := config.DefaultPort()
		port.TNC, port.Mode, port.TXDelay = "tcp:"+listeners[i].Addr().String(), "g3ruh9600", 0
		port.Call, port.ClientPort, port.IGate = old.Call, old.ClientPort, old.IGate
		cfg.Ports[i] = port
	}
	cfg.KISS.TCP, cfg.AGW.Listen, cfg.APRS.GPS, cfg.APRS.IGate.Server = "", "", "", server
	st, err := station.Start(t.Context(), cfg, station.Options{})
	must(t, err)
	t.Cleanup(func() { st.Close() })
	events := st.Subscribe()
	go func() {
		for e := range events.Events() {
			if e.Frame != nil && e.Frame.Origin != station.Sent {
				out.count()
			} else if e.Notice != nil && e.Notice.Severity > station.Info {
				out.warn(e.Notice.Text)
			}
		}
	}()
	for i, l := range listeners {
		conn, err := l.Accept()
		must(t, err)
		tncs = append(tncs, conn)
		go readKISS(conn, func(raw []byte) { out.add(strconv.Itoa(cfg.ClientPorts()[i]), ax25.TNC2(raw)) })
	}
	return tncs
}

func readKISS(conn net.Conn, take func(raw []byte)) {
	defer conn.Close()
	var decoder kiss.Decoder
	for buf := make([]byte, 4096); ; {
		n, err := conn.Read(buf)
		for f, err := range decoder.Decode(buf[:n]) {
			if err == nil && f.Command == kiss.Data {
				take(f.Data)
			}
		}
		if err != nil {
			return
		}
	}
}

var (
	// ownDevices are the lines that would make Dire Wolf reach past the test.
	ownDevices = regexp.MustCompile(`(?i)^\s*(ADEVICE|ACHANNELS|MODEM|IGSERVER|PTT|DCD|GPS|AGWPORT|KISSPORT)`)
	tornLine   = regexp.MustCompile(`.\[(\d[LH]?[.\d]*|ig|ig>tx)\] |^\[\d[LH]\] ([^:]*:?)$`)
	logged     = regexp.MustCompile(`^\[(\d)([LH])?[.\d]*\] (.*)`)
)

// The bench's network is the test's own, and the system hands out no port so low.
const firstCardPort = 20000

var cardsMade atomic.Int32

// startDireWolf feeds its channels by UDP, at 9600 baud, and reads from its log what it transmits.
func startDireWolf(t *testing.T, lines []string, channels []int, server string, out *output) (play func(channel int, raw []byte)) {
	file, cards := []string{"AGWPORT 0", "KISSPORT 0", "IGSERVER " + server}, map[int]net.Conn{}
	for _, channel := range channels {
		if channel%2 == 0 {
			port := firstCardPort + cardsMade.Add(1)
			card, err := net.Dial("udp", fmt.Sprint("127.0.0.1:", port))
			must(t, err)
			t.Cleanup(func() { card.Close() })
			cards[channel/2] = card
			file = append(file, fmt.Sprintf("ADEVICE%d udp:%d null", channel/2, port), fmt.Sprint("ARATE ", liveRate))
		} else {
			file = append(file, "ACHANNELS 2")
		}
		file = append(file, fmt.Sprint("CHANNEL ", channel), "MODEM 9600", "TXDELAY 1", "TXTAIL 1", "FULLDUP ON")
	}
	file = append(append(file, "CHANNEL 0"), slices.DeleteFunc(slices.Clone(lines), ownDevices.MatchString)...)
	path := filepath.Join(t.TempDir(), "direwolf.conf")
	must(t, os.WriteFile(path, []byte(strings.Join(file, "\n")+"\n"), 0o600))

	direwolf := exec.CommandContext(t.Context(), "direwolf", "-t", "0", "-q", "hd", "-c", path)
	log, err := direwolf.StdoutPipe()
	must(t, err)
	must(t, direwolf.Start())
	t.Cleanup(func() { _ = direwolf.Wait() }) // it is killed
	started := make(chan struct{})
	go readLog(log, out, sync.OnceFunc(func() { close(started) }))
	select {
	case <-started:
	case <-time.After(patience):
		t.Fatal("Dire Wolf did not start")
	}
	return func(channel int, raw []byte) {
		isStereo := slices.Contains(channels, channel|1)
		for datagram := range slices.Chunk(audioOf(t, raw, isStereo, channel%2), 1024) {
			_, err := cards[channel/2].Write(datagram)
			must(t, err)
		}
	}
}

func readLog(log io.Reader, out *output, started func()) {
	for lines := bufio.NewScanner(log); lines.Scan(); {
		if tornLine.Match(lines.Bytes()) {
			out.tear()
		}
		switch match := logged.FindStringSubmatch(lines.Text()); {
		case bytes.HasPrefix(lines.Bytes(), []byte("Channel 0: ")): // its inputs are open by now
			started()
		case match != nil && match[2] == "":
			out.count()
		case match != nil:
			out.add(match[1], match[3])
		}
	}
}

func audioOf(t *testing.T, raw []byte, isStereo bool, side int) (pcm []byte) {
	mode, err := modem.Lookup("g3ruh9600")
	must(t, err)
	wave, err := mode.Modulate(modem.Burst{Frames: [][]byte{raw}, Preamble: 50 * time.Millisecond, Tail: 30 * time.Millisecond}, liveRate)
	must(t, err)
	samples := make([]float32, wave.Len())
	wave.Read(samples)
	for _, x := range samples {
		var pair [2]int16
		pair[side] = int16(12000 * x)
		pcm = binary.LittleEndian.AppendUint16(pcm, uint16(pair[0]))
		if isStereo {
			pcm = binary.LittleEndian.AppendUint16(pcm, uint16(pair[1]))
		}
	}
	return pcm
}
