// Opening whatever a user names as an input.
#pragma once

#include <chrono>
#include <string>
#include <string_view>
#include <vector>

#include "j2k/error.hpp"
#include "j2k/io.hpp"
#include "j2k/limits.hpp"

namespace nitf {

/// Credentials come from the environment and from files, never from here, so these can be stored and logged.
struct InputOptions {
  /// A compressed input may expand to `memory` bytes or to 32 times its size, whichever is more.
  j2k::Limits limits;
  std::chrono::milliseconds timeout{30000};   ///< For connecting to a server, and for a transfer that stalls.
  int retries = 6;                            ///< Further tries of a request that fails in a way that may pass.
  uint64_t cache_bytes = uint64_t{64} << 20;  ///< Of a remote file, kept in memory.
  bool check_version = true;                  ///< Whether a change of ETag or date between requests is an error.
  std::string header_file{};                  ///< Lines of "Name: value" to send; else $NITFKIT_HTTP_HEADER_FILE.
  std::string s3_endpoint{};                  ///< The URL of a store other than Amazon's; else $AWS_ENDPOINT_URL.
  bool s3_unsigned = false;                   ///< For public buckets; as $AWS_NO_SIGN_REQUEST.
};

/// Opens a file, a pipe, standard input ("-"), or an http://, https:// or s3:// address, and passes it through
/// `expand`. A pipe is copied to a temporary file in $TMPDIR. Throws `io` if it cannot be read; no message holds a URL.
/// A remote source stays usable in a forked child.
j2k::SourcePtr open_input(const std::string& name, const InputOptions& options = {}, j2k::Warnings* warnings = nullptr);

/// Whether `source` starts as gzip, bzip2, xz or zstd data does.
bool is_compressed(const j2k::Source& source);

/// `source` itself, or if it is compressed what it holds, in a temporary file in $TMPDIR. A damaged stream gives what
/// can be read and adds to `warnings`; without `warnings` it throws `malformed`. Throws `limit` if it grows too large.
j2k::SourcePtr expand(j2k::SourcePtr source, const j2k::Limits& limits = {}, j2k::Warnings* warnings = nullptr);

/// True if `name` starts with http://, https:// or s3://.
bool is_url(std::string_view name);

/// `name` as it may appear in a log or an output file: a URL loses its credentials, query and fragment.
std::string public_name(std::string_view name);

struct RemoteFile {
  std::string name;  ///< As `open_input` takes it.
  uint64_t size = 0;
  std::string version;  ///< Its ETag, which changes when the file does.
};

/// The object "s3://bucket/path" and all below "s3://bucket/path/", at any depth, in the store's order. Markers of
/// folders are left out. Throws `io` if the store refuses, and `request` for any other kind of address.
std::vector<RemoteFile> list_remote(const std::string& prefix, const InputOptions& options = {});

/// For a program whose handler of SIGINT only takes note, as Python's does. While this lives, SIGINT also makes every
/// read that is kept waiting by a server throw `io`, in any thread. The handler still runs. For the main thread only.
class DownloadInterruption {
 public:
  DownloadInterruption();
  DownloadInterruption(const DownloadInterruption&) = delete;
  DownloadInterruption& operator=(const DownloadInterruption&) = delete;
  ~DownloadInterruption();

 private:
  bool installed_ = false;
};

}  // namespace nitf
