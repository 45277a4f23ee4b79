package station

import (
	"testing"
	"testing/synctest"
	"time"

	"markspace/config"
)

func TestTheDemoRunsInMSK(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, err := StartDemo(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		defer s.Close()
		r := &rig{Station: s, t: t, sub: s.Subscribe()}
		r.must(s.ports.all()[0].Adjust(func(p *config.Port) { p.Mode = "msk56k" }))
		for i := 0; i < 30 && r.port1().Heard < 2; i++ {
			r.pass(time.Second)
		}
		if st := r.port1(); st.Heard < 2 || st.Rate != 192_000 || st.Fault != "" {
			t.Errorf("the port is %+v", st)
		}
	})
}
