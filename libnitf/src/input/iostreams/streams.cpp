#include "nitf/streams.hpp"

#include <unistd.h>

#include <algorithm>
#include <mutex>

#include "input/iostreams/private_boost.hpp"
#include "support/checked.hpp"
#include "support/files.hpp"

namespace nitf {
namespace {

constexpr std::streamsize kStreamBuffer = 64 << 10;

class StreamSource final : public j2k::Source {
 public:
  StreamSource(std::streambuf& buffer, j2k::ByteRange range) : buffer_(buffer), range_(range) {}
  uint64_t size() const override { return range_.length; }

  void read(uint64_t offset, std::span<uint8_t> out) const override {
    if (offset > size() || out.size() > size() - offset) {
      support::fail(j2k::ErrorKind::truncated, "{} bytes are needed at byte {}, but the stream ends at byte {}",
                    out.size(), offset, size());
    }
    const std::lock_guard lock(mutex_);
    const auto place = static_cast<std::streamoff>(range_.offset + offset);
    const auto count = static_cast<std::streamsize>(out.size());
    if (buffer_.pubseekpos(place, std::ios::in) != place ||
        buffer_.sgetn(reinterpret_cast<char*>(out.data()), count) != count)
      support::fail(j2k::ErrorKind::io, "cannot read byte {} of the stream", offset);
  }

 private:
  std::streambuf& buffer_;
  j2k::ByteRange range_;
  mutable std::mutex mutex_;
};

j2k::SourcePtr spool_stream(std::streambuf& stream) {
  const support::Descriptor file = support::open_scratch_file();
  j2k::Bytes buffer(kStreamBuffer);
  while (const size_t count = stream.sgetn(reinterpret_cast<char*>(buffer.data()), kStreamBuffer))
    support::write_all(file.get(), {buffer.data(), count}, "a temporary copy of the input");
  return j2k::open_descriptor(file.get());
}

uint64_t sought(uint64_t position, uint64_t size, io::stream_offset offset, std::ios::seekdir from) {
  const uint64_t base = from == std::ios::beg ? 0 : from == std::ios::cur ? position : size;
  const uint64_t place = base + static_cast<uint64_t>(offset);
  if (place > INT64_MAX) support::fail(j2k::ErrorKind::request, "cannot seek before the start of a stream");
  return place;
}

// Two Boost.Iostreams devices.
struct SourceDevice {
  using char_type = char;
  struct category : io::device_tag, io::input_seekable {};

  std::streamsize read(char* to, std::streamsize most) {
    if (position >= source->size()) return -1;
    const size_t count = std::min<uint64_t>(most, source->size() - position);
    source->read(position, {reinterpret_cast<uint8_t*>(to), count});
    position += count;
    return static_cast<std::streamsize>(count);
  }
  std::streampos seek(io::stream_offset offset, std::ios::seekdir from) {
    position = sought(position, source->size(), offset, from);
    return static_cast<std::streamoff>(position);
  }

  j2k::SourcePtr source;
  uint64_t position = 0;
};

struct SinkDevice {
  using char_type = char;
  struct category : io::device_tag, io::output_seekable {};

  std::streamsize write(const char* from, std::streamsize count) {
    sink->write_at(position, {reinterpret_cast<const uint8_t*>(from), static_cast<size_t>(count)});
    position += count;
    return count;
  }
  std::streampos seek(io::stream_offset offset, std::ios::seekdir from) {
    position = sought(position, sink->size(), offset, from);
    return static_cast<std::streamoff>(position);
  }

  j2k::Sink* sink;
  uint64_t position = 0;
};

template <class Stream, class Device>
class DeviceStream final : public Stream {
 public:
  explicit DeviceStream(const Device& device) : Stream(nullptr), buffer_(device, kStreamBuffer) {
    this->rdbuf(&buffer_);
    this->exceptions(std::ios::badbit);
  }

 private:
  io::stream_buffer<Device> buffer_;
};

}  // namespace

j2k::SourcePtr open_stream(std::istream& stream) {
  if (!stream) support::fail(j2k::ErrorKind::io, "the stream is not open, or has failed");
  std::streambuf& buffer = *stream.rdbuf();
  std::streamoff start = -1, end = -1;
  try {
    start = buffer.pubseekoff(0, std::ios::cur, std::ios::in);
    if (start >= 0) end = buffer.pubseekoff(0, std::ios::end, std::ios::in);
  } catch (const std::ios::failure&) {  // how a filtering stream says that it cannot seek
    end = -1;
  }
  if (end < 0) return spool_stream(buffer);
  const j2k::ByteRange range{static_cast<uint64_t>(start), static_cast<uint64_t>(std::max(end, start) - start)};
  return std::make_shared<StreamSource>(buffer, range);
}

struct StreamSink::State {
  std::ostream& stream;
  support::Descriptor file = support::open_scratch_file();
  std::mutex mutex;
  uint64_t size = 0;
  bool committed = false;

  void check_open() const {
    if (committed) support::fail(j2k::ErrorKind::request, "the stream's sink has been committed");
  }
};

StreamSink::StreamSink(std::ostream& stream) : state_(new State{stream}) {}
StreamSink::~StreamSink() = default;

uint64_t StreamSink::size() const {
  const std::lock_guard lock(state_->mutex);
  return state_->size;
}

void StreamSink::write_at(uint64_t offset, std::span<const uint8_t> bytes) {
  constexpr std::string_view kName = "a temporary copy of the output";
  const std::lock_guard lock(state_->mutex);
  state_->check_open();
  if (lseek(state_->file.get(), static_cast<off_t>(offset), SEEK_SET) < 0) support::fail_errno("write", kName);
  support::write_all(state_->file.get(), bytes, kName);
  state_->size = std::max(state_->size, support::checked_sum(offset, bytes.size()));
}

void StreamSink::commit() {
  const std::lock_guard lock(state_->mutex);
  state_->check_open();
  state_->committed = true;
  if (ftruncate(state_->file.get(), static_cast<off_t>(state_->size)) != 0) support::fail_errno("write the stream");
  const j2k::SourcePtr written = j2k::open_descriptor(state_->file.get());
  j2k::Bytes buffer(kStreamBuffer);
  for (uint64_t offset = 0; offset < state_->size && state_->stream; offset += buffer.size()) {
    buffer.resize(std::min<uint64_t>(buffer.size(), state_->size - offset));
    written->read(offset, buffer);
    state_->stream.write(reinterpret_cast<const char*>(buffer.data()), static_cast<std::streamsize>(buffer.size()));
  }
  if (!state_->stream.flush()) support::fail(j2k::ErrorKind::io, "cannot write to the stream");
}

std::unique_ptr<std::istream> as_istream(j2k::SourcePtr source) {
  return std::make_unique<DeviceStream<std::istream, SourceDevice>>(SourceDevice{std::move(source)});
}

std::unique_ptr<std::ostream> as_ostream(j2k::Sink& sink) {
  return std::make_unique<DeviceStream<std::ostream, SinkDevice>>(SinkDevice{&sink, sink.size()});
}

}  // namespace nitf
