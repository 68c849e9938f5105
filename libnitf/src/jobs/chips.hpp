#pragma once
// Many chips from one open file, in a folder with an index.

#include <mutex>
#include <set>

#include "formats/lists/window_list.hpp"
#include "jobs/places.hpp"

namespace nitf::jobs {

inline bool wants_chips(const options::Arguments& arguments) {
  return arguments.has("every") || arguments.has("windows");
}

/// A chip that cannot be written does not stop the others.
class ChipFolder {
 public:
  /// Finds the windows of --every or --windows, and makes the folder OUT. A grid covers `area`, or else the image.
  ChipFolder(Session& session, Dataset dataset, std::optional<j2k::Rect> area, const Ground& ground,
             std::string_view extension);

  const std::vector<j2k::Rect>& windows() const { return windows_; }

  /// Calls `fill` with the file of `windows()[index]`. It returns the window that it really wrote. Safe for many
  /// threads.
  void write(size_t index, const std::function<j2k::Rect(j2k::Sink&)>& fill);

  /// Puts an .aux.xml with this location beside that file, if it was written. Safe for many threads.
  void write_location(size_t index, const Geometry& location);

  /// Keeps each distinct message, for `finish`. Safe for many threads.
  void collect(const j2k::Warnings& warnings, const std::vector<std::string>& notes);

  /// Tells of the messages and failures, and writes the index. Returns the number of files.
  size_t finish();

 private:
  void plan_grid(const j2k::Rect& area, std::string_view extension);
  void plan_list(std::string_view extension);
  void write_index();

  Session& session_;
  Dataset dataset_;
  Ground ground_;
  std::string folder_;
  bool made_folder_ = false;
  std::vector<formats::Chip> chips_;
  std::vector<j2k::Rect> windows_;
  std::vector<std::string> errors_;  ///< For each chip; empty if it went well.
  std::vector<size_t> planned_;      ///< The chip of each window.
  std::mutex mutex_;
  std::set<std::string> seen_;
  j2k::Warnings warnings_;
  std::vector<std::string> notes_;
};

}  // namespace nitf::jobs
