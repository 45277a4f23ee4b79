package demo

import (
	"time"

	"markspace/config"
)

// configureAPRS gives the demo's own station a position.
func configureAPRS(*config.Config) {}

// castAPRS adds the APRS stations.
func (w *World) castAPRS() {
	w.repeat(w.join(vhf, signal{levelDB: -17, snrDB: 21, tilt: 0.5}, nil), time.Second, 5*time.Second, func(int) string {
		return "N0AAA-9>APZMKS,WIDE1-1:!3736.63N/12204.27W>045/026on the way"
	})
}
