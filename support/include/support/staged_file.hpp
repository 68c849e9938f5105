#pragma once

#include <string>

#include "support/files.hpp"

namespace support {

/// A file that is written out of sight and then given its name in one step.
///
/// Where the file system allows, it has no name until then, so that not even SIGKILL leaves anything behind. Elsewhere
/// it has a hidden name beside the target. A target that is a device or pipe is fed from a scratch file.
class StagedFile {
 public:
  enum class Naming { none_if_possible, hidden };

  StagedFile(const std::string& path, bool overwrite, Naming naming = Naming::none_if_possible,
             unsigned most_access = 0777);
  StagedFile(const StagedFile&) = delete;
  StagedFile& operator=(const StagedFile&) = delete;
  ~StagedFile();

  int descriptor() const { return file_.get(); }
  const std::string& path() const { return path_; }
  void publish();

 private:
  void create(Naming naming, unsigned mode);
  void choose_hidden_name();
  void forget_hidden_name();
  bool link_as(const std::string& name) const;
  void rename_hidden();
  void feed_stream() const;

  std::string path_;    ///< As the caller gave it.
  std::string target_;  ///< With links followed.
  std::string hidden_;
  Descriptor file_;
  bool overwrite_;
  bool stream_ = false;
};

}  // namespace support
