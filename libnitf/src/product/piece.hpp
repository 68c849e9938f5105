// The input of a repack, and the pieces of it that each become one image segment.
#pragma once

#include <map>
#include <mutex>
#include <span>

#include "geo/ccs.hpp"
#include "nitf/dataset.hpp"
#include "nitf/image.hpp"
#include "nitf/repack.hpp"

namespace nitf::product {

/// An open file. Its images are opened when first needed and then shared by all threads.
class Input {
 public:
  /// A bare codestream or JP2 is given a NITF to live in.
  Input(j2k::SourcePtr source, const j2k::OpenOptions& options);

  /// The files of one scene, as `join_files` makes them one.
  Input(std::span<const j2k::SourcePtr> files, const j2k::OpenOptions& options);

  /// Null for several files.
  const j2k::SourcePtr& source() const { return source_; }
  bool is_bare() const { return bare_; }
  const File& file() const { return file_; }
  const j2k::Limits& limits() const { return options_.limits; }
  const Image& image(size_t index) const;
  /// The codestreams of these segments as one, if they can be joined.
  std::optional<j2k::Image> joined(std::span<const geo::StackMember> members) const;
  /// The segments that image `index` stands for: its whole stack if it is the top one, else itself. Rows count from it.
  std::vector<geo::StackMember> members(size_t index) const;

  /// All that a bare codestream or JP2 says of its image.
  Dataset bare_dataset() const;

 private:
  j2k::SourcePtr source_;
  j2k::OpenOptions options_;
  bool bare_;
  File file_;
  mutable std::recursive_mutex mutex_;
  mutable std::map<size_t, Image> images_;
  mutable std::map<std::pair<size_t, size_t>, std::optional<j2k::Image>> joined_;
};

/// One or more segments, each below the last, and the window to take from them.
struct Piece {
  std::vector<geo::StackMember> members;
  j2k::Rect window;  ///< From the first member's first pixel.

  size_t index() const { return members.front().index; }
  uint32_t height() const { return members.back().row + members.back().height - members.front().row; }
};

/// One subheader for the segments of a piece, with the size that their pixels really have. With `moving`, support data
/// that only the top of their stack holds is brought along, since the piece is about to lose its place in that stack.
Header subheader_of(const Input& input, std::span<const geo::StackMember> members, bool moving);
/// Throws `request`, naming `option`, if the image has no location.
Geometry geometry_of(const Input& input, std::span<const geo::StackMember> members, std::string_view option,
                     j2k::Warnings& warnings);

inline bool has_window(const RepackOptions& options) { return options.request.window || options.lonlat || options.at; }

/// The pieces that `options` asks for: those of the chosen image that its window, found and snapped, touches.
std::vector<Piece> choose_pieces(const Input& input, const RepackOptions& options, RepackResult& result);

/// Where the pixels of a window, reduced, lie in an image.
Sampling sampling_of(const Image& image, const j2k::Rect& window, int reduce);

/// A codestream's tiles along one axis, in pixels.
struct TileAxis {
  uint64_t first_tile = 0, tile_size = 1, start = 0, end = 0, pixel_size = 1;  ///< On the reference grid.

  static TileAxis across(const j2k::ImageInfo& info);
  static TileAxis down(const j2k::ImageInfo& info);
  /// The image's first pixel, counted from the grid's origin.
  uint32_t origin() const;
  uint32_t tile_at(uint32_t pixel) const;
  /// The first pixel of a tile, or the image's size for one beyond the last.
  uint32_t edge(uint64_t tile) const;
};

/// The window widened to whole tiles or blocks.
j2k::Rect snapped(const Image& image, const j2k::Rect& window);
j2k::Rect snapped(const j2k::ImageInfo& info, const j2k::Rect& window);

}  // namespace nitf::product
