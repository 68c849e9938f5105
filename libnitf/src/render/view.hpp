// An area of one image, in display colours and at a chosen scale.
#pragma once

#include <memory>

#include "render/icc.hpp"
#include "render/rows.hpp"
#include "render/stretch.hpp"
#include "render/values.hpp"

namespace nitf::render {

/// How many points of the display one pixel covers: more than one if NCOLS and NROWS ask for a subsampled codestream to
/// be enlarged (BPJ2K 8.2.1.4).
Point pixel_size(const Image& image, const Header* subheader);

/// Refuses a picture that is too large for `limits`.
void check_picture_size(double width, double height, const j2k::Limits& limits);

class View {
 public:
  /// `segment` is null for a bare codestream or JP2. One of the `frame` functions must follow.
  View(Image image, const Segment* segment, const RenderOptions& options, j2k::Warnings& warnings,
       const Description* description = nullptr);

  /// Shows the pixels that a request gives, each `size` large.
  void frame(const j2k::Rect& window, int reduce, Point size);
  /// Shows any area; the axes are in pixels of the whole image. It decodes the least resolution that will do.
  void frame(Axis across, Axis down);

  j2k::RasterInfo info() const { return picture_info(across_.count, down_.count, planes()); }
  std::optional<Picture::Origin> origin() const;

  /// Adds to `survey`, if the stretch needs one.
  void add_to(Survey& survey, int threads) const;
  /// Throws if the image's bytes are too few for all that is framed, which no one part of it would show.
  void check_plausible() const { image_.stream(request(window_, reduce_)); }
  Ranges ranges(Survey survey) const;
  /// Finds its own ranges.
  j2k::Warnings draw(RowSink& sink, const j2k::Execution& execution) const;

  /// Draws a part at a time, for a caller that takes rows from many images in turn.
  class Painter {
   public:
    /// A part gives `sink` about `part_pixels` at most.
    Painter(const View& view, const Ranges& ranges, uint64_t part_pixels, RowSink& sink);
    ~Painter();
    /// False if nothing was left.
    bool paint_more(int threads, j2k::Warnings& warnings);

   private:
    const View& view_;
    std::unique_ptr<j2k::RasterSink> shader_;
    uint64_t part_pixels_;
    uint32_t top_;
  };

 private:
  class Shader;
  class Surveyor;

  size_t planes() const { return recipe_.colours.size() + (keeps_alpha_ && is_transparent_); }
  j2k::Request request(const j2k::Rect& window, int reduce) const { return {window, reduce, layers_, recipe_.bands}; }
  Sampling sampling(const j2k::Rect& window, int reduce) const;
  /// The deepest reduction of the window, up to `wanted`, that can be decoded and means something.
  int usable_reduction(int wanted) const;
  void set_window(const j2k::Rect& window);

  Image image_;
  Recipe recipe_;
  Transparency transparency_;
  std::shared_ptr<const IccTransform> icc_;
  std::vector<SampleRange> ranges_;  // Those that were given.
  j2k::Limits limits_;
  int layers_;
  bool keeps_alpha_, is_transparent_ = false;
  j2k::Rect window_;
  int reduce_ = 0;
  Axis across_, down_;  // In the decoded pixels.
};

}  // namespace nitf::render
