package kisshost

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"math"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"markspace/ax25"
	"markspace/ax25/kiss"
	"markspace/config"
	"markspace/modem"
	"markspace/station/internal/air"
	"markspace/station/internal/clients"
)

func TestFramesPassUnchangedEachInOneWrite(t *testing.T) {
	simulated(t, func(t *testing.T, b *bench) {
		client := b.connect()
		sabm := unhex("9c6084 84a640e0 9c608682989861 3f")
		for _, raw := range [][]byte{sabm, sabm, []byte("not AX.25 at all \xdb\xdc"), bytes.Repeat([]byte{0xC0}, ax25.MaxFrameLen)} {
			wire := kiss.Frame{Port: 1, Data: raw}.Append(nil)
			say(client, wire)
			b.wantSent(2, raw)
			b.hear(2, raw)
			wantWrite(t, client, wire)
		}
	})
}

func TestWhichFramesClientsHear(t *testing.T) {
	for _, repaired := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			b := newBench(t, config.KISS{Repaired: repaired})
			client := b.connect()
			b.Hear(air.Frame{Port: 1, Raw: ui("ours"), Origin: air.Sent})
			b.Hear(air.Frame{Port: 17, Raw: ui("beyond KISS")})
			b.Hear(air.Frame{Port: 1, Raw: ui("guessed"), Repaired: true})
			if repaired {
				wantWrite(t, client, data(ui("guessed")))
			}
			wantWrite(t, client, nil)
			if b.TCPAddr() != nil {
				t.Error("it listens unasked")
			}
		})
	}
}

func TestAckModeAnswersTheSenderAloneAfterTheFrameIsOnTheAir(t *testing.T) {
	simulated(t, func(t *testing.T, b *bench) {
		sender, other := b.connect(), b.connect()
		say(sender, unhex("c0 0c 1234"), ui("a"), unhex("c0 1c dbdc dbdd"), ui("b"), unhex("c0 0c 0003"), ui("c"), unhex("c0"))
		first, second, third := b.wantSent(1, ui("a")), b.wantSent(2, ui("b")), b.wantSent(1, ui("c"))
		wantWrite(t, sender, nil)
		first.Done(nil)
		wantWrite(t, sender, unhex("c0 0c 1234 c0"))
		second.Done(nil)
		wantWrite(t, sender, unhex("c0 1c dbdc dbdd c0"))
		third.Done(air.ErrStopped)
		wantWrite(t, sender, nil)
		wantWrite(t, other, nil)
	})
}

func TestRubbishSendsNothingAndTheClientStays(t *testing.T) {
	simulated(t, func(t *testing.T, b *bench) {
		client, startUp := b.connect(), []byte("KISS ON\rRESTART\r")
		say(client, startUp, unhex("c0 07 01 c0 ff c0 00 c0 0c 12 c0 0c 1234 c0 01 c0 50"), ui("no such port"), unhex("c0"))
		say(client, startUp, unhex("c0"), []byte("\x11\x18KISS ON\r"), unhex("c0 06 07 c0 06 0d0a c0 00 db 00 c0"))
		say(client, data(make([]byte, ax25.MaxFrameLen+1)), data(ui("good")))
		b.wantSent(1, ui("good"))
		if b.port(1) != config.DefaultPort() || b.port(2) != config.DefaultPort() || b.Clients() != 1 {
			t.Errorf("%d clients; ports %+v", b.Clients(), b.ports)
		}
		if b.toldOf("KISS port 5") != 1 || b.toldOf("longer than 4096") != 1 {
			t.Errorf("the operator was told %q", b.told)
		}
	})
}

func TestCommandsOneToFive(t *testing.T) {
	simulated(t, func(t *testing.T, b *bench) {
		say(b.connect(), unhex("c0 11 32 c0 12 dbdc c0 13 05 c0 14 ff c0 15 01 c0"))
		want := config.DefaultPort()
		want.TXDelay, want.Persistence, want.SlotTime, want.TXTail, want.FullDuplex = 500, 192, 50, 2550, true
		if b.port(2) != want || b.port(1) != config.DefaultPort() {
			t.Errorf("the ports are %+v", b.ports)
		}
	})
}

func TestKS12HardwareByte(t *testing.T) {
	simulated(t, func(t *testing.T, b *bench) {
		client, other := b.connect(), b.connect()
		for radio, bit := range []byte{0, 128} {
			for step, times := range []float64{1, 2, 4, 8, 16, 32, 64} {
				say(client, []byte{0xC0, 6, bit + 8*byte(step), 0xC0})
				if got := math.Pow(10, b.port(radio+1).GainDB/20); math.Abs(got/times-1) > 0.001 {
					t.Errorf("radio %d has gain x%v, want x%v", radio+1, got, times)
				}
			}
		}
		say(client, data(ui("picked")))
		b.wantSent(2, ui("picked"))
		say(other, data(ui("as before")))
		b.wantSent(1, ui("as before"))
		b.hear(1, ui("one"))
		b.hear(2, ui("two"))
		wantWrite(t, client, data(ui("two")))
		wantWrite(t, other, data(ui("one")))

		say(client, unhex("c0 06 10 c0"), data(ui("back")))
		b.wantSent(1, ui("back"))
	})
}

func TestSetHardwareText(t *testing.T) {
	simulated(t, func(t *testing.T, b *bench) {
		client := b.connect()
		hardware := func(text string) []byte {
			return kiss.Frame{Port: 1, Command: kiss.SetHardware, Data: []byte(text)}.Append(nil)
		}
		modes := packetModes()
		last := modes[len(modes)-1]
		for _, c := range [][2]string{
			{"TNC:", "TNC:markspace"},
			{"MODE:", "MODE:" + modem.DefaultMode},
			{"MODES:", "MODES:" + strings.Join(modes, ",")},
			{"mode " + strings.ToUpper(last) + "\r", "MODE:" + last},
			{"MODE:morse", "MODE:" + last},
			{"GAIN:-4.5", "GAIN:-4.5"},
		} {
			say(client, hardware(c[0]))
			wantWrite(t, client, hardware(c[1]))
		}
		if p := b.port(2); p.Mode != last || p.GainDB != -4.5 || b.port(1) != config.DefaultPort() || b.toldOf(`"morse"`) != 1 {
			t.Errorf("ports %+v, notices %q", b.ports, b.told)
		}
		b.refusal = errors.New("it is too much")
		say(client, hardware("GAIN:900"), hardware("GAIN:loud"))
		if wantWrite(t, client, nil); b.toldOf("gain_db to 900 on port 2: it is too much") != 1 || b.toldOf(`"GAIN:loud"`) != 1 {
			t.Errorf("told %q", b.told)
		}
	})
}

func TestAFastSenderIsSlowedAndLosesNothing(t *testing.T) {
	simulated(t, func(t *testing.T, b *bench) {
		client, written := b.connect(), make(chan int, 500)
		go func() {
			for i := range cap(written) {
				written <- must(client.Write(data(numbered(i))))
			}
			client.Close()
		}()
		time.Sleep(time.Hour)
		if len(written) > cap(b.queue)+1 {
			t.Errorf("%d frames were read with room for %d", len(written), cap(b.queue))
		}
		b.hear(1, ui("meanwhile"))
		wantWrite(t, client, data(ui("meanwhile")))
		for i := range cap(written) {
			b.wantSent(1, numbered(i)).Done(nil)
		}
	})
}

func TestRefusalsDoNotFloodTheOperator(t *testing.T) {
	simulated(t, func(t *testing.T, b *bench) {
		b.refusal = errors.New("no callsign is set")
		client := b.connect()
		say(client, bytes.Repeat(data(ui("x")), 1000))
		if b.toldOf("no callsign") != 1 {
			t.Errorf("told %q", b.told)
		}
		time.Sleep(time.Minute)
		for i := range 100 {
			say(client, data(ui("x")), []byte{2, byte(i), 0xC0})
		}
		if b.toldOf("no callsign") != 1+5 || b.toldOf("999 like it") != 1 {
			t.Errorf("told %q", b.told)
		}
	})
}

func TestAStalledClientIsDropped(t *testing.T) {
	for name, frames := range map[string]int{"by its backlog": 10_000, "by time": 1} {
		t.Run(name, func(t *testing.T) {
			simulated(t, func(t *testing.T, b *bench) {
				stalled, healthy := b.connect(), b.connect()
				for i := range frames {
					b.hear(1, numbered(i))
					if err := expect(healthy, data(numbered(i))); err != nil {
						t.Fatal(err)
					}
				}
				if frames == 1 {
					time.Sleep(clients.StallTime)
				}
				synctest.Wait()
				if _, err := stalled.Read(make([]byte, 1)); !errors.Is(err, io.EOF) || b.Clients() != 1 || b.Dropped() == 0 || b.toldOf("stopped reading") != 1 {
					t.Errorf("read %v; %d clients; %d dropped; told %q", err, b.Clients(), b.Dropped(), b.told)
				}
			})
		})
	}
}

func TestClientLimit(t *testing.T) {
	simulated(t, func(t *testing.T, b *bench) {
		var last net.Conn
		for range clients.Max {
			last = b.connect()
		}
		if _, err := b.connect().Read(make([]byte, 1)); !errors.Is(err, io.EOF) || b.toldOf("turned away") != 1 {
			t.Errorf("one too many read %v", err)
		}
		last.Close()
		synctest.Wait()
		say(b.connect(), data(ui("room again")))
		b.wantSent(1, ui("room again"))
	})
}

func TestAnHTTPRequestCannotKeyTheRadio(t *testing.T) {
	simulated(t, func(t *testing.T, b *bench) {
		say(b.connect(), []byte("POST / HTTP/1.1\r\nHost: localhost\r\n\r\n"), data(ui("from a page")))
		if len(b.queue) != 0 || b.Clients() != 0 || b.toldOf("web browser") != 1 {
			t.Errorf("%d sent; %d clients; told %q", len(b.queue), b.Clients(), b.told)
		}
	})
}

// A page can ask for https too, and the random bytes of that greeting may read as frames.
func TestATLSGreetingCannotKeyTheRadio(t *testing.T) {
	simulated(t, func(t *testing.T, b *bench) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		err := tls.Client(b.connect(), &tls.Config{ServerName: "localhost"}).HandshakeContext(ctx)
		if synctest.Wait(); !errors.Is(err, io.EOF) || len(b.queue) != 0 || b.toldOf("web browser") != 1 {
			t.Errorf("%v; %d sent; told %q", err, len(b.queue), b.told)
		}
	})
}

func TestASerialClientThatDiesInMidFrameSendsNothing(t *testing.T) {
	simulated(t, func(_ *testing.T, b *bench) {
		client, line := net.Pipe()
		b.group.Go(func() { _ = b.serveSerial(config.SerialLine{Device: "line", Baud: 9600}, line) })
		say(client, data(ui("cut short"))[:22])
		time.Sleep(serialGap + time.Second)
		say(client, data(ui("whole")))
		b.wantSent(1, ui("whole"))
	})
}
