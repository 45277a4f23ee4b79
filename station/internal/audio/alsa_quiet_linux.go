package audio

/*
#cgo LDFLAGS: -ldl
#include <dlfcn.h>

typedef void (*handler)(const char *, int, const char *, int, const char *, ...);

static void ignore(const char *file, int line, const char *function, int err, const char *format, ...) {}

// The library is never closed, since unloading it would forget the handler.
static void quiet(void) {
	void *library = dlopen("libasound.so.2", RTLD_NOW);
	int (*set)(handler) = library ? (int (*)(handler))dlsym(library, "snd_lib_error_set_handler") : 0;
	if (set) set(ignore);
}
*/
import "C"

// quietALSA stops the ALSA library from printing its complaints over the screen.
func quietALSA() { C.quiet() }
