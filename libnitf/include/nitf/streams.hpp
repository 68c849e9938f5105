// Adapters between sources and sinks, and the standard library's streams.
#pragma once

#include <istream>
#include <memory>
#include <ostream>

#include "j2k/io.hpp"

namespace nitf {

/// The bytes of a binary stream from its present position to its end. A stream that can seek is read on demand: the
/// caller keeps it alive, and leaves it alone, as long as the source lives. Any other is copied to a temporary file at
/// once. Throws `io` if the stream has failed, and so does a read that the stream cannot fill.
j2k::SourcePtr open_stream(std::istream& stream);

/// Writes to a binary stream from its present position. The caller keeps the stream alive.
class StreamSink final : public j2k::Sink {
 public:
  explicit StreamSink(std::ostream& stream);
  ~StreamSink() override;
  uint64_t size() const override;
  void write_at(uint64_t offset, std::span<const uint8_t> bytes) override;
  /// Lengths are filled in late, so all bytes wait in a temporary file, and reach the stream here. Without this call
  /// they are discarded. Flushes the stream, and throws `io` if it fails.
  void commit();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// A stream that reads `source`, and can seek. It shares ownership of it, and passes on its exceptions.
std::unique_ptr<std::istream> as_istream(j2k::SourcePtr source);

/// A stream that appends to `sink`, and can seek; it passes on the sink's exceptions. The caller keeps the sink alive,
/// and flushes the stream before using the sink again.
std::unique_ptr<std::ostream> as_ostream(j2k::Sink& sink);

}  // namespace nitf
