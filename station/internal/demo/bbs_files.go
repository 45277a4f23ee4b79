package demo

import (
	"context"
	"fmt"
	"math"
	"strings"
	"time"

	"markspace/station/internal/yapp"
)

const powerTableName = "dbm.txt"

// powerTable is the file to fetch, which takes about 15 s at 1200 baud.
func powerTable() []byte {
	const ohms = 50
	table := []byte(" dBm        watts   volts RMS in 50 ohms\n")
	for dBm := 0; dBm <= 60; dBm++ {
		watts := math.Pow(10, float64(dBm-30)/10)
		table = fmt.Appendf(table, "%4d %12.4f %11.3f\n", dBm, watts, math.Sqrt(watts*ohms))
	}
	return table
}

func (b *bbs) listFiles() {
	b.say("%s  %d bytes  dBm, watts and volts\nTo fetch it, press Esc and type: yapp get %[1]s\n", powerTableName, len(powerTable()))
}

func (b *bbs) sendFile(name string) {
	link, linked := b.conn.(yapp.Link)
	if !linked || !strings.EqualFold(name, powerTableName) {
		b.say("There is no such file. W lists them.\n")
		return
	}
	written := time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC) // the same date each time, so that it resumes
	transfer := yapp.Transfer{Link: link}
	if err := transfer.Send(context.Background(), powerTableName, written, powerTable()); err != nil { // it ends with the link
		b.say("The file was not sent.\n")
	}
}
