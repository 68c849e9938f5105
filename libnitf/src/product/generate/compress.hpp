// Turning one image into JPEG 2000 image segments, which are compressed when the file is written.
#pragma once

#include "nitf/generate.hpp"
#include "product/generate/sources.hpp"

namespace nitf::product {

/// What all images of one file share. It must outlive the writing of the file.
struct Workshop {
  j2k::Execution execution;
  GenerateResult result;
  double total_samples = 0, done_samples = 0;
};

/// Why plain GDAL would not read the codestream that `plan` makes, or nothing.
std::string gdal_obstacle(const j2k::RasterInfo& raster, const j2k::EncodeOptions& coding, const j2k::EncodePlan& plan);

class Compression {
 public:
  /// Plans the segments. Throws `request` if the options, the profile or NITF do not allow this image.
  Compression(Pixels pixels, j2k::EncodeOptions coding, uint32_t segment_rows);

  /// Makes `image` describe the whole image as it will be coded.
  void describe(Header& image) const;

  /// Gives `file.images[index]`, which `describe` has seen, its data, and splits it if it must be. `before` is its
  /// subheader in the input, if there was one.
  void install(File& file, size_t index, const Header* before, Workshop& workshop) const;

 private:
  struct Part {
    uint32_t top = 0;
    j2k::RasterInfo info;
    j2k::EncodeOptions coding;
    j2k::EncodePlan plan;
  };

  uint32_t rows_per_segment(uint32_t wanted) const;
  Part plan_part(uint32_t top, uint32_t height, uint32_t first_tile) const;
  bool masked() const { return coding_.nodata || coding_.leave_empty; }
  void add_support_data(Header& image, const Header* before, const Part& part, j2k::Warnings& warnings) const;
  Producer producer(const Part& part, Workshop& workshop) const;
  bool wants_history(const Header& image, const Header* before) const;

  Pixels pixels_;
  j2k::EncodeOptions coding_;
  std::vector<Part> parts_;
};

}  // namespace nitf::product
