#pragma once
// What every job does alike, whoever runs it: inputs, outputs and messages.

#include <atomic>
#include <functional>
#include <memory>

#include "nitf/generate.hpp"
#include "nitf/input.hpp"
#include "options/arguments.hpp"

namespace nitf::jobs {

using options::UsageError;

enum class Level { result, detail, note, warning, damage, error };

/// A file that appears when it is committed, or the caller's own sink.
class Output {
 public:
  explicit Output(std::unique_ptr<j2k::FileSink> file) : file_(std::move(file)), sink_(file_.get()) {}
  explicit Output(j2k::Sink& sink) : sink_(&sink) {}
  j2k::Sink& sink() const { return *sink_; }
  void commit() const {
    if (file_) file_->commit();
  }

 private:
  std::unique_ptr<j2k::FileSink> file_;
  j2k::Sink* sink_;
};

/// What a program hands over in memory, where a tool names a file.
struct Supplied {
  j2k::SourcePtr source;           ///< The bytes of IN, whose name may still tell where its side files are.
  std::optional<Dataset> dataset;  ///< Or its image.
  j2k::Sink* sink = nullptr;       ///< For OUT.
  std::vector<Tre> tres;
  std::vector<GenerateOptions::Text> texts;
  std::vector<Polygon> keep;
};

/// The operands are IN and OUT.
class Session : public options::Arguments {
 public:
  explicit Session(options::Arguments arguments);
  Session(const Session&) = delete;
  virtual ~Session() = default;

  /// Opens a path, pipe or URL, and makes it the subject of later messages. No output may replace it, and none is
  /// more widely readable.
  j2k::SourcePtr open(const std::string& name);
  /// IN.
  j2k::SourcePtr open_main();
  /// The image of IN that --image chooses, with its side files.
  Dataset dataset_of(j2k::SourcePtr source, DatasetOptions options = {}) const;
  /// Reads all of a side input, such as a list or a polygon. Errors name it, and no output may replace it.
  j2k::Bytes read_all(const std::string& name);
  /// For an input that is opened by other means.
  void adopt_input(const std::string& name);
  /// The current input's name as it may be printed or stored: a URL has no query or credentials.
  const std::string& input_name() const { return subject_; }
  const InputOptions& input_options() const { return input_options_; }

  /// An output under the rules of --overwrite. Safe from many threads.
  Output create(const std::string& path, bool replace = false) const;

  /// --threads, and `progress`.
  j2k::Execution execution() const { return {threads_, progress}; }

  /// Messages name options as flags. It may be called from any thread, but from one at a time.
  virtual void say(Level level, std::string_view message) = 0;
  void report(const j2k::Warnings& warnings);
  void report(const std::vector<std::string>& notes);
  void warn(std::string_view message) { say(Level::warning, message); }
  void note(std::string_view message) { say(Level::note, message); }
  void detail(std::string_view message) { say(Level::detail, message); }
  /// Names --for gdal, if there is a reason why GDAL would fail on the output.
  void note_gdal_obstacle(std::string_view reason, std::string_view lesser_remedy = {});

  Supplied supplied;
  std::function<void(double)> progress;

 private:
  /// Returns the permissions that a file made from it may have.
  unsigned protect(const std::string& name);

  InputOptions input_options_;
  int threads_ = 0;
  std::string subject_;
  std::vector<std::pair<uint64_t, uint64_t>> inputs_;  ///< Device and inode.
  unsigned most_access_ = 0777;
};

// The jobs. Each throws `UsageError` for options that cannot be, before it reads anything, and `j2k::Error` otherwise.
void run_decode(Session& session);
void run_encode(Session& session);
void run_repack(Session& session);
/// By its name: "decode", "encode" or "repack".
void run(std::string_view job, Session& session);

}  // namespace nitf::jobs
