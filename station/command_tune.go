package station

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"markspace/modem"
	"markspace/station/control"
	"markspace/station/internal/command"
	"markspace/station/internal/port/rewind"
)

const toneArgs = "KIND [SECONDS [DEVIATION]]"

// toneKinds has the most useful first.
var toneKinds = []ToneKind{ToneAlternating, ToneMark, ToneSpace, ToneScrambled, ToneSweep, ToneBessel}

func toneNames() (names []string) {
	for _, kind := range toneKinds {
		names = append(names, kind.String())
	}
	return names
}

func (s *Station) tuneCommands() command.Table {
	return command.Table{
		{Name: "autogain", Aliases: []string{"a"}, Help: "set the gain from the packets heard", Run: s.onPort(s.autogainCommand)},
		{Name: "tone", Aliases: []string{"calibrate"}, Args: toneArgs, Help: "transmit a test signal", Run: s.onPort(toneCommand),
			Complete: command.FirstWord(append(toneNames(), "off")...)},
		{Name: "remote", Args: "CODE", Help: "transmit a remote-control code of msk56k", Run: s.onPort(remoteCommand)},
		{Name: "selftest", Args: "[modem|cable]", Help: "loop frames back; cable transmits", Run: s.onPort(selftestCommand),
			Complete: command.FirstWord("modem", "cable"), Busy: "a self-test is running already"},
		{Name: "diagnose", Args: "[SECONDS]", Help: "look for the reason why nothing decodes", Run: s.onPort(diagnoseCommand),
			Busy: "the audio is being diagnosed already"},
		{Name: "redecode", Args: "[SECONDS]", Help: "decode the latest audio in every mode", Run: s.onPort(redecodeCommand),
			Busy: "the audio is being decoded already"},
		{Name: "rewind", Args: "[FILE]", Help: "save the last two minutes of audio", Run: s.onPort(rewindCommand)},
		{Name: "clip", Args: "[FILE]", Help: "save the audio of the selected frame", Run: s.clipCommand},
		{Name: "record", Args: "[FILE|off]", Help: "record the port's audio", Run: s.onPort(recordCommand), Complete: command.FirstWord("off")},
	}
}

func (s *Station) autogainCommand(c command.Call, p *Port) (control.Answer, error) {
	advice := p.Advice()
	if !advice.GainKnown {
		return command.Fail(errors.New("the gain is set from packets, and none has been heard lately"))
	}
	text := fmt.Sprintf("The gain is now %+d dB; ctrl+s keeps it.", int(math.Round(advice.GainDB)))
	if slices.ContainsFunc(advice.Findings, func(f Finding) bool { return f.Code == FindingClipping }) {
		text += " That cannot undo the clipping."
	}
	return command.Report(text, s.assign(c, assignment{portKey(c, "gain_db"), asNumber(advice.GainDB)}))
}

func toneCommand(c command.Call, p *Port) (control.Answer, error) {
	if strings.EqualFold(c.Args, "off") {
		p.Stop()
		return command.Say(fmt.Sprintf("Port %d has stopped sending.", c.Port))
	}
	tone, err := parseTone(strings.Fields(strings.ToLower(c.Args)))
	if err != nil {
		return command.Fail(err)
	}
	text := fmt.Sprintf("Sending %s once the channel is clear; ctrl+x stops it.", tone.Kind)
	return control.Answer{Text: text, Topic: control.TopicTone, Subject: tone.Kind.String()}, p.PlayTone(tone)
}

func parseTone(words []string) (tone Tone, err error) {
	const longest = 10 * time.Minute // as the watchdog can be
	if len(words) == 0 || len(words) > 3 || !slices.Contains(toneNames(), words[0]) {
		return tone, fmt.Errorf("write tone %s, where KIND is one of %s", toneArgs, strings.Join(toneNames(), ", "))
	}
	tone.Kind = toneKinds[slices.Index(toneNames(), words[0])]
	if len(words) > 1 {
		tone.Length, err = command.ParseSeconds(words[1], longest)
	}
	if len(words) > 2 && err == nil {
		tone.DeviationHz, err = strconv.ParseFloat(words[2], 64)
		if err != nil || tone.Kind != ToneBessel {
			err = errors.New("a deviation is in Hz, and only for bessel: tone bessel 20 3500")
		}
	}
	return tone, err
}

func remoteCommand(c command.Call, p *Port) (control.Answer, error) {
	code, err := strconv.Atoi(c.Args)
	if err != nil {
		return command.Fail(fmt.Errorf("write remote CODE, such as remote 184, not %q", c.Args))
	}
	return command.Report(fmt.Sprintf("Sending code %d once the channel is clear.", code), p.SendRemoteCode(modem.RemoteCode(code)))
}

func selftestCommand(c command.Call, p *Port) (control.Answer, error) {
	route, test := "Modem", p.TestModem
	switch strings.ToLower(c.Args) {
	case "", "modem":
	case "cable":
		route, test = "Cable", p.TestCable
	default:
		return command.Fail(fmt.Errorf("give modem or cable, not %q", c.Args))
	}
	result, err := test()
	if err != nil {
		return command.Fail(err)
	}
	text := fmt.Sprintf("%s test: %d of %d frames back, %.0f%% lost", route, result.Heard, result.Sent, 100*result.FrameErrorRate())
	if result.Heard > 0 {
		text += fmt.Sprintf(", delay %d ms.", result.Delay.Milliseconds())
	} else {
		text += ". Check the cable, and that neither end is muted."
	}
	return control.Answer{Text: text, SelfTest: &result}, nil
}

// audioSpan reads how much of the kept audio is meant.
func audioSpan(args string, usual time.Duration) (time.Duration, error) {
	if args == "" {
		return usual, nil
	}
	return command.ParseSeconds(args, rewind.Span)
}

func diagnoseCommand(c command.Call, p *Port) (control.Answer, error) {
	span, err := audioSpan(c.Args, 30*time.Second)
	if err != nil {
		return command.Fail(err)
	}
	status := p.Status()
	if mode, _ := modem.Lookup(status.Mode); mode.Character || status.Rate == 0 {
		return command.Fail(fmt.Errorf("port %d has no packet audio to look at", c.Port))
	}
	if finding, found := p.Diagnose(span); found {
		return control.Answer{Text: finding.Text, Finding: &finding}, nil
	}
	return command.Say(fmt.Sprintf("No other mode or speed does better than %s on the last %.0f s.", status.Mode, span.Seconds()))
}

func redecodeCommand(c command.Call, p *Port) (control.Answer, error) {
	span, err := audioSpan(c.Args, rewind.Span)
	if err != nil {
		return command.Fail(err)
	}
	frames, err := p.DecodeAgain(span)
	text := fmt.Sprintf("The last %.0f s held %s.", span.Seconds(), countByMode(frames))
	return control.Answer{Text: text, Topic: control.TopicRewind, Frames: frames}, err
}

func countByMode(frames []Frame) string {
	var modes []string
	counts := map[string]int{}
	for _, f := range frames {
		if counts[f.Mode] == 0 {
			modes = append(modes, f.Mode)
		}
		counts[f.Mode]++
	}
	if modes == nil {
		return "no frame in any mode"
	}
	for i, mode := range modes {
		modes[i] = command.Count(counts[mode], "frame") + " in " + mode
	}
	return strings.Join(modes, ", ")
}

func rewindCommand(c command.Call, p *Port) (control.Answer, error) {
	return p.station.writeTo(c, c.Args, func(path string) (control.Answer, error) {
		path, err := p.SaveAudio(path)
		return command.Report("Saved as "+path, err)
	})
}

func (s *Station) clipCommand(c command.Call) (control.Answer, error) {
	if c.Frame == nil {
		return command.Fail(errors.New("choose a frame in the monitor, and save its audio from there; rewind saves all that is kept"))
	}
	p, err := s.Port(c.Frame.Port) // the journal may be of a run with more ports
	if err != nil {
		return command.Fail(err)
	}
	return s.writeTo(c, c.Args, func(path string) (control.Answer, error) {
		path, err := p.SaveFrameAudio(*c.Frame, path)
		return command.Report("The frame's audio is in "+path, err)
	})
}

func recordCommand(c command.Call, p *Port) (control.Answer, error) {
	switch strings.ToLower(c.Args) {
	case "off", "stop":
		path := p.Status().Recording
		if path == "" {
			return command.Say(fmt.Sprintf("Port %d is not being recorded.", c.Port))
		}
		p.StopRecording()
		return command.Say("Stopped recording " + path)
	case "on":
		c.Args = ""
	}
	return p.station.writeTo(c, c.Args, func(path string) (control.Answer, error) {
		path, err := p.Record(path)
		return command.Report("Recording to "+path+" until 'record off'.", err)
	})
}
