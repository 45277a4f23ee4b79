package ptt

import (
	"bufio"
	"errors"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"markspace/config"
	"markspace/station/internal/serialport"
	"markspace/station/internal/task"
)

// mockKenwood answers enough of a TS-590's CAT for Hamlib, and passes on each command to transmit.
func mockKenwood(t *testing.T) (port string, transmits <-chan string) {
	port = filepath.Join(t.TempDir(), "cat")
	cat := must(serialport.OpenPTY(port))
	t.Cleanup(func() { cat.Close() })
	answers := map[string]string{
		"ID;": "ID021;", "FV;": "FV1.04;", "PS;": "PS1;", "AI;": "AI0;", "FA;": "FA00014105000;", "FB;": "FB00014105000;",
		"IF;": "IF00014105000     +000000000020000000;", "MD;": "MD2;", "DA;": "DA0;", "SH;": "SH10;", "SL;": "SL03;",
	}
	commands := make(chan string, 10)
	go func() {
		for in := bufio.NewReader(cat); ; {
			command, err := in.ReadString(';')
			if err != nil && !errors.Is(err, io.EOF) {
				return
			}
			if strings.HasPrefix(command, "TX") {
				commands <- command
			}
			_, _ = io.WriteString(cat, answers[command])
		}
	}()
	return port, commands
}

func TestAKenwoodsDataInputIsKeyed(t *testing.T) {
	t.Parallel()
	port, transmits := mockKenwood(t)
	rig := startModel(t, "-m", "2031", "-r", port)
	for setting, want := range map[string]string{"": "TX;", ":data": "TX1;"} {
		guard := Open(task.NewGroup(t.Context()), must(config.ParsePTT("rigctld:"+rig.address+setting)), Options{})
		must(guard.Key(t.Context()))
		guard.Close()
		if got := <-transmits; got != want {
			t.Errorf("with %q the radio got %s, want %s", setting, got, want)
		}
	}
}
