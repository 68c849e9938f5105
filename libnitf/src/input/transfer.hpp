// HTTP requests through libcurl, which is loaded on first use. Nothing here follows a redirect or tries again.
#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <span>

#include "input/route.hpp"

namespace nitf::http {

struct Response {
  /// Empty if absent. `name` is in lower case.
  std::string field(const std::string& name) const;
  bool is_multipart() const;

  long status = 0;
  std::map<std::string, std::string> fields;
  j2k::Bytes body;
  bool too_long = false;  ///< The rest of the body was not taken.
  std::string redirect;   ///< As a whole URL.
  std::chrono::seconds retry_after{0};
  std::string failure;  ///< Why no whole answer came, and what to do about it. It never holds the URL.
  bool failure_may_pass = false;
  bool unreachable = false;
};

/// Requests in flight, and the connections that they leave open for the next. For one thread at a time.
class Transfers {
 public:
  static constexpr size_t kMostAtOnce = 16;

  explicit Transfers(std::chrono::milliseconds timeout);
  ~Transfers();

  /// Asks for `ranges`, or with none for a short document.
  void start(uint64_t id, const Address& address, std::span<const j2k::ByteRange> ranges);
  /// The answers that have come, by id. If none has, waits up to `patience`, or until `wake` can be read.
  std::map<uint64_t, Response> collect(std::chrono::milliseconds patience, int wake);
  void cancel();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace nitf::http
