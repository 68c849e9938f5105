#pragma once
// The codestream's share of a repack.

#include "j2k/jp2.hpp"
#include "product/rewrite.hpp"

namespace nitf::product {

/// It copies packets. Where they cannot give what is asked for, it first compresses the pixels again, and copies those.
class Cut {
 public:
  explicit Cut(const Job& job);

  /// The codestream that packets are copied from.
  const j2k::Image& image() const { return image_; }
  const j2k::ImageInfo& info() const { return image_.info(); }
  /// What the new codestream's size and bands will be.
  j2k::ImageInfo foreseen() const;
  const Sampling& sampling() const { return sampling_; }

  bool is_compressed_again() const { return compressed_again_; }
  bool drops_layers() const;
  bool ends_high_throughput() const;
  bool changes_coder() const { return ends_high_throughput() != info().high_throughput; }
  /// How many layers the output has, if they are no longer the input's.
  std::optional<int> new_layers() const;
  bool thins_tiles() const { return job_.options.keep && job_.options.keep->outside_layers > 0; }
  bool empties_tiles() const { return job_.options.keep && !thins_tiles(); }
  /// The strictest encoding of those that the new codestream meets.
  std::optional<j2k::Profile> label(const j2k::RepackResult& done) const;

  /// Appends the codestream, in its boxes if it has any, and adds to the job's result.
  j2k::RepackResult write(j2k::Sink& sink) const;

 private:
  void require_whole_tiles() const;
  void keep_boxes();
  void fill_absent_tiles();
  void fit_to_gdal(const j2k::RasterInfo& raster);
  void widen_tile();
  void compress_again(double rate);
  j2k::RepackResult write_codestream(j2k::Sink& sink) const;

  Job job_;
  j2k::Image original_, image_;
  j2k::RepackOptions options_;
  Sampling sampling_;
  std::optional<j2k::Jp2> boxes_;
  bool compressed_again_ = false;
};

/// The tiles that a window touches, in the image's pixels.
std::vector<j2k::Rect> tiles_touched(const j2k::ImageInfo& info, const j2k::Rect& window);

}  // namespace nitf::product
