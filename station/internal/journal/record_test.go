package journal

import (
	"bytes"
	"testing"

	"markspace/station/internal/air"
)

func TestACollisionIsKept(t *testing.T) {
	var line bytes.Buffer
	if err := encode(&line, air.Frame{Port: 1, Raw: []byte("a frame"), Collided: true}); err != nil {
		t.Fatal(err)
	}
	if f, ok := decode(line.Bytes()); !ok || !f.Collided || !f.Certain() {
		t.Errorf("%s is read as %+v", &line, f)
	}
}
