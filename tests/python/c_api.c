/* Uses the C API as a C program would. usage: c_api IN OUT. It prints the chip's sum, and the place of its first pixel.
 */
#include <nitfkit.h>
#include <stdio.h>
#include <stdlib.h>

static void check(int status) {
  if (status >= 0) return;
  fprintf(stderr, "%d: %s\n", status, nitfkit_messages());
  exit(1);
}

int main(int argc, char** argv) {
  const char* const window[] = {"window=10,20,30,40", "bands=2", NULL};
  nitfkit_image* image;
  nitfkit_shape shape;
  unsigned char samples[30 * 40];
  double place[] = {0, 0};
  long sum = 0;
  int valid;
  size_t at;
  if (argc != 3) return 2;
  check(nitfkit_repack(argv[1], argv[2], window));
  check(nitfkit_validate(argv[2], NULL, &valid, NULL));
  check(nitfkit_open(argv[2], NULL, &image));
  check(nitfkit_measure(image, NULL, &shape));
  check(nitfkit_read(image, NULL, samples, sizeof samples));
  check(nitfkit_to_ground(image, NULL, place, 1));
  for (at = 0; at < shape.bytes; ++at) sum += samples[at];
  printf("%d %ld %.3f %.3f\n", valid, sum, place[0], place[1]);
  nitfkit_close(image);
  return 0;
}
