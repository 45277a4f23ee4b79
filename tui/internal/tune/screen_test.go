package tune

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"

	"markspace/ax25"
	"markspace/config"
	"markspace/modem"
	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/panetest"
	"markspace/tui/internal/theme"
)

const rate = 48000

// sines is one tick's audio: tones of the given amplitudes by frequency, over a little noise.
func sines(random *rand.Rand, tones ...[2]float64) *control.Scope {
	audio := &control.Scope{Rate: rate, Channels: 1, Samples: make([]float32, rate/6)}
	for i := range audio.Samples {
		x := 0.02 * random.NormFloat64()
		for _, tone := range tones {
			x += tone[1] * math.Sin(2*math.Pi*tone[0]*float64(i)/rate)
		}
		audio.Samples[i] = float32(x)
	}
	return audio
}

func heardFrame(at time.Time, line string, signal modem.Signal) station.Frame {
	parsed, _ := ax25.ParseTNC2(line)
	raw, _ := parsed.Encode()
	return station.Frame{At: at, Port: 1, Mode: "afsk1200", Raw: raw, Signal: &signal}
}

func blank() *model {
	env := pane.NewEnv(&panetest.Station{}, "")
	env.Now = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)
	env.Config.Ports = []config.Port{config.DefaultPort()}
	env.Status.Ports = []control.Port{{Status: station.PortStatus{Number: 1, Mode: "afsk1200", Rate: rate}}}
	return newModel(env)
}

// posed is the pane with made-up measurements, so that its pictures depend on no receiver.
func posed() *model {
	m := blank()
	p, env, random := m.receive, m.inUse.Env, rand.New(rand.NewPCG(1, 1))
	status := &env.Status.Ports[0]
	status.Rate, status.Heard, status.Missed = rate, 14, 2
	for i := range 120 {
		status.Busy, status.LevelDB = i%12 > 7, -38
		audio := sines(random)
		if status.Busy {
			status.LevelDB, audio = -17, sines(random, [2]float64{1200, 0.12}, [2]float64{2200, 0.05})
		}
		env.Now = env.Now.Add(levelEvery)
		p.history.add(env.Now, *status)
		p.look(audio)
	}
	for i := range 200 {
		x := float64(i%25)/12 - 1
		y := []float64{1, -1, math.Cos(math.Pi * x), -math.Cos(math.Pi * x)}[i/25%4]
		p.trace.Points = append(p.trace.Points, modem.Point{X: float32(x), Y: float32(y + 0.05*random.NormFloat64())})
	}
	for i := range 6 {
		at := env.Now.Add(time.Duration(i) * time.Minute)
		m.Update(heardFrame(at, "N0FAR>CQ,N0DIG*:hi", modem.Signal{LevelDB: -13, SNRdB: 28, TiltDB: 1, Preamble: 900 * time.Millisecond}))
		m.Update(heardFrame(at, "N0AAA>CQ:hi", modem.Signal{LevelDB: -17, SNRdB: float64(6 + 3*i), TiltDB: -7, BaudError: 0.001, Preamble: 280 * time.Millisecond}))
	}
	status.Findings = []station.Finding{{Code: station.FindingOK, Text: "Packets arrive at -15 dBFS; no fault was found."}}
	status.Hearing = "Data socket audio: weak packets are decoded on the FM carrier."
	again := heardFrame(env.Now, "N0SAT>CQ:<0x1b>[2Jtelemetry", modem.Signal{})
	again.Mode = "g3ruh9600"
	m.Update(pane.Answered{
		Order:  pane.Order{Request: control.Request{Command: env.Command("redecode 20")}},
		Answer: control.Answer{Frames: []station.Frame{again}, Text: "The last 20 s held 1 frame in g3ruh9600."},
	})
	return m
}

// The sizes are what the pane gets of terminals of 80x24, 60x16 and 120x40.
func TestScreens(t *testing.T) {
	m := posed()
	for _, size := range [][2]int{{78, 16}, {58, 8}, {118, 32}} {
		var lines []string
		for _, tab := range m.pages() {
			m.Update(panetest.Key(tab.key.Help().Key))
			for _, line := range m.View(size[0], size[1]) {
				lines = append(lines, theme.Cut(line, size[0]))
			}
			lines = append(lines, strings.Repeat("=", size[0]))
		}
		panetest.Golden(t, fmt.Sprintf("%dx%d", size[0], size[1]), lines)
	}
}

func TestAnySizeInAnyMode(t *testing.T) {
	full, empty := posed(), blank()
	check := func(m *model, width, height int) {
		if lines := m.View(width, height); len(lines) > height || strings.Contains(strings.Join(lines, ""), "\n") {
			t.Fatalf("%dx%d gives %q", width, height, lines)
		}
	}
	for _, m := range []*model{empty, full} {
		for _, tab := range m.pages() {
			m.front = tab.page
			for _, width := range []int{0, 1, 2, 3, 12, 18, 22, 23, 45, 52, 53, 400} {
				for _, height := range []int{0, 1, 2, 3, 4, 5, 6, 7, 9, 13, 130} {
					check(m, width, height)
				}
			}
		}
	}
	full.front = full.receive
	wild := float32(math.Inf(1))
	for _, mode := range modem.Modes() {
		full.inUse.Status.Ports[0].Mode = mode.Name
		full.followPort()
		full.receive.trace = modem.Trace{Constellation: true, Points: []modem.Point{{X: wild}, {Y: wild - wild}}}
		for _, sample := range []float32{0, wild, 1} {
			full.receive.look(&control.Scope{Rate: mode.MinRate, Channels: mode.Channels(), Samples: slices.Repeat([]float32{sample}, 2*maxFFTLen)})
			check(full, 78, 16)
		}
	}
}

func TestAToneStandsOverItsMarkAtItsLevel(t *testing.T) {
	for _, name := range []string{"afsk1200", "afsk300"} {
		mode, _ := modem.Lookup(name)
		for _, hz := range mode.Tones {
			lowHz, highHz := span(mode, rate)
			s := newSpectrum(lowHz, highHz, rate)
			s.add(sines(rand.New(rand.NewPCG(1, 1)), [2]float64{hz, 0.1}))
			shares := s.shares(&s.now, 53, spectrumRangeDB)
			peak, axis := slices.Index(shares, slices.Max(shares)), []rune(ansi.Strip(s.axis(mode.Tones, 53)))
			if !slices.Contains(axis[peak-1:peak+2], '▲') || math.Abs(s.topDB+20) > 1.5 {
				t.Errorf("%s: %v Hz is %.1f dBFS in column %d of %s", name, hz, s.topDB, peak, string(axis))
			}
		}
	}
}

func TestRemarks(t *testing.T) {
	mode, _ := modem.Lookup("afsk1200")
	for want, signal := range map[string]modem.Signal{
		"":                                   {LevelDB: -20, SNRdB: 20, TiltDB: -2, OffsetHz: 10, BaudError: 0.001, Preamble: 300 * time.Millisecond},
		"N0AAA's 2200 Hz tone is 7 dB weak.": {TiltDB: -7},
		"N0AAA's 1200 Hz tone is 5 dB weak.": {TiltDB: 5},
		"N0AAA's audio is 80 Hz low.":        {OffsetHz: -80},
		"N0AAA's clock is 1.5% fast.":        {BaudError: 0.015},
	} {
		s := sender{name: "N0AAA", readings: []reading{{Signal: signal}, {Signal: modem.Signal{TiltDB: 20}}, {Signal: signal}}}
		if got := strings.Join(s.remarks(mode), " "); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if got := ansi.Strip(figures(modem.Signal{LevelDB: -20, TiltDB: -0.2, BaudError: -1e-5})); got != "level -20 dBFS" {
		t.Errorf("figures that round to nothing gave %q", got)
	}
}

func TestMemoryIsBounded(t *testing.T) {
	var book signalBook
	var levels history
	for i := range 3 * maxSenders {
		book.add(heardFrame(time.Time{}, fmt.Sprintf("N%d>CQ:", i), modem.Signal{}))
		book.add(heardFrame(time.Time{}, "N0AAA>CQ:", modem.Signal{}))
		levels.add(time.Unix(int64(i), 0), control.Port{})
	}
	if len(book.senders) != maxSenders || len(book.senders[0].readings) != keptFrames || len(levels.samples) != maxLevels {
		t.Errorf("%d senders, %d frames, %d levels", len(book.senders), len(book.senders[0].readings), len(levels.samples))
	}
}

func TestTheBandShowsEachChannelInItsPlace(t *testing.T) {
	m, random := blank(), rand.New(rand.NewPCG(1, 1))
	env := m.inUse.Env
	status := station.PortStatus{Number: 1, Mode: "afsk1200", Input: "rtl_tcp:127.0.0.1:1234", Rate: 960_000, SDR: true, LevelDB: -21}
	env.Status.Ports = []control.Port{{Status: status, FrequencyHz: 144.39e6}, {Status: status, FrequencyHz: 144.8e6}}
	env.Status.Ports[1].Number = 2
	m.Update(panetest.Key("b"))
	for range 12 {
		band := &control.Band{Rate: status.Rate, CentreHz: 144.6e6, LevelDB: -18}
		for i := range 2048 {
			sin, cos := math.Sincos(2 * math.Pi * -210e3 * float64(i) / float64(band.Rate))
			band.Samples = append(band.Samples, float32(0.1*cos+0.02*random.NormFloat64()), float32(0.1*sin+0.02*random.NormFloat64()))
		}
		env.Now = env.Now.Add(scopeEvery)
		m.Update(pane.Tick{Update: &control.Update{Scope: &control.Scope{Port: 1, Band: band}}})
	}
	panetest.Golden(t, "band", m.View(78, 16))
}
