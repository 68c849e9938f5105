// fmt's compiled part. Debian has it only as a shared library, which would load the shared C++ runtime too and add a
// third to the time a tool takes to start. Compiled without inlining, one call here leaves a copy of each function that
// formatting needs. Any that is missing still comes from the shared library.

#define FMT_HEADER_ONLY 1
#include <fmt/format.h>

namespace apps {

std::string use_fmt(double number) { return fmt::to_string(number) + fmt::format("{}", number); }

}  // namespace apps
