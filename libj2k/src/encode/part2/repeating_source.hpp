// The rows that overlapping tiles share (T.801 I.4).
#pragma once

#include "j2k/io.hpp"
#include "j2k/raster.hpp"

namespace j2k::part2 {

/// Lets each strip start with the last row of the strip before, as overlapping tiles need.
class RepeatingSource final : public RasterSource {
 public:
  explicit RepeatingSource(RasterSource& source) : source_(source), bands_(source.info().bands.size()) {}
  const RasterInfo& info() const override { return source_.info(); }
  void read(std::span<const Destination> strip) override;

 private:
  struct Band {
    uint32_t rows_read = 0;
    Bytes last_row;
  };

  RasterSource& source_;
  std::vector<Band> bands_;
};

}  // namespace j2k::part2
