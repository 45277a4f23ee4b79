//go:build cgo

package audio

import (
	"errors"
	"fmt"
	"io/fs"
	"runtime"
	"strings"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"github.com/gen2brain/malgo"
)

const (
	// capturePeriod sets how often an idle station wakes, which is most of its CPU. It also delays
	// frames and carrier detect, by half of itself on average.
	capturePeriod = 40 * time.Millisecond
	// capturePeriods is the depth of a card's input buffer. It adds no delay, and rides out a pause.
	capturePeriods  = 12
	playbackPeriods = 4
)

var backendNames = map[malgo.Backend]string{
	malgo.BackendPulseaudio: "the sound server (PulseAudio or PipeWire)", malgo.BackendAlsa: "ALSA",
	malgo.BackendWasapi: "WASAPI", malgo.BackendCoreaudio: "Core Audio", malgo.BackendSndio: "sndio", malgo.BackendOss: "OSS",
}

// malgoDriver lists sound cards through miniaudio, and runs all but ALSA's through it. It always
// names the backend and the device: left to itself, miniaudio falls back to one that discards the
// audio, and a sound server moves a stream to another card. Opened by id, the stream is ended
// instead, and shows as a stall.
type malgoDriver struct {
	candidates []malgo.Backend // in order of preference; only one, once a card has been opened
	listedBy   malgo.Backend
	// connections are kept between attempts, because malgo leaks a little with each new one.
	connections map[malgo.Backend]*connection
}

// connection is a miniaudio context, which must outlive the devices opened through it.
type connection struct {
	*malgo.AllocatedContext
	users atomic.Int32
}

func (c *connection) release() {
	if c.users.Add(-1) == 0 {
		_ = c.Uninit()
		c.Free()
	}
}

func newDriver() driver {
	d := &malgoDriver{connections: map[malgo.Backend]*connection{}}
	switch runtime.GOOS {
	case "linux":
		d.candidates = []malgo.Backend{malgo.BackendPulseaudio, malgo.BackendAlsa}
	case "windows":
		d.candidates = []malgo.Backend{malgo.BackendWasapi}
	case "darwin":
		d.candidates = []malgo.Backend{malgo.BackendCoreaudio}
	default:
		d.candidates = []malgo.Backend{malgo.BackendPulseaudio, malgo.BackendSndio, malgo.BackendOss}
	}
	return d
}

func (d *malgoDriver) connect(backend malgo.Backend) (*connection, error) {
	if c := d.connections[backend]; c != nil {
		return c, nil
	}
	if backend == malgo.BackendPulseaudio && !pulseAnswers() {
		return nil, malgo.ErrNoBackend
	}
	var config malgo.ContextConfig
	if backend == malgo.BackendAlsa {
		loadALSA()
		config.Alsa.UseVerboseDeviceEnumeration = 1 // gives ids with the card's name, not its number
	}
	context, err := malgo.InitContext([]malgo.Backend{backend}, config, nil)
	if err != nil {
		return nil, err
	}
	c := &connection{AllocatedContext: context}
	c.users.Add(1)
	d.connections[backend] = c
	return c, nil
}

func (d *malgoDriver) list(dir direction) ([]endpoint, error) {
	var tried []string
	for _, backend := range d.candidates {
		infos, err := d.enumerate(backend, dir)
		if err != nil {
			tried = append(tried, backendNames[backend])
			continue
		}
		d.listedBy = backend
		var all []endpoint
		for _, info := range infos {
			id := strings.TrimRight(string(info.ID[:]), "\x00")
			all = append(all, endpoint{id: id, description: info.Name(), isDefault: info.IsDefault != 0})
		}
		if backend == malgo.BackendAlsa {
			all = tidyALSA(all)
		}
		return all, nil
	}
	return nil, fmt.Errorf("cannot reach %s: check that it is installed and running", strings.Join(tried, " or "))
}

// enumerate connects anew if the sound server has restarted. A connection to the old one gives
// an empty list once, and errors after that.
func (d *malgoDriver) enumerate(backend malgo.Backend, dir direction) ([]malgo.DeviceInfo, error) {
	if c := d.connections[backend]; c != nil {
		infos, err := c.Devices(deviceType(dir))
		if err == nil && len(infos) == 0 {
			infos, err = c.Devices(deviceType(dir))
		}
		if err == nil {
			return infos, nil
		}
		delete(d.connections, backend)
		c.release()
	}
	c, err := d.connect(backend)
	if err != nil {
		return nil, err
	}
	return c.Devices(deviceType(dir))
}

func deviceType(dir direction) malgo.DeviceType {
	if dir == capture {
		return malgo.Capture
	}
	return malgo.Playback
}

func (d *malgoDriver) open(dir direction, at endpoint, rate int, user client) (hardware, error) {
	if at.viaALSA {
		return openALSA(dir, at.id, rate, user)
	}
	backend := d.listedBy
	c, err := d.connect(backend)
	if err != nil {
		return nil, fmt.Errorf("cannot reach %s: check that it is installed", backendNames[backend])
	}
	id := new(malgo.DeviceID)
	copy(id[:len(id)-1], at.id)
	var pinner runtime.Pinner // DeviceID.Pointer would leak a copy
	pinner.Pin(id)
	defer pinner.Unpin()
	device, err := malgo.InitDevice(c.Context, deviceConfig(backend, dir, id, rate), malgo.DeviceCallbacks{
		Data: func(out, in []byte, _ uint32) {
			if dir == capture {
				out = in
			}
			user.exchange(unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(out))), len(out)/4))
		},
	})
	if err != nil {
		return nil, explain(err)
	}
	// While the server restarts, ALSA would offer the card, and we would lock the server out.
	d.candidates = []malgo.Backend{backend}
	c.users.Add(1)
	return malgoDevice{device, c}, nil
}

// buffering returns how a card's buffer is to be divided.
func buffering(dir direction, rate int) (each time.Duration, periods int) {
	switch {
	case dir == playback:
		return playbackBuffer / playbackPeriods, playbackPeriods
	case rate > usualRate: // I/Q, whose repeater has little buffer to spare
		return period, capturePeriods
	}
	return capturePeriod, capturePeriods
}

// deviceConfig takes the card's own number of channels, so that nothing mixes left with right.
func deviceConfig(backend malgo.Backend, dir direction, id *malgo.DeviceID, rate int) malgo.DeviceConfig {
	config := malgo.DefaultDeviceConfig(deviceType(dir))
	side := malgo.SubConfig{DeviceID: unsafe.Pointer(id), Format: malgo.FormatF32}
	config.SampleRate = uint32(rate)
	config.NoFixedSizedCallback = 1
	each, periods := buffering(dir, rate)
	config.PeriodSizeInMilliseconds, config.Periods = uint32(each.Milliseconds()), uint32(periods)
	switch {
	case dir == capture:
		config.Capture = side
	case backend == malgo.BackendPulseaudio: // takes the period for the whole buffer
		config.Playback, config.PeriodSizeInMilliseconds = side, uint32(playbackBuffer.Milliseconds())
	default:
		config.Playback = side
	}
	config.Resampling.Linear.LpfOrder = 8
	config.Wasapi.NoAutoStreamRouting = 1
	config.Pulse.StreamNameCapture, config.Pulse.StreamNamePlayback = "markspace receive", "markspace transmit"
	return config
}

func explain(err error) error {
	switch {
	case errors.Is(err, malgo.ErrBusy), errors.Is(err, malgo.ErrAlreadyInUse), errors.Is(err, syscall.EBUSY):
		return errors.New("another program holds it: close that one, or use the name that 'markspace devices' shows")
	case errors.Is(err, malgo.ErrAccessDenied), errors.Is(err, fs.ErrPermission):
		return errors.New("access is denied: join the audio group, or allow this terminal to use the microphone")
	}
	return fmt.Errorf("%w: check that it is plugged in, and that 'markspace devices' shows it", err)
}

func (d *malgoDriver) close() {
	for _, c := range d.connections {
		c.release()
	}
	clear(d.connections)
}

type malgoDevice struct {
	device     *malgo.Device
	connection *connection
}

func (m malgoDevice) format() (rate, channels int) {
	return int(m.device.SampleRate()), int(max(m.device.CaptureChannels(), m.device.PlaybackChannels()))
}

func (m malgoDevice) start() error {
	if err := m.device.Start(); err != nil {
		return explain(err)
	}
	return nil
}

func (m malgoDevice) close() {
	_ = m.device.Stop() // without it, Uninit hangs on a device that is gone
	m.device.Uninit()
	m.connection.release()
}
