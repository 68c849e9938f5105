// Keeping RPF's file offsets true when a file is written with its parts in other places.
#pragma once

#include <string_view>

#include "header/rpf_location_table.hpp"

namespace nitf::rpf {

/// It is told where each part of a file was written, and then corrects RPFHDR and the location table in the output.
class Relocation {
 public:
  /// `file` must outlive it.
  explicit Relocation(const File& file);

  /// Whether the file has offsets to move.
  bool is_needed() const { return table_.has_value(); }
  /// A header, or the data of an overflow DES, was written at `at`.
  void note_tres(std::string_view bytes, uint64_t at);
  /// A segment's data was copied to `at`.
  void note_copy(const j2k::Source& data, uint64_t at);
  void apply(j2k::Sink& out) const;

 private:
  struct Move {
    uint64_t from = 0, length = 0, to = 0;
    const Tre* tre = nullptr;  ///< Null for a segment's data. A TRE's range includes its tag and length.
  };
  const Move* move_of(const Tre* tre) const;

  std::vector<const Tre*> tres_;
  const Tre* header_ = nullptr;
  const Tre* holder_ = nullptr;
  std::optional<LocationTable> table_;
  std::vector<Move> moves_;
};

}  // namespace nitf::rpf
