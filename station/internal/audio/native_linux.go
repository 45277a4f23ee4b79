package audio

/*
#cgo LDFLAGS: -ldl
#include <dlfcn.h>

// The library is loaded at run time, as miniaudio loads it, so that a build does not need it.

enum { PA_CONTEXT_NOAUTOSPAWN = 1, PA_CONTEXT_READY = 4 }; // the states after READY are failures

static int pulse_answers(void) {
	void *pulse = dlopen("libpulse.so.0", RTLD_NOW);
	if (!pulse) return 0;
	void *(*loop_new)(void) = dlsym(pulse, "pa_mainloop_new");
	void *(*loop_api)(void *) = dlsym(pulse, "pa_mainloop_get_api");
	int (*loop_iterate)(void *, int, int *) = dlsym(pulse, "pa_mainloop_iterate");
	void (*loop_free)(void *) = dlsym(pulse, "pa_mainloop_free");
	void *(*context_new)(void *, const char *) = dlsym(pulse, "pa_context_new");
	int (*context_connect)(void *, const char *, int, const void *) = dlsym(pulse, "pa_context_connect");
	int (*context_state)(void *) = dlsym(pulse, "pa_context_get_state");
	void (*context_disconnect)(void *) = dlsym(pulse, "pa_context_disconnect");
	void (*context_unref)(void *) = dlsym(pulse, "pa_context_unref");

	void *loop = loop_new();
	if (!loop) return 0;
	int ready = 0;
	void *context = context_new(loop_api(loop), "markspace");
	if (context) {
		if (context_connect(context, 0, PA_CONTEXT_NOAUTOSPAWN, 0) >= 0) {
			while (context_state(context) < PA_CONTEXT_READY && loop_iterate(loop, 1, 0) >= 0) {}
			ready = context_state(context) == PA_CONTEXT_READY;
		}
		context_disconnect(context);
		context_unref(context);
	}
	loop_free(loop);
	return ready;
}
*/
import "C"

// pulseAnswers reports whether a sound server accepts a connection. It is asked first because
// miniaudio leaks a file descriptor and 20 KB whenever it fails to connect.
func pulseAnswers() bool { return C.pulse_answers() != 0 }
