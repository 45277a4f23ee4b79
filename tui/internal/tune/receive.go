package tune

import (
	"fmt"
	"slices"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"markspace/modem"
	"markspace/station"
	"markspace/station/control"
	"markspace/tui/internal/pane"
	"markspace/tui/internal/theme"
)

const (
	scopeEvery      = 160 * time.Millisecond
	widestChannelHz = 24_000
	// traceHeld is how long the last signal's eye and spectrum stay up before those of the noise replace them.
	traceHeld = 10 * time.Second
	// After diagnoseAfter of bursts that give no frame, other modes are tried on that audio. It is
	// costly, so each wait is twice the last.
	diagnoseAfter = 8 * time.Second
	modeTrusted   = 10 * time.Minute // after a frame has decoded
)

var (
	keyGain     = pane.Key("g", "set gain")
	keyDiagnose = pane.Key("d", "try other modes")
)

// receivePage is the pictures of the port's audio, and the advice on it.
type receivePage struct {
	*inUse
	spectrum *spectrum // nil until there is audio
	history  history
	lookedAt time.Time

	trace    modem.Trace
	signalAt time.Time // when the trace was last of a signal

	asked, beforeAll modem.Centre // the centre last asked for, and the one that all replaced
	askedAt          time.Time

	diagnosis     *station.Finding // why nothing decodes
	diagnosedMode string
	diagnoseAt    time.Time
	diagnoseWait  time.Duration
}

func (p *receivePage) reset() {
	*p = receivePage{inUse: p.inUse}
	p.diagnoseFrom(p.Now.Add(diagnoseAfter))
}

func (p *receivePage) diagnoseFrom(at time.Time) {
	p.diagnosis, p.diagnoseAt, p.diagnoseWait = nil, at, diagnoseAfter
}

func (p *receivePage) heard(f station.Frame) {
	if f.Port == p.Port && f.Signal != nil {
		p.diagnoseFrom(p.Now.Add(modeTrusted))
	}
}

// tick does all but the level history only when there is audio, which comes while the page shows.
func (p *receivePage) tick(scope *control.Scope) tea.Cmd {
	status := p.PortStatus()
	p.history.add(p.Now, status)
	if scope == nil || scope.Port != p.Port || status.Ended || status.Fault != "" || p.Now.Sub(p.lookedAt) < scopeEvery*3/4 {
		return nil
	}
	if p.Now.Sub(p.lookedAt) > time.Second { // the waterfall would have a gap in it
		p.spectrum = nil
	}
	p.lookedAt = p.Now
	p.look(scope)
	if status.Busy && !status.Transmitting {
		p.trace, p.signalAt = scope.Trace, p.Now
	} else if p.Now.Sub(p.signalAt) > traceHeld {
		p.trace = scope.Trace
	}
	if s := p.spectrum; s != nil {
		s.keep(status.Busy && !status.Transmitting)
		s.held = !status.Busy && s.packet != levels{} && p.Now.Sub(p.signalAt) <= traceHeld
	}
	if p.diagnosis == nil && p.Now.After(p.diagnoseAt) && !status.Transmitting && p.history.hasBursts(diagnoseAfter) {
		p.diagnoseWait *= 2
		p.diagnoseAt = p.Now.Add(p.diagnoseWait)
		return p.diagnose(fmt.Sprintf("diagnose %.0f", diagnoseAfter.Seconds()), pane.Hidden)
	}
	return nil
}

func (p *receivePage) look(audio *control.Scope) {
	if len(audio.Samples) == 0 {
		return
	}
	lowHz, highHz := span(p.mode, audio.Rate)
	if audio.Channels == 2 && !p.mode.IQ && p.mode.Centre == 0 { // an SDR's channel, with the carrier in the middle
		lowHz, highHz = -float64(min(audio.Rate, widestChannelHz))/2, float64(min(audio.Rate, widestChannelHz))/2
	}
	if p.spectrum == nil || p.spectrum.rate != audio.Rate || p.spectrum.lowHz != lowHz || p.spectrum.highHz != highHz {
		p.spectrum = newSpectrum(lowHz, highHz, audio.Rate)
	}
	p.spectrum.add(audio)
}

func (p *receivePage) diagnose(line string, manner pane.Manner) tea.Cmd {
	if p.Running("diagnose") || p.mode.Character {
		return nil
	}
	p.diagnosedMode = p.mode.Name
	return p.Ask(pane.Order{Request: control.Request{Command: p.Command(line)}, Manner: manner})
}

// takeDiagnosis drops one that is of another port or mode than now shows.
func (p *receivePage) takeDiagnosis(a pane.Answered) {
	if a.Finding != nil && a.Command.Port == p.Port && p.diagnosedMode == p.mode.Name {
		p.diagnosis = a.Finding
	}
}

func (p *receivePage) keys() []key.Binding {
	if p.mode.SSB {
		return []key.Binding{keyCentre, keyCentreAll, keyCentreOnLast, keyGain, keyDiagnose}
	}
	return []key.Binding{keyGain, keyDiagnose}
}

func (p *receivePage) press(k tea.KeyMsg) tea.Cmd {
	switch {
	case key.Matches(k, keyGain):
		return p.Do("autogain")
	case key.Matches(k, keyDiagnose):
		return p.diagnose("diagnose", pane.Spoken)
	case p.mode.SSB:
		return p.pressCentre(k)
	}
	return nil
}

func (p *receivePage) view(width, height int) []string {
	const smallestScope = 3
	if p.PortStatus().Rate == 0 {
		return theme.Paragraph("This port has no audio input, so there is nothing to show. A hardware TNC keeps its audio to itself.", theme.Dim, 0, width)
	}
	// The words keep a steady share of the height, so that the pictures do not jump as they change.
	wordsHeight := max(min(height, 2), min((height+1)/4, 5))
	words := p.words(width, wordsHeight)
	historyHeight := min((height+3)/12, 3)
	scopeHeight := height - max(wordsHeight, len(words)) - historyHeight
	if scopeHeight < smallestScope || width < 20 {
		return p.words(width, height)
	}
	return slices.Concat(p.scope(width, scopeHeight), p.history.draw(width, historyHeight), words)
}

// scope is the spectrum and the waterfall, with the eye beside them where there is room.
func (p *receivePage) scope(width, height int) []string {
	const narrowest = 50
	eyeWidth := min(width*3/10, 4*height)
	if width < narrowest || len(p.trace.Points) == 0 {
		eyeWidth = 0
	}
	lines := make([]string, height)
	if p.spectrum != nil && len(p.spectrum.rows) > 0 {
		lines = p.waterfall(width-eyeWidth, height)
	}
	if eyeWidth == 0 {
		return lines
	}
	eye := p.eye(eyeWidth-3, height)
	for y := range lines {
		lines[y] = theme.Fit(lines[y], width-eyeWidth) + theme.Dim(" │ ")
		if y < len(eye) {
			lines[y] += eye[y]
		}
	}
	return lines
}

// waterfall is the spectrum and the waterfall. On SSB, the stations are named above their places.
func (p *receivePage) waterfall(width, height int) []string {
	const roomForPlaces = 4
	if p.spectrum.lowHz < 0 && !p.mode.IQ { // the tones are not where they are in audio
		return p.spectrum.draw(nil, width, height)
	}
	if !p.mode.SSB || height < roomForPlaces {
		return p.spectrum.draw(p.mode.Tones, width, height)
	}
	return append([]string{p.places(width)}, p.spectrum.draw(p.mode.Tones, width, height-1)...)
}

func (p *receivePage) eye(width, height int) []string {
	name, of, ink := "eye", "no signal", theme.Dim
	if p.trace.Constellation {
		name = "phase"
	}
	switch status := p.PortStatus(); {
	case status.Busy && status.OffsetHz != 0:
		of, ink = signed(status.OffsetHz)+" Hz off", theme.Good
	case status.Busy:
		of, ink = "signal", theme.Good
	case p.Now.Sub(p.signalAt) <= traceHeld:
		of, ink = "last signal", theme.Accent
	}
	lines := []string{theme.Spread(theme.Dim(name), theme.Dim(of), width)}
	for _, row := range drawTrace(p.trace, width, min(height-1, width/2)) {
		lines = append(lines, ink(row))
	}
	return lines
}

// words is the advice, under the latest frame's figures and the kind of audio as far as there is room.
func (p *receivePage) words(width, room int) []string {
	advice := p.adviceLines(width)
	var latest []string
	if s := p.stations.latest(p.Port, p.mode.Name); s != nil {
		latest = append([]string{theme.Cut(theme.Strong(s.name)+"  "+figures(s.last()), width)}, s.remarkLines(p.mode, width)...)
	}
	if hearing := p.PortStatus().Hearing; hearing != "" {
		latest = append(latest, theme.Cut(theme.Dim(hearing), width))
	}
	return append(latest[:min(len(latest), max(0, room-len(advice)))], advice...)
}

func (p *receivePage) adviceLines(width int) (lines []string) {
	findings := p.PortStatus().Findings
	if p.diagnosis != nil {
		findings = append([]station.Finding{*p.diagnosis}, slices.DeleteFunc(slices.Clone(findings), isOK)...)
	}
	for _, f := range findings {
		label := theme.Warn("! " + string(f.Code) + ":")
		if isOK(f) {
			label = theme.Good("✓ ok:")
		}
		lines = append(lines, hanging(label+" "+f.Text, width)...)
	}
	switch {
	case len(lines) == 0 && p.mode.Character:
		return theme.Paragraph("Characters have no packets to judge by: set the level by the RX gauge and the eye.", theme.Dim, 0, width)
	case p.Running("diagnose") && len(lines) == 0:
		return theme.Paragraph("Nothing has decoded. Trying other modes and speeds…", theme.Dim, 0, width)
	case len(lines) == 0:
		return theme.Paragraph("Waiting for a packet: the level is judged on packets, and not on noise.", theme.Dim, 0, width)
	}
	return lines
}

func isOK(f station.Finding) bool { return f.Code == station.FindingOK }

// hanging wraps text, and indents all but its first line.
func hanging(text string, width int) []string {
	lines := theme.Wrap(text, width-2)
	for i := 1; i < len(lines); i++ {
		lines[i] = "  " + lines[i]
	}
	return lines
}
