#pragma once
// Calling the libraries from Python, and Python from the libraries: the GIL, errors, warnings and buffers.

#include <pybind11/pybind11.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstring>

#include "nitf/input.hpp"
#include "options.hpp"
#include "options/table.hpp"

namespace binding {

using j2k::ErrorKind;

inline py::str text(std::string_view bytes) {
  return py::reinterpret_steal<py::str>(PyUnicode_DecodeUTF8(bytes.data(), std::ssize(bytes), "backslashreplace"));
}

/// A message of the library's, which names keywords where that names flags.
inline py::str message(std::string_view bytes) {
  return text(nitf::options::respell(bytes, nitf::options::Spelling::keyword));
}

/// Gives up the GIL. Python ends a daemon thread that wants it back during shutdown by unwinding its stack, which
/// would abort the process from a destructor; the thread waits for the end instead.
class Unlocked {
 public:
  Unlocked() = default;
  Unlocked(const Unlocked&) = delete;
  ~Unlocked() {
    try {
      PyEval_RestoreThread(state_);
    } catch (...) {
      while (true) pause();
    }
  }

 private:
  PyThreadState* state_ = PyEval_SaveThread();
};

/// Only the main thread handles signals. glibc 2.28 has no `gettid`.
inline bool is_main_thread() { return syscall(SYS_gettid) == getpid(); }

/// Runs `work(execution, warnings)` without the GIL, so that Ctrl-C still stops it, then issues its warnings.
template <typename Work>
auto released(const py::dict& options, const Work& work) {
  using Clock = std::chrono::steady_clock;
  j2k::Execution execution;
  take(options, "threads", execution.threads);
  execution.progress = [last = Clock::now()](double) mutable {
    if (!is_main_thread() || Clock::now() - last < std::chrono::milliseconds(100)) return;
    last = Clock::now();
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  };
  j2k::Warnings warnings;
  bool is_remote = false;
  take(options, "remote", is_remote);
  auto result = [&] {
    try {
      std::optional<nitf::DownloadInterruption> interruption;
      if (is_remote && is_main_thread()) interruption.emplace();
      const Unlocked unlocked;
      return work(execution, warnings);
    } catch (const j2k::Error&) {
      // A download that Ctrl-C has ended fails like any other.
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      throw;
    }
  }();
  for (const j2k::Warning& warning : warnings) {
    py::module_::import("nitfkit._errors").attr("report")(message(warning.message), warning.damage);
  }
  return result;
}

/// The bytes of a C-contiguous Python object.
class Buffer {
 public:
  explicit Buffer(py::handle object, int flags = PyBUF_SIMPLE) {
    if (PyObject_GetBuffer(object.ptr(), &view_, flags) != 0) throw py::error_already_set();
  }
  Buffer(const Buffer&) = delete;
  ~Buffer() {
    const PyGILState_STATE gil = PyGILState_Ensure();
    PyBuffer_Release(&view_);
    PyGILState_Release(gil);
  }
  template <typename T = uint8_t>
  std::span<T> as() const {
    return {static_cast<T*>(view_.buf), static_cast<size_t>(view_.len) / sizeof(T)};
  }

 private:
  Py_buffer view_{};
};

inline Source open_buffer(py::handle object) {
  const auto buffer = std::make_shared<Buffer>(object);
  const auto owner =
      std::make_shared<std::pair<std::shared_ptr<Buffer>, j2k::SourcePtr>>(buffer, j2k::open_view(buffer->as()));
  return {{owner, owner->second.get()}};
}

/// Reads through `read(offset, length)`, from any thread.
class CallbackSource final : public j2k::Source {
 public:
  CallbackSource(uint64_t size, py::handle read) : size_(size), read_(read.inc_ref()) {}
  ~CallbackSource() override {
    const PyGILState_STATE gil = PyGILState_Ensure();
    read_.dec_ref();
    PyGILState_Release(gil);
  }
  uint64_t size() const override { return size_; }
  void read(uint64_t offset, std::span<uint8_t> out) const override {
    if (offset > size_ || out.size() > size_ - offset) {
      throw j2k::Error(ErrorKind::truncated, "the input ends at byte " + std::to_string(size_));
    }
    const py::gil_scoped_acquire gil;
    const Buffer bytes(read_(offset, out.size()));
    if (bytes.as().size() != out.size()) throw j2k::Error(ErrorKind::io, "the file object shrank while it was read");
    std::ranges::copy(bytes.as(), out.begin());
  }

 private:
  uint64_t size_;
  py::handle read_;
};

/// Takes strips from `rows(first, count)`, which gives bands by rows by columns.
class CallbackPixels final : public j2k::RasterSource {
 public:
  CallbackPixels(j2k::RasterInfo info, py::handle rows) : info_(std::move(info)), rows_(rows) {}
  const j2k::RasterInfo& info() const override { return info_; }
  void read(std::span<const Destination> strip) override {
    const py::gil_scoped_acquire gil;
    const Buffer buffer(rows_(strip[0].first, strip[0].count));
    const size_t row_bytes = info_.width * j2k::sample_size(info_.type);
    if (buffer.as().size() != row_bytes * strip[0].count * strip.size()) {
      throw j2k::Error(ErrorKind::request, "a slice of the array does not have the shape that the array states");
    }
    const Unlocked unlocked;
    const uint8_t* from = buffer.as().data();
    for (const Destination& band : strip) {
      for (size_t y = 0; y < band.count; ++y, from += row_bytes)
        std::memcpy(band.data + y * band.stride, from, row_bytes);
    }
  }

 private:
  j2k::RasterInfo info_;
  py::handle rows_;
};

}  // namespace binding
