//go:build linux

package cli

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"markspace/station"
	"markspace/station/control"
)

const privateSettings = `
[aprs]
position = "41.7147N 72.7272W"
altitude_m = 987
beacon = { enabled = true, comment = "at FN31pr" }
text_beacon = { text = "!4142.88N/07243.63W-" }
igate = { passcode = 24680, server = "127.0.0.1:14580", server_filter = "r/41.71/-72.72/50" }
object = [{ name = "HOME", position = "FN31pr" }]
`

func checkReport(t *testing.T, report string, wants ...string) {
	t.Helper()
	for _, secret := range []string{"41.71", "72.72", "4142.", "07243", "FN31", "= 987", "24680", "key is under"} {
		if strings.Contains(report, secret) {
			t.Errorf("the report has %q:\n%s", secret, report)
		}
	}
	for _, want := range wants {
		if !strings.Contains(report, want) {
			t.Errorf("the report lacks %q:\n%s", want, report)
		}
	}
}

func TestAReportKeepsThePasscodeAndPositionBack(t *testing.T) {
	t.Parallel()
	s := newShack(t)
	s.write("markspace/config.toml", s.settings("N0OUR")+"txdelay_ms = 450\n"+privateSettings)
	settings := []string{"== markspace 0.", "Sound inputs", "call = N0OUR", "port.1.txdelay_ms = 450", "aprs.position = (withheld)", "aprs.beacon.enabled = true"}
	checkReport(t, s.run("report -o -"), append(settings, "no station is running")...)
	s.expect("report --audio", "1 markspace: only a running station has audio")

	_, air := s.start()
	s.hear(air, "N0OLD>APZ001::N0OUR    :the key is under the mat")
	s.await("report -o -", "info message: (withheld)")
	s.await("report -o -", "info beacon: (withheld)")
	air.Close()
	s.await("report -o -", "alarm port: Port 1: TNC")
	s.expect("report", "0 Wrote markspace-report-")
	names, _ := filepath.Glob(filepath.Join(s.home, "markspace-report-*.txt"))
	text, _ := os.ReadFile(strings.Join(names, ""))
	checkReport(t, string(text), append(settings, "1 heard", "info beacon: (withheld)")...)
}

func TestAReportKeepsBackWhatAServerQuotesOfOurLogin(t *testing.T) {
	const said = `the server said "bad login: user N0OUR pass 24680 filter r/41.71/-72.72/50 t/m", and closed it`
	state := &control.Update{Events: []control.Event{{Notice: &station.Notice{Code: station.NoticeIGate, Text: said}}}}
	state.Status.IGate.Problem = said
	report := bugReport{remote: &control.Remote{}}
	checkReport(t, report.text(state), "no connection: the server said", "igate: the server said", "pass (withheld) filter r/(withheld) t/m")
}

func TestAReportOfAFileWithMistakes(t *testing.T) {
	t.Parallel()
	s := newShack(t)
	s.write("markspace/config.toml", "[aprs]\nposition = \"41.7147X 72.7272W\"\nigate.passcode = 246801\n")
	checkReport(t, s.run("report -o -"), "config.toml:2: aprs position", "config.toml:3: aprs igate passcode")
}

func TestAReportWithAudioDecodesAgain(t *testing.T) {
	t.Parallel()
	s := newShack(t)
	s.write("packets.txt", "N0OLD>APZ001:>on the air\n")
	s.expect("encode -o in.wav packets.txt", "0")
	s.write("markspace/config.toml", s.settings("N0OUR")+fmt.Sprintf("[[port]]\ninput = %q\n", filepath.Join(s.home, "in.wav")))
	s.start("--socket", filepath.Join(s.home, "control"))
	s.await("status", "1 heard")
	s.expect("report --socket control --audio -o all.zip", "0 warning: no audio of port 1")
	archive, err := zip.OpenReader(filepath.Join(s.home, "all.zip"))
	if err != nil {
		t.Fatal(err)
	}
	defer archive.Close()
	text, _ := fs.ReadFile(archive, "report.txt")
	checkReport(t, string(text), "Port 2 afsk1200", "No audio of port 1")
	audio, _ := fs.ReadFile(archive, "port2.wav")
	s.write("again.wav", string(audio))
	s.expect("decode --format tnc2 again.wav", "0 N0OLD>APZ001:>on the air")
	if left, _ := filepath.Glob(filepath.Join(s.home, "markspace-*.wav")); left != nil {
		t.Errorf("%q was left behind", left)
	}
}
