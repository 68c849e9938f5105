#include "nitf/input.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "input/http_source.hpp"
#include "input/http_syntax.hpp"
#include "support/fail.hpp"
#include "support/files.hpp"

namespace nitf {
namespace {

using http::scheme_of;

j2k::SourcePtr spool(int pipe) {
  const support::Descriptor file = support::open_scratch_file();
  j2k::Bytes buffer(size_t{1} << 18);
  while (const size_t count = support::read_up_to(pipe, buffer)) {
    support::write_all(file.get(), {buffer.data(), count}, "a temporary copy of the input");
  }
  return j2k::open_descriptor(file.get());
}

j2k::SourcePtr open_local(const std::string& name) {
  const support::Descriptor file(name == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                             : open(name.c_str(), O_RDONLY | O_CLOEXEC | O_NOCTTY));
  if (!file && !scheme_of(name).empty()) {
    support::fail(j2k::ErrorKind::unsupported, "only http://, https:// and s3:// addresses can be read, not {}://",
                  scheme_of(name));
  }
  struct stat status {};
  if (!file || fstat(file.get(), &status) != 0) support::fail_errno("open the file");
  if (isatty(file.get())) support::fail(j2k::ErrorKind::io, "the input is a terminal; name a file or pipe one in");
  if (S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode)) return spool(file.get());
  return j2k::open_descriptor(file.get());
}

}  // namespace

j2k::SourcePtr open_input(const std::string& name, const InputOptions& options, j2k::Warnings* warnings) {
  return expand(is_url(name) ? open_http(name, options) : open_local(name), options.limits, warnings);
}

bool is_url(std::string_view name) {
  const std::string scheme = scheme_of(name);
  return scheme == "http" || scheme == "https" || scheme == "s3";
}

std::string public_name(std::string_view name) {
  const std::string scheme = scheme_of(name);
  if (scheme.empty()) return std::string(name);
  const size_t start = scheme.size() + 3;
  std::string_view rest = name.substr(start);
  const size_t at = rest.substr(0, rest.find('/')).rfind('@');
  if (scheme == "s3") {  // a key may hold "?" and "#", and a secret put before the bucket may hold "/"
    const bool has_secret = rest.substr(0, rest.find('/')).find_first_of(":@") != std::string_view::npos;
    return has_secret ? std::string(name.substr(0, start)) + "..." : std::string(name);
  }
  // An @ after a ? may end a password or lie in a query; either way, none of the rest is safe to show.
  if (at != std::string_view::npos) rest = rest.find_first_of("?#") < at ? "..." : rest.substr(at + 1);
  return std::string(name.substr(0, start)).append(rest.substr(0, rest.find_first_of("?#")));
}

}  // namespace nitf
