#include "jobs/session.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

#include "nitf/tre.hpp"
#include "support/checked.hpp"
#include "support/fail.hpp"

namespace nitf::jobs {

Session::Session(options::Arguments arguments) : Arguments(std::move(arguments)) {
  threads_ = static_cast<int>(integer("threads", 0, 4096).value_or(0));
  input_options_.limits = limits();
  input_options_.retries = static_cast<int>(integer("retries", 0, 100).value_or(input_options_.retries));
  if (const auto seconds = integer("timeout", 1, 86400)) input_options_.timeout = std::chrono::seconds(*seconds);
  input_options_.check_version = !has("no-version-check");
  input_options_.header_file = text("header-file").value_or("");
  input_options_.s3_endpoint = text("s3-endpoint").value_or("");
  input_options_.s3_unsigned = has("s3-unsigned");
}

unsigned Session::protect(const std::string& name) {
  struct stat status {};
  if ((name == "-" ? fstat(STDIN_FILENO, &status) : stat(name.c_str(), &status)) != 0 || !S_ISREG(status.st_mode))
    return 0777;
  inputs_.emplace_back(status.st_dev, status.st_ino);
  return S_IRWXU | (status.st_mode & S_IRGRP ? S_IRWXG : 0) | (status.st_mode & S_IROTH ? S_IRWXO : 0);
}

void Session::adopt_input(const std::string& name) {
  subject_ = public_name(name);
  most_access_ &= protect(name);
}

j2k::SourcePtr Session::open(const std::string& name) {
  adopt_input(name);
  j2k::Warnings warnings;
  j2k::SourcePtr source = open_input(name, input_options_, &warnings);
  report(warnings);
  return source;
}

j2k::SourcePtr Session::open_main() {
  if (!supplied.source && !supplied.dataset) return open(operands()[0]);
  adopt_input(operands()[0]);
  return supplied.source;
}

Dataset Session::dataset_of(j2k::SourcePtr source, DatasetOptions options) const {
  if (supplied.dataset) return *supplied.dataset;
  const std::string& name = operands()[0];
  options.image = image();
  options.open.limits = limits();
  if (!is_url(name) && name != "-") options.path = name;
  return Dataset(std::move(source), options);
}

j2k::Bytes Session::read_all(const std::string& name) {
  protect(name);
  try {
    const j2k::SourcePtr source = open_input(name, input_options_);
    support::check_limit(source->size(), input_options_.limits.memory, "memory", "its size");
    j2k::Bytes bytes(source->size());
    source->read(0, bytes);
    return bytes;
  } catch (const j2k::Error& error) {
    support::fail(error.kind(), "{}: {}", public_name(name), error.what());
  }
}

Output Session::create(const std::string& path, bool replace) const {
  if (supplied.sink) {
    if (path != operands()[1]) throw UsageError("several outputs need a path, and cannot be returned as bytes");
    return Output(*supplied.sink);
  }
  if (is_url(path)) throw UsageError("an output must be a local file, not a URL");
  struct stat status {};
  if (stat(path.c_str(), &status) == 0 &&
      std::ranges::count(inputs_, std::pair<uint64_t, uint64_t>(status.st_dev, status.st_ino)) > 0) {
    support::fail(j2k::ErrorKind::request, "{} is an input, which is never replaced; choose another name", path);
  }
  return Output(
      std::make_unique<j2k::FileSink>(path == "-" ? "/dev/stdout" : path, replace || has("overwrite"), most_access_));
}

void Session::report(const j2k::Warnings& warnings) {
  for (const j2k::Warning& warning : warnings) say(warning.damage ? Level::damage : Level::warning, warning.message);
}

void Session::report(const std::vector<std::string>& notes) {
  for (const std::string& message : notes) note(message);
}

void Session::note_gdal_obstacle(std::string_view reason, std::string_view lesser_remedy) {
  if (!reason.empty())
    note(fmt::format("plain GDAL will refuse or misread the output, since {}; --for gdal writes one that it reads{}",
                     reason, lesser_remedy));
}

void run(std::string_view job, Session& session) {
  for (const std::string& folder : session.texts("tre-path")) tre::add_definitions(folder);
  (job == "decode" ? run_decode : job == "encode" ? run_encode : run_repack)(session);
}

}  // namespace nitf::jobs
