package cli

import (
	"fmt"
	"iter"
	"time"

	"markspace/modem"
	"markspace/station"
)

// adviceRest is how long a fault must have been gone before it is news again, so that one at its
// threshold does not fill a log.
const adviceRest = 10 * time.Minute

// adviser turns one port's advice into notices: each fault as it appears, and the end of them all.
type adviser struct {
	lastSeen map[station.FindingCode]time.Time
	warned   bool
}

func (a *adviser) news(now time.Time, port int, findings []station.Finding) (notices []station.Notice) {
	if a.lastSeen == nil {
		a.lastSeen = map[station.FindingCode]time.Time{}
	}
	for _, f := range findings {
		notice := station.Notice{At: now, Severity: station.Warning, Text: fmt.Sprintf("Port %d: %s", port, f.Text)}
		switch {
		case f.Code == station.FindingOK && a.warned:
			notice.Severity, a.warned = station.Info, false
			notices = append(notices, notice)
		case f.Code != station.FindingOK && now.Sub(a.lastSeen[f.Code]) > adviceRest:
			a.warned = true
			notices = append(notices, notice)
		}
		a.lastSeen[f.Code] = now
	}
	return notices
}

// printAdvice prints what the screen would say of each port's audio. The function that it returns
// ends that after one more look, for an input that ran out between two.
func printAdvice(st *station.Station) (stop func()) {
	advisers := map[int]*adviser{}
	look := func() {
		for status, port := range portsOf(st) {
			if advisers[status.Number] == nil {
				advisers[status.Number] = &adviser{}
			}
			for _, notice := range advisers[status.Number].news(time.Now(), status.Number, port.Advice().Findings) {
				printNotice(notice)
			}
		}
	}
	stopping, stopped := make(chan struct{}), make(chan struct{})
	diagnoses := make(chan station.Notice)
	go diagnoseHF(st, diagnoses, stopping)
	go func() {
		defer close(stopped)
		for tick := time.Tick(time.Second); ; {
			select {
			case <-tick:
				look()
			case notice := <-diagnoses:
				printNotice(notice)
			case <-stopping:
				look()
				return
			}
		}
	}()
	return func() {
		close(stopping)
		<-stopped
	}
}

// portsOf gives the ports that the station has now. A change of settings may remove one at any time.
func portsOf(st *station.Station) iter.Seq2[station.PortStatus, *station.Port] {
	return func(yield func(station.PortStatus, *station.Port) bool) {
		for number := 1; ; number++ {
			port, err := st.Port(number)
			if err != nil || !yield(port.Status(), port) {
				return
			}
		}
	}
}

// diagnoseHF looks for the reason why an HF port hears no packets, which is most often its tuning.
// That is slow, so it waits twice as long each time, and nothing waits for it to end.
func diagnoseHF(st *station.Station, notices chan<- station.Notice, stopping <-chan struct{}) {
	const sample = 15 * time.Second
	for wait := sample; ; wait = min(2*wait, adviceRest) {
		select {
		case <-time.After(wait):
		case <-stopping:
			return
		}
		for status, port := range portsOf(st) {
			mode, err := modem.Lookup(status.Mode)
			if err != nil || !mode.HF || port.Advice().GainKnown {
				continue
			}
			finding, found := port.Diagnose(sample)
			if !found {
				continue
			}
			wait = adviceRest
			select {
			case notices <- station.Notice{At: time.Now(), Severity: station.Warning, Text: fmt.Sprintf("Port %d: %s", status.Number, finding.Text)}:
			case <-stopping:
				return
			}
		}
	}
}
