package audio

/*
#cgo LDFLAGS: -ldl
#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>

// The library is loaded at run time, so that a build does not need it. It is never closed.
static void *alsa;

#define LOAD(result, name, ...) \
	static result (*name)(__VA_ARGS__); \
	if (!name) name = dlsym(alsa, #name)

static void ignore(const char *file, int line, const char *function, int err, const char *format, ...) {}

static int alsa_load(void) {
	alsa = dlopen("libasound.so.2", RTLD_NOW);
	if (!alsa) return 0;
	LOAD(int, snd_lib_error_set_handler, void *);
	snd_lib_error_set_handler(ignore);
	return 1;
}

static void *pcm_open(const char *name, int capture, int *err) {
	enum { NONBLOCK = 1, NO_AUTO_RESAMPLE = 0x10000, NO_AUTO_CHANNELS = 0x20000 };
	LOAD(int, snd_pcm_open, void **, const char *, int, int);
	void *pcm = 0;
	*err = snd_pcm_open(&pcm, name, capture, NONBLOCK | NO_AUTO_RESAMPLE | NO_AUTO_CHANNELS);
	return pcm;
}

typedef struct { unsigned channels, rate, period_us, periods; } pcm_shape;

// pcm_configure takes the shape that is nearest to the one asked for. ENOTSUP means no floats.
static int pcm_configure(void *pcm, pcm_shape *s) {
	enum { RW_INTERLEAVED = 3, FLOAT = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 14 : 15 };
	LOAD(size_t, snd_pcm_hw_params_sizeof, void);
	LOAD(int, snd_pcm_hw_params_any, void *, void *);
	LOAD(int, snd_pcm_hw_params_set_access, void *, void *, int);
	LOAD(int, snd_pcm_hw_params_set_format, void *, void *, int);
	LOAD(int, snd_pcm_hw_params_set_channels_near, void *, void *, unsigned *);
	LOAD(int, snd_pcm_hw_params_set_rate_near, void *, void *, unsigned *, int *);
	LOAD(int, snd_pcm_hw_params_set_period_time_near, void *, void *, unsigned *, int *);
	LOAD(int, snd_pcm_hw_params_set_buffer_time_near, void *, void *, unsigned *, int *);
	LOAD(int, snd_pcm_hw_params, void *, void *);
	void *p = calloc(1, snd_pcm_hw_params_sizeof());
	if (!p) return -ENOMEM;
	unsigned buffer_us = s->period_us * s->periods;
	int err = snd_pcm_hw_params_any(pcm, p);
	if (err >= 0) err = snd_pcm_hw_params_set_access(pcm, p, RW_INTERLEAVED) < 0 ? -ENOTSUP : 0;
	if (err >= 0) err = snd_pcm_hw_params_set_format(pcm, p, FLOAT) < 0 ? -ENOTSUP : 0;
	if (err >= 0) err = snd_pcm_hw_params_set_channels_near(pcm, p, &s->channels);
	if (err >= 0) err = snd_pcm_hw_params_set_rate_near(pcm, p, &s->rate, 0);
	if (err >= 0) err = snd_pcm_hw_params_set_period_time_near(pcm, p, &s->period_us, 0);
	if (err >= 0) err = snd_pcm_hw_params_set_buffer_time_near(pcm, p, &buffer_us, 0);
	if (err >= 0) err = snd_pcm_hw_params(pcm, p);
	free(p);
	return err;
}

// pcm_restart follows the opening and each overrun or underrun. Playback starts at its first write.
static int pcm_restart(void *pcm, int capture) {
	LOAD(int, snd_pcm_prepare, void *);
	LOAD(int, snd_pcm_start, void *);
	int err = snd_pcm_prepare(pcm);
	return err < 0 || !capture ? err : snd_pcm_start(pcm);
}

static int pcm_wait(void *pcm, int ms) {
	LOAD(int, snd_pcm_wait, void *, int);
	return snd_pcm_wait(pcm, ms);
}

static long pcm_move(void *pcm, int capture, float *samples, unsigned long frames) {
	LOAD(long, snd_pcm_readi, void *, void *, unsigned long);
	LOAD(long, snd_pcm_writei, void *, const void *, unsigned long);
	return capture ? snd_pcm_readi(pcm, samples, frames) : snd_pcm_writei(pcm, samples, frames);
}

static void pcm_close(void *pcm) {
	LOAD(int, snd_pcm_close, void *);
	snd_pcm_close(pcm);
}
*/
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"
)

// closePoll is how soon a device that moves no audio notices that it is to close.
const closePoll = 100 * time.Millisecond

// loadALSA also stops the library from printing its complaints over the screen.
var loadALSA = sync.OnceValue(func() bool { return C.alsa_load() != 0 })

// alsaDevice runs a card through ALSA's own library. miniaudio hides an underrun, and takes the
// error of a suspended or unplugged card for a count of samples.
//
// Nothing converts its rate or its channels: it runs at the nearest that the card has.
type alsaDevice struct {
	pcm       unsafe.Pointer
	isCapture C.int
	shape     C.pcm_shape
	client    client
	closing   atomic.Bool
	running   sync.WaitGroup
}

func openALSA(dir direction, name string, rate int, c client) (hardware, error) {
	if !loadALSA() {
		return nil, errors.New("cannot reach ALSA: check that it is installed")
	}
	period, periods := buffering(dir, rate)
	d := &alsaDevice{client: c, shape: C.pcm_shape{
		channels: 2, rate: C.uint(cmp.Or(rate, usualRate)), period_us: C.uint(period.Microseconds()), periods: C.uint(periods),
	}}
	if dir == capture {
		d.isCapture = 1
	}
	err := d.open(name)
	if errors.Is(err, syscall.ENOTSUP) {
		err = d.open("plug:'" + name + "'") // which converts the format
	}
	if err != nil {
		return nil, explain(err)
	}
	return d, nil
}

func (d *alsaDevice) open(name string) error {
	text := C.CString(name)
	defer C.free(unsafe.Pointer(text))
	var result C.int
	pcm := C.pcm_open(text, d.isCapture, &result)
	if result < 0 {
		return syscall.Errno(-result)
	}
	shape := d.shape
	result = C.pcm_configure(pcm, &shape)
	if result < 0 {
		C.pcm_close(pcm)
		return syscall.Errno(-result)
	}
	d.pcm, d.shape = pcm, shape
	return nil
}

func (d *alsaDevice) format() (rate, channels int) { return int(d.shape.rate), int(d.shape.channels) }

func (d *alsaDevice) start() error {
	err := d.restart()
	if err == nil {
		d.running.Go(d.run)
	}
	return err
}

func (d *alsaDevice) restart() error {
	result := C.pcm_restart(d.pcm, d.isCapture)
	if result < 0 {
		return explain(syscall.Errno(-result))
	}
	return nil
}

// run moves a period at a time, until the device fails or is closed.
func (d *alsaDevice) run() {
	rate, channels := d.format()
	block := make([]float32, max(1, samplesIn(time.Duration(d.shape.period_us)*time.Microsecond, rate))*channels)
	var rest []float32 // of the block, yet to be written; all of it for an input
	var err error
	for err == nil && !d.closing.Load() {
		result := int(C.pcm_wait(d.pcm, C.int(closePoll.Milliseconds())))
		if result > 0 {
			if len(rest) == 0 {
				rest = d.begin(block)
			}
			result = int(C.pcm_move(d.pcm, d.isCapture, (*C.float)(&rest[0]), C.ulong(len(rest)/channels)))
		}
		switch {
		case result < 0:
			err = d.overcome(syscall.Errno(-result), len(rest)/channels)
		case d.isCapture == 0:
			rest = rest[result*channels:]
		case result > 0:
			d.client.exchange(block[:result*channels])
		}
	}
	if err != nil {
		d.client.stopped(err)
	}
}

// begin readies the block for the next period.
func (d *alsaDevice) begin(block []float32) []float32 {
	if d.isCapture == 0 {
		clear(block)
		d.client.exchange(block)
	}
	return block
}

// overcome returns nil if the device can go on.
func (d *alsaDevice) overcome(cause syscall.Errno, unwritten int) error {
	switch cause {
	case syscall.EAGAIN, syscall.EINTR:
		return nil
	case syscall.EPIPE:
		d.client.missed(unwritten)
		return d.restart()
	case syscall.ESTRPIPE:
		return errors.New("it was suspended, as when the computer sleeps")
	}
	return fmt.Errorf("%w: %s", cause, checkTheCable)
}

func (d *alsaDevice) close() {
	d.closing.Store(true)
	d.running.Wait()
	C.pcm_close(d.pcm)
}
