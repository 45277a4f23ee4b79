package tui

import (
	"context"
	"net"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25"
	"markspace/config"
	"markspace/modem"
	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/panetest"
	"markspace/tui/internal/theme"
)

// operator sits at a screen of 80x24, in simulated time. It stands in for Bubble Tea's loop.
type operator struct {
	*root
	t      *testing.T
	st     *station.Station
	attach func(*station.Station) control.Client
	client control.Client
	msgs   chan tea.Msg
	quit   bool
}

func inProcess(st *station.Station) control.Client { return st.Attach() }

// overSocket speaks the JSON protocol, through a pipe so that time can be simulated.
func overSocket(st *station.Station) control.Client {
	near, far := net.Pipe()
	go func() {
		client := st.Attach()
		defer client.Close()
		_ = control.Serve(context.Background(), far, control.Hello{}, client) // a failure shows on the screen
	}()
	remote, err := control.Connect(near)
	if err != nil {
		panic(err)
	}
	return remote
}

func sitAt(t *testing.T, start func(*testing.T) (*station.Station, error), attach func(*station.Station) control.Client, test func(*operator)) {
	synctest.Test(t, func(t *testing.T) {
		st, err := start(t)
		if err != nil {
			t.Fatal(err)
		}
		defer func() {
			st.Close()
			<-time.After(time.Minute) // lets the last timers run out
		}()
		o := (&operator{t: t, st: st, attach: attach}).another(ownScreen)
		defer o.client.Close()
		test(o)
	})
}

// another opens one more screen on the operator's station.
func (o *operator) another(role role) *operator {
	next := &operator{t: o.t, st: o.st, attach: o.attach, client: o.attach(o.st), msgs: make(chan tea.Msg, 1<<12)}
	next.root = newRoot(next.client, role)
	next.listDevices = func() (station.Devices, error) { return station.Devices{}, nil }
	next.run(next.Init())
	next.send(tea.WindowSizeMsg{Width: 80, Height: 24})
	return next
}

// quietStation has two ports that send to files, and hear only what the test shows the screen.
func quietStation(t *testing.T) (*station.Station, error) {
	cfg := config.Default()
	cfg.Call = ax25.Addr{Call: "N0OUR", SSID: 7}
	for _, port := range [][2]string{{"VHF", "afsk1200"}, {"HF", "afsk300"}} {
		p := config.DefaultPort()
		p.Name, p.Mode, p.Persistence, p.Output = port[0], port[1], 255, filepath.Join(t.TempDir(), "out.wav")
		cfg.Ports = append(cfg.Ports, p)
	}
	return station.Start(context.Background(), cfg, station.Options{ConfigPath: filepath.Join(t.TempDir(), "config.toml")})
}

// atQuietStation runs a test through each kind of client.
func atQuietStation(t *testing.T, test func(*operator)) {
	t.Run("in process", func(t *testing.T) { sitAt(t, quietStation, inProcess, test) })
	t.Run("over the socket", func(t *testing.T) { sitAt(t, quietStation, overSocket, test) })
}

func atDemo(t *testing.T, test func(*operator)) {
	sitAt(t, func(*testing.T) (*station.Station, error) { return station.StartDemo(context.Background()) }, overSocket, test)
}

func (o *operator) run(cmd tea.Cmd) {
	if cmd != nil {
		go func() { o.msgs <- cmd() }()
	}
}

func (o *operator) send(msg tea.Msg) {
	o.msgs <- msg
	for synctest.Wait(); len(o.msgs) > 0; synctest.Wait() {
		switch msg := (<-o.msgs).(type) {
		case nil:
		case tea.QuitMsg:
			o.quit = true
		case tea.BatchMsg:
			for _, cmd := range msg {
				o.run(cmd)
			}
		default:
			_, cmd := o.Update(msg)
			o.run(cmd)
		}
	}
}

func (o *operator) wait(d time.Duration) {
	for end := time.Now().Add(d); time.Now().Before(end); o.send(nil) {
		<-time.After(tickEvery)
	}
}

func (o *operator) waitFor(text string) {
	o.t.Helper()
	for end := time.Now().Add(time.Minute); !o.shows(text); o.wait(time.Second / 2) {
		if time.Now().After(end) {
			o.t.Fatalf("the screen never showed %q:\n%s", text, o.View())
		}
	}
}

func (o *operator) press(keys ...string) {
	for _, name := range keys {
		o.send(panetest.Key(name))
	}
}

func (o *operator) enter(line string) { o.press(line, "enter") }

func (o *operator) shows(text string) bool { return strings.Contains(theme.Unstyled(o.View()), text) }

func (o *operator) sees(name string) {
	o.t.Helper()
	panetest.Golden(o.t, name, strings.Split(o.View(), "\n"))
}

// hear shows the screen a frame, a second after the last.
func (o *operator) hear(line string, change func(*station.Frame)) {
	f, err := ax25.ParseTNC2(line)
	if err != nil {
		o.t.Fatal(err)
	}
	o.wait(time.Second)
	heard := station.Frame{At: time.Now(), Port: 1, Mode: "afsk1200", Signal: &modem.Signal{LevelDB: -17, SNRdB: 21}}
	if heard.Raw, _ = f.Encode(); change != nil {
		change(&heard)
	}
	o.run(o.toPanes(heard))
	o.spoil()
}

// expect fails unless the screen shows every text now.
func (o *operator) expect(texts ...string) {
	o.t.Helper()
	for _, text := range texts {
		if !o.shows(text) {
			o.t.Fatalf("the screen lacks %q:\n%s", text, o.View())
		}
	}
}
