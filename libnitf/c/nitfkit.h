/* nitfkit's C API: NITF, NSIF and JPEG 2000 imagery. Link with -lnitfkit.
 *
 * Options are a list of "name=value" strings, or "name" for a flag, that ends in NULL; the list itself may be NULL.
 * They are the tools' flags without their dashes, so images and bands count from 1.
 * Every function may be called from many threads, also on one image. No argument is kept. */
#ifndef NITFKIT_H
#define NITFKIT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* What every function that returns an int returns. Below zero, it failed. */
enum {
  NITFKIT_OK = 0,
  NITFKIT_DAMAGED = 1, /* The result is what could be read of a damaged input. */
  NITFKIT_MALFORMED = -1,
  NITFKIT_TRUNCATED = -2,
  NITFKIT_UNSUPPORTED = -3,
  NITFKIT_LIMIT = -4, /* Or out of memory. */
  NITFKIT_IO = -5,
  NITFKIT_REQUEST = -6, /* An argument or option is wrong, or does not fit the input. */
  NITFKIT_INTERNAL = -7
};

enum {
  NITFKIT_U8,
  NITFKIT_I8,
  NITFKIT_U16,
  NITFKIT_I16,
  NITFKIT_U32,
  NITFKIT_I32,
  NITFKIT_U64,
  NITFKIT_I64,
  NITFKIT_F32,
  NITFKIT_F64,
  NITFKIT_COMPLEX_F32
};

typedef struct nitfkit_image nitfkit_image;

typedef struct nitfkit_shape {
  uint32_t width, height, bands;
  int32_t type;   /* NITFKIT_U8 and so on. */
  uint64_t bytes; /* Of all the samples. */
} nitfkit_shape;

const char* nitfkit_version(void);

/* The error of this thread's last call, or else its warnings and notes, one a line. Never NULL. The next call ends it.
 */
const char* nitfkit_messages(void);

/* Opens a path or URL. Options: image, threads, limit, and those for remote inputs. */
int nitfkit_open(const char* name, const char* const* options, nitfkit_image** image);
/* NULL is allowed. No other call may be using the image. */
void nitfkit_close(nitfkit_image* image);

/* What `nitf-info --json` prints. Release it with nitfkit_free. */
int nitfkit_describe(const nitfkit_image* image, char** json);
void nitfkit_free(char* text);

/* Options: window, reduce, layers and bands. */
int nitfkit_measure(const nitfkit_image* image, const char* const* options, nitfkit_shape* shape);
/* Fills `samples`, which has room for `size` bytes, band after band and row after row, with no padding. */
int nitfkit_read(const nitfkit_image* image, const char* const* options, void* samples, size_t size);

/* These replace `count` pairs: x and y in pixels, where the first pixel's centre is 0.5, 0.5; or longitude and
 * latitude. A pair that has no answer becomes NaN. Options: height, dem and dem-heights. */
int nitfkit_to_ground(const nitfkit_image* image, const char* const* options, double* pairs, size_t count);
int nitfkit_to_pixel(const nitfkit_image* image, const char* const* options, double* pairs, size_t count);

/* As the tools of these names, with all their options. The output appears whole or not at all. */
int nitfkit_decode(const char* input, const char* output, const char* const* options);
int nitfkit_encode(const char* input, const char* output, const char* const* options);
int nitfkit_repack(const char* input, const char* output, const char* const* options);

/* Sets `valid` to 1 or 0. If `json` is not NULL, it gets what `nitf-validate --json` prints; release it. */
int nitfkit_validate(const char* name, const char* const* options, int* valid, char** json);

#ifdef __cplusplus
}
#endif

#endif
