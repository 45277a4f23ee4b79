package heard

import (
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"markspace/station"
	"markspace/tui/internal/sieve"
)

// editFilter selects the first match as it is typed, so that a map beside the list shows it at once.
func (m *model) editFilter(k tea.KeyMsg) {
	changed := m.filter.Press(k, m.env)
	if !changed {
		return
	}
	m.verdicts = nil
	m.arrange()
	if m.filter.Text() != "" {
		m.cursor = 0
		m.moveBy(0)
	}
}

// sifted returns the stations that pass the filter. An entry never changes, so each is judged once
// for as long as the filter and our position stay.
func (m *model) sifted() (passing []*station.HeardStation) {
	if m.filter.Text() == "" {
		m.verdicts = nil
		return m.env.Heard
	}
	const sameKm = 0.05
	if moved, _ := m.judgedFrom.To(m.here); moved > sameKm {
		m.verdicts, m.judgedFrom = nil, m.here
	}
	verdicts := make(map[*station.HeardStation]bool, len(m.env.Heard))
	for _, s := range m.env.Heard {
		passes, judged := m.verdicts[s]
		if !judged {
			passes = m.filter.Passes(func() sieve.Item { return m.describe(s) }, m.here)
		}
		verdicts[s] = passes
		if passes && m.filter.PassesAge(m.env.Now.Sub(s.Last)) {
			passing = append(passing, s)
		}
	}
	m.verdicts = verdicts
	return passing
}

func (m *model) describe(s *station.HeardStation) sieve.Item {
	item := sieve.Item{Types: sieve.TypesOf(s.Report) | sieve.TypesOf(s.Weather), Port: s.Port}
	if s.Report != nil {
		item.Place = s.Report.Position.LatLon
	}
	if s.Owner != "" {
		item.Types |= sieve.Object
	}
	if s.Telemetry != "" {
		item.Types |= sieve.Telemetry
	}
	if s.Status != "" {
		item.Types |= sieve.Status
	}
	r := row{HeardStation: s}
	texts := []string{m.facts(r)}
	if m.inEmergency(r) {
		item.Types |= sieve.Emergency
	}
	for _, c := range allColumns {
		if c.order != byCourse {
			texts = append(texts, c.cell(m, r))
		}
	}
	item.Text = strings.Join(append(texts, r.Route(), item.Types.String()), "\n")
	return item
}
