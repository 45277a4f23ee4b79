package direwolf

import "testing"

func TestADigipeaterThatLostItsFilterIsOff(t *testing.T) {
	lines := []string{"MYCALL N0OUR", "DIGIPEAT 0 0 ^WIDE[3-7]-[1-7]$ ^WIDE[12]-[12]$"}
	if !Import(lines).Config.APRS.Digipeater.Enabled || Import(append(lines, "FILTER 0 0 t/m")).Config.APRS.Digipeater.Enabled {
		t.Error("the digipeater must be on without the filter, and off with it")
	}
}

func TestBeaconsMayHoldBytesInHex(t *testing.T) {
	got := Import([]string{"MYCALL N0OUR", `CBEACON info="gr\xc3\xbcn"`}).Config.APRS.TextBeacon.Text
	if got != "grün" {
		t.Errorf("got %q", got)
	}
}
