//go:build linux

package cli

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"markspace/ax25/testenv"
)

// airStation starts a headless station on the bench's sound cards, and returns a client of its KISS port.
func airStation(t *testing.T, rig *dummyRig, flags ...string) (*program, *kissPeer) {
	address := unusedAddress(t)
	station := newProgram(t, "markspace", append([]string{"run", "--headless", "--call", "N0OUR", "--kiss-tcp", address,
		"--input", os.Getenv("AIR_INPUT"), "--output", os.Getenv("AIR_OUTPUT"), "--ptt", "rigctld:" + rig.address}, flags...)...)
	return station.launch(t), dialKISSPeer(t, address)
}

func numberedFrames(from string, first, n int) (lines []string) {
	for i := first; i < first+n; i++ {
		lines = append(lines, fmt.Sprintf("%s>TEST,WIDE1-1:frame %d ~~<0xff><0xff><0xc0><0xdb><0xdc>", from, i))
	}
	return lines
}

func TestFramesCrossEachWayWithDireWolf(t *testing.T) {
	t.Parallel()
	for mode, theirs := range map[string]string{"afsk1200": "MODEM 1200", "g3ruh9600": "MODEM 9600"} {
		t.Run(mode, func(t *testing.T) {
			t.Parallel()
			if testenv.OnAir(t, theirs) {
				crossEachWay(t, mode)
			}
		})
	}
}

func crossEachWay(t *testing.T, mode string) {
	const perBurst = 5
	total := perBurst
	if testenv.Long() {
		total = 100
	}
	rig := startDummyRig(t)
	_, ours := airStation(t, rig, "--mode", mode)
	theirs := dialKISSPeer(t, os.Getenv("AIR_PEER_KISS"))
	for sent := 0; sent < total; sent += perBurst {
		ours.send(numberedFrames("N0OUR", sent, perBurst)...)
		waitUntil(t, "PTT is on", rig.keyed)
		waitUntil(t, "PTT is off", rig.unkeyed)
		off := time.Now()
		waitUntil(t, "Dire Wolf has our frames", theirs.has(sent+perBurst))
		_, last := theirs.frames()
		t.Logf("Dire Wolf had the last frame %v before PTT dropped", off.Sub(last))
		theirs.send(numberedFrames("N0PEER", sent, perBurst)...)
		waitUntil(t, "we have Dire Wolf's frames", ours.has(sent+perBurst))
	}
	for from, peer := range map[string]*kissPeer{"N0OUR": theirs, "N0PEER": ours} {
		if heard, _ := peer.frames(); !slices.Equal(heard, numberedFrames(from, 0, total)) {
			t.Errorf("from %s came %q", from, heard)
		}
	}
}

func pactl(t *testing.T, args ...string) string {
	out, err := exec.Command("pactl", args...).Output()
	if err != nil {
		t.Fatalf("pactl %v: %v", args, err)
	}
	return strings.TrimSpace(string(out))
}

// processFigure reads one number of /proc/PID/status.
func processFigure(t *testing.T, p *program, name string) int {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Process.Pid))
	if err != nil {
		t.Fatal(err)
	}
	n, _ := strconv.Atoi(regexp.MustCompile(name + `:\s+(\d+)`).FindStringSubmatch(string(status))[1])
	return n
}

func TestTheSoundCardIsPulledOutDuringATransmission(t *testing.T) {
	t.Parallel()
	if !testenv.OnAir(t, testenv.NoPeer) {
		return
	}
	rounds := 2
	if testenv.Long() {
		rounds = 20
	}
	wav := t.TempDir() + "/far.wav"
	encode := newProgram(t, "markspace", "encode", "-o", wav)
	if encode.Stdin = strings.NewReader("N0FAR>TEST:still here\n"); encode.Run() != nil {
		t.Fatal(encode.printed())
	}
	rig := startDummyRig(t)
	station, client := airStation(t, rig)
	said := func(text string, times int) func() bool {
		return func() bool { return strings.Count(station.printed(), text) >= times }
	}
	modules := map[string]string{"air_rx": "0", "air_tx": "1"}
	for round := 1; round <= rounds; round++ {
		client.send(longFrame)
		waitUntil(t, "PTT is on", rig.keyed)
		for _, module := range modules {
			pactl(t, "unload-module", module)
		}
		waitUntil(t, "PTT is off", rig.unkeyed)
		waitUntil(t, "both losses are reported", said("ALARM", 2*round))
		for sink := range modules {
			modules[sink] = pactl(t, "load-module", "module-null-sink", "sink_name="+sink,
				"sink_properties=device.description="+sink, "rate=48000", "channels=1", "norewinds=1")
		}
		back := time.Now()
		waitUntil(t, "the input is back", said(": the input is back", round))
		waitUntil(t, "the output is back", said(": the output is back", round))
		resumed := time.Since(back)
		if err := exec.Command("paplay", "-d", "air_rx", wav).Run(); err != nil {
			t.Fatal(err)
		}
		waitUntil(t, "a frame is heard again", client.has(round))
		client.send("N0OUR>TEST:back on the air")
		waitUntil(t, "a frame is sent again", said("back on the air", round))
		t.Logf("round %d: resumed after %v, %d threads, %d kB", round, resumed, processFigure(t, station, "Threads"), processFigure(t, station, "VmRSS"))
	}
	if rig.keyed() || said("xxxx", 1)() {
		t.Error("PTT is on, or a frame that was cut off counts as sent")
	}
}
