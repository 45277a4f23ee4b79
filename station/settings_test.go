package station

import (
	"path/filepath"
	"testing"

	"markspace/config"
	"markspace/station/internal/fakecard"
)

func saveAndLoad(r *rig) config.Config {
	path, err := r.SaveConfig()
	r.must(err)
	saved, err := config.Load(path)
	r.must(err)
	return saved
}

func TestSavingKeepsTheOperatorsChangesAndNotAClients(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		r.opt.ConfigPath = filepath.Join(t.TempDir(), "config.toml")
		r.must(r.ports.all()[0].Adjust(func(p *config.Port) { p.GainDB = 3 }))
		if saved := saveAndLoad(r); len(saved.Ports) != 1 || saved.Call != r.Callsign() {
			t.Fatalf("a new port is saved as %+v", saved)
		}
		r.must(r.adjustForClient(t.Context(), 1, func(p *config.Port) { p.FullDuplex = true }))
		r.must(r.ports.all()[0].Adjust(func(p *config.Port) { p.GainDB = 6 }))
		if p := saveAndLoad(r).Ports[0]; p.GainDB != 6 || p.FullDuplex || !r.Config().Ports[0].FullDuplex {
			t.Errorf("saved %+v", p)
		}
	})
}

func TestARecordingIsNeverSavedAsAPort(t *testing.T) {
	onRig(t, &fakecard.Card{}, func(c *config.Config) { c.Ports[0].Input = "pass.wav" }, func(t *testing.T, r *rig) {
		r.opt.ConfigPath = filepath.Join(t.TempDir(), "config.toml")
		r.must(r.Adjust(func(c *config.Config) { c.Ports[0].GainDB, c.Console.AcceptCalls = 3, true }))
		if saved := saveAndLoad(r); len(saved.Ports) != 0 || !saved.Console.AcceptCalls {
			t.Errorf("saved %+v", saved)
		}
	})
}

func TestAPortMayNotSendIntoAnothersChannel(t *testing.T) {
	cfg, both := config.Default(), config.DefaultPort()
	both.Output = "USB"
	right := both
	right.Channel = 2
	if cfg.Ports = []config.Port{both, right}; cfg.Validate() == nil {
		t.Error("the first port would key the second's radio")
	}
	if cfg.Ports[0].Channel = 1; cfg.Validate() != nil {
		t.Error(cfg.Validate())
	}
}

func TestSavingNeverMakesARadioIntoAWire(t *testing.T) {
	onRig(t, &fakecard.Card{}, nil, func(t *testing.T, r *rig) {
		r.opt.ConfigPath = filepath.Join(t.TempDir(), "config.toml")
		r.must(r.ports.all()[0].Adjust(func(p *config.Port) { p.Mode = "bell103-originate" }))
		if p := saveAndLoad(r).Ports[0]; !p.Line.Radio || r.port1().Wire {
			t.Errorf("saved %+v", p)
		}
	})
}
