package chart

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/ax25"
	"markspace/ax25/aprs"
	"markspace/config"
	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/panetest"
	"markspace/tui/internal/theme"
)

var (
	noon   = time.Date(2026, 4, 20, 12, 0, 0, 0, time.UTC)
	boston = aprs.LatLon{Lat: 42.35, Lon: -71.08}
)

// desk is the pane with an operator at it.
type desk struct {
	*model
	width, height int
}

func newDesk(client control.Client, here aprs.LatLon) *desk {
	env := pane.NewEnv(client, "")
	env.Now, env.Status.Call, env.Status.Here = noon, ax25.Addr{Call: "N0CALL"}, here
	d := &desk{New(env).(*model), 78, 14}
	d.canvas.ascii = false
	return d
}

// tell gives the pane news, and the answers to what it then asks.
func (d *desk) tell(u *control.Update) {
	u.Status = d.env.Status
	d.env.Apply(u)
	for msgs := panetest.Messages(d.Update(pane.Tick{Visible: true, Update: u})); len(msgs) > 0; {
		for _, msg := range msgs {
			msg.(pane.Answered).Then(msg.(pane.Answered).Answer)
		}
		msgs = panetest.Messages(d.Update(pane.Tick{Visible: true, Update: &control.Update{}}))
	}
}

func heardAt(name string, at aprs.LatLon, symbol string) *station.HeardStation {
	position := &aprs.Position{LatLon: at, Symbol: aprs.Symbol{Table: symbol[0], Code: symbol[1]}}
	return &station.HeardStation{Name: name, Last: noon, Placed: noon.Add(-time.Minute), Report: &aprs.Packet{Position: position}}
}

func (d *desk) hear(all ...*station.HeardStation) {
	d.tell(&control.Update{Heard: &control.HeardNews{Changed: all, Length: len(all) + len(d.env.Heard)}})
}

func (d *desk) lines() []string { return d.View(d.width, d.height) }
func (d *desk) text() string    { return theme.Unstyled(strings.Join(d.lines(), "\n")) }

// keys presses each, and returns what the last gave.
func (d *desk) keys(names string) (msgs []tea.Msg) {
	for name := range strings.FieldsSeq(names) {
		d.lines()
		msgs = panetest.Messages(d.Update(panetest.Key(name)))
	}
	return msgs
}

func east(km float64, north float64) aprs.LatLon {
	return aprs.LatLon{Lat: boston.Lat + north/111.195, Lon: boston.Lon + km/82.18}
}

// race is a course out to the west and back, with its lead on the way home.
func race(client control.Client) *desk {
	d := newDesk(client, boston)
	lead := heardAt("N0AAA-9", east(-4, 1), "/b")
	lead.Report.Position.Course, lead.Report.Position.SpeedKmh, lead.Report.Comment = 100, new(18.0), "lead\x1b[2J"
	d.hear(lead, heardAt("N0BBB", east(-7, 0.5), "/-"), heardAt("N0CCC", east(-7, 0.501), "/#"), heardAt("N0FAR", east(-150, 40), "/_"))
	trail := []control.Fix{{Lat: east(-6, 1.5).Lat, Lon: east(-6, 1.5).Lon}, {Lat: east(-4, 1).Lat, Lon: east(-4, 1).Lon, Unix: noon.Unix()}}
	cfg := config.Default()
	cfg.APRS.Objects = []config.Object{{Name: "AID 3", Position: east(-8, 2), Symbol: aprs.Symbol{Table: '/', Code: 'A'}}}
	d.tell(&control.Update{
		Config: &cfg, Trails: []control.TrailNews{{Of: control.KeyOf(lead), Added: trail}},
		Map: &control.Map{Course: &control.Course{Points: []aprs.LatLon{boston, east(-8, 2), boston}, Km: []float64{0, 8.25, 16.5}}},
	})
	return d
}

func TestThePictures(t *testing.T) {
	d := race(nil)
	d.env.Selected = control.HeardKey{Name: "N0AAA-9"}
	panetest.Golden(t, "race", d.lines())
	d.keys("a")
	panetest.Golden(t, "all", d.lines())
	d.canvas.ascii = true
	panetest.Golden(t, "ascii", strings.Split(theme.ASCII(d.text()), "\n"))
	if strings.Contains(theme.ASCII(d.text()), "?") {
		t.Error("something has no ASCII form")
	}
	panetest.Golden(t, "world", newDesk(nil, aprs.LatLon{}).View(78, 20))
}

func TestTheBuiltInMapIsWhole(t *testing.T) {
	towns := earth().shapes[city]
	last := towns[len(towns)-1]
	km, _ := towns[0].at(0).latLon().To(aprs.LatLon{Lat: 35.685, Lon: 139.751})
	if len(towns) != 1249 || towns[0].name != "Tokyo" || km > 0.5 || !(box{0, 0, 1, 1.01}).holds(last.at(0)) {
		t.Errorf("%d towns, from %s, %.1f km out", len(towns), towns[0].name, km)
	}
}

func TestAnObjectGoesOnlyAfterAQuestion(t *testing.T) {
	client := &panetest.Station{}
	d := race(client)
	agree := func(keys, want string) {
		t.Helper()
		sent := len(client.Lines)
		question := d.keys(keys)[0].(pane.Question)
		if !strings.HasPrefix(question.Text, want) || len(client.Lines) != sent {
			t.Errorf("asked %q, having sent %q", question.Text, client.Lines)
		}
		question.Yes()
	}
	agree("home o A I D 4 enter", "Put AID4 at 42.35000, -71.08000")
	if _, refused := d.keys("v")[0].(pane.Said); !refused || d.keys("o X esc") != nil {
		t.Error("a key did something with no object")
	}
	d.Update(pane.Answered{Order: pane.Order{Manner: pane.Typed}, Answer: control.Answer{Topic: control.TopicMap, Subject: "aid 3"}})
	agree("home v", "Move AID 3 8.2 km E to 42.35000, -71.08000")
	if got := strings.Join(client.Lines, "; "); got != `object AID4 42.35000, -71.08000; object "AID 3" 42.35000, -71.08000` {
		t.Error(got)
	}
}

func TestSelectingAndFollowing(t *testing.T) {
	d := race(nil)
	for _, step := range [][2]string{{"n", "AID 3"}, {"n", "N0BBB"}, {"enter", "N0CCC"}, {"enter", "N0BBB"}, {"N N", "N0CALL"}, {"N f", "N0AAA-9"}} {
		d.keys(step[0])
		if d.env.Selected.Name != step[1] {
			t.Fatalf("after %s it is %v, not %s", step[0], d.env.Selected, step[1])
		}
	}
	d.hear(heardAt("N0AAA-9", east(40, 0), "/b"))
	if text := d.text(); !strings.Contains(text, "following N0AAA-9") || d.view.centre != project(east(40, 0)) {
		t.Errorf("it was not followed:\n%s", text)
	}
	d.keys("left")
	d.env.Selected = control.HeardKey{Name: "N0FAR"} // as Heard does
	if text := d.text(); strings.Contains(text, "following") || !strings.Contains(text, "[N0FAR]") {
		t.Errorf("Heard's selection does not show:\n%s", text)
	}
}

func TestTheMouse(t *testing.T) {
	d := race(nil)
	d.lines()
	lead := project(east(-4, 1))
	at, _ := d.view.cellOf(lead)
	d.Point(pane.Mouse{X: at.column, Y: at.row, Action: pane.Click})
	d.Point(pane.Mouse{X: at.column + 5, Y: at.row + 2, Action: pane.Drag})
	scale := d.view.scale
	d.Point(pane.Mouse{X: at.column + 5, Y: at.row + 2, Action: pane.WheelDown})
	now, _ := d.view.cellOf(lead)
	if d.env.Selected.Name != "N0AAA-9" || now != (cell{at.column + 5, at.row + 2}) || d.view.scale != scale/2 || d.Copy() != "42.35899, -71.12867" {
		t.Errorf("selected %v, which went from %v to %v; copied %s", d.env.Selected, at, now, d.Copy())
	}
}

func TestTheScaleBarIsTrue(t *testing.T) {
	for _, lat := range []float64{0, 42, -70} {
		for scale := 3e4; scale < mostScale; scale *= 1.7 {
			v := view{project(aprs.LatLon{Lat: lat}), scale, 78, 12}
			words := strings.Fields(scaleBar(v, aprs.Imperial))
			var length float64
			_, _ = fmt.Sscan(words[0], &length) // a failure leaves 0, which is wrong
			km, _ := v.centre.latLon().To(point{v.centre.x + dotsAcross/scale, v.centre.y}.latLon())
			if columns := length * map[string]float64{"mi": 1.609344, "ft": 0.0003048}[words[1]] / km; math.Abs(columns-float64(theme.Width(words[2])-1)) > 0.55 {
				t.Errorf("at %v°, %v should be %.1f columns", lat, words, columns)
			}
		}
	}
}

func TestStationsEitherSideOfTheDateLineAreNeighbours(t *testing.T) {
	d := newDesk(nil, aprs.LatLon{Lat: -16.8, Lon: 179.98})
	d.hear(heardAt("N0EAST", aprs.LatLon{Lat: -16.8, Lon: -179.98}, "/>"))
	if text := d.text(); d.view.kmPerDot() > 0.1 || strings.Index(text, "> ") < strings.Index(text, "@") {
		t.Errorf("got\n%s", text)
	}
}

func TestAnyKeysAtAnySizeKeepThePictureInItsFrame(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	keys := strings.Fields("left right up down H J K L K K z z z Z Z Z a n N enter f t d home")
	for _, here := range []aprs.LatLon{boston, {Lat: 90, Lon: 180}, {Lat: -89.99, Lon: -180}, {}} {
		d := race(nil)
		d.env.Status.Here = here
		for i := range 60 {
			d.hear(heardAt(fmt.Sprint("局é", i), east(-8*random.Float64(), 2*random.Float64()), "/\x1b"))
		}
		for range 250 {
			d.width, d.height = random.IntN(90), random.IntN(16)
			d.keys(keys[random.IntN(len(keys))])
			lines := d.lines()
			for _, line := range lines {
				if text := theme.Unstyled(line); theme.Width(line) > d.width || len(lines) > d.height || strings.ContainsFunc(text, ax25.Unsafe) || strings.Contains(text, "NaN") {
					t.Fatalf("at %d by %d:\n%s", d.width, d.height, d.text())
				}
			}
		}
	}
}

func TestLabelsStayWholeInACrowd(t *testing.T) {
	d := crowded(nil, 300)
	var labels int
	for _, line := range d.lines()[:d.view.rows] {
		for _, after := range strings.Split(theme.Unstyled(line), "N")[1:] {
			var number int
			var rest string
			if n, _ := fmt.Sscanf(after+" ", "%4dX%1s", &number, &rest); n == 0 || after[4] != 'X' || len(after) == 5 && !strings.HasSuffix(line, "X") {
				t.Errorf("a label is cut, or touches the next: %q", line)
			}
			labels++
		}
	}
	if labels < 60 {
		t.Errorf("only %d labels", labels)
	}
}
