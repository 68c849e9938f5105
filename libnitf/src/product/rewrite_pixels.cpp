#include <algorithm>
#include <utility>

#include "header/mask_table.hpp"
#include "image/derived.hpp"
#include "product/left_behind.hpp"
#include "product/metadata.hpp"
#include "product/rewrite.hpp"
#include "product/sar/products.hpp"
#include "support/fail.hpp"

namespace nitf::product {
namespace {

struct Part {
  Image image;
  j2k::Request request;
};

std::vector<Part> parts_of(const Job& job) {
  const j2k::Rect& window = job.piece.window;
  std::vector<Part> parts;
  for (const geo::StackMember& member : job.piece.members) {
    const uint32_t row = member.row - job.piece.members.front().row;
    const uint32_t top = std::max(window.y, row), bottom = std::min(window.y + window.height, row + member.height);
    Part part{job.input.image(member.index), job.options.request};
    part.request.window = j2k::Rect{window.x, top - row, window.width, bottom - top};
    const bool vanishes = sampling_of(part.image, *part.request.window, part.request.reduce).height == 0;
    if (!vanishes || job.piece.members.size() == 1) parts.push_back(std::move(part));
  }
  return parts;
}

// Absent blocks are decoded as pad pixels, so a pad mask over every block keeps them transparent.
j2k::Bytes pad_mask(const Job& job, Header& subheader, std::span<const Part> parts, const j2k::RasterInfo& info) {
  const j2k::Request& request = job.options.request;
  const auto pad = job.image().mask().pad;
  const UncompressedLayout layout = uncompressed_layout(info);
  const bool exact = !job.image().jpeg2000() || (request.reduce == 0 && request.layers == 0);
  if (!pad || !exact || layout.length > UINT32_MAX) {
    if (pad || std::any_of(parts.begin(), parts.end(),
                           [](const Part& part) { return !part.image.absent_areas(part.request).empty(); })) {
      leave_mask_out(subheader, job.pad_value(), job.result.warnings);
    }
    return {};
  }
  MaskTable table{.pad_bits = static_cast<uint16_t>(layout.bits), .pad_code = *pad};
  const uint64_t blocks = uint64_t{layout.blocking.across} * layout.blocking.down;
  for (uint64_t block = 0; block < blocks; ++block) table.pad_offsets.push_back(block * (layout.length / blocks));
  return write_mask_table(table);
}

void require_pixel_options(const Job& job) {
  const RepackOptions& options = job.options;
  const char* option = options.rate > 0                                    ? "--rate"
                       : options.progression                               ? "--progression"
                       : options.profile                                   ? "--profile"
                       : options.keep                                      ? "--keep"
                       : options.coder                                     ? "--ht or --classic"
                       : options.packaging != j2k::Packaging{}             ? "a change of packets"
                       : options.request.layers > 0 && !options.uncompress ? "--layers"
                                                                           : nullptr;
  if (!option) return;
  if (options.uncompress)
    support::fail(j2k::ErrorKind::request, "{} has no meaning for an uncompressed output", option);
  support::fail(j2k::ErrorKind::request, "{} needs JPEG 2000, and image {} has IC={}; compress it with nitf-encode",
                option, job.piece.index() + 1, job.input.file().images[job.piece.index()].subheader.text("IC"));
}

}  // namespace

Segment rewrite_pixels(const Job& job) {
  require_pixel_options(job);
  const std::vector<Part> parts = parts_of(job);
  const Sampling sampling = sampling_of(job.image(), job.piece.window, job.options.request.reduce);
  j2k::RasterInfo info;
  for (const Part& part : parts) info = Upsampler::describe(part.image.describe(part.request));
  const auto subheaders = job.subheaders(sampling);
  if (parts.size() > 1) {
    info.height = sampling.height;
    for (j2k::BandInfo& band : info.bands) band.height = sampling.height;
  }
  Segment segment(subheaders.second);
  describe_uncompressed(segment.subheader, info);
  const bool single_block = needs_single_block(job.input.file(), job.piece.index());
  if (single_block) describe_single_block(segment.subheader);
  const j2k::Bytes mask = single_block ? j2k::Bytes{} : pad_mask(job, segment.subheader, parts, info);
  if (!mask.empty()) segment.subheader.set("IC", "NM");
  std::vector<std::string> comments = job.comments();
  if (job.options.request.layers > 0 && job.image().jpeg2000()) comments.emplace_back("Quality Layer Parsing");
  if (!subheaders.first.raw("IC").starts_with('N')) comments.emplace_back("Uncompression");
  if (!comments.empty())
    add_history(segment.subheader, &subheaders.first, comments, job.result.warnings, 1 / sampling.step);

  segment.produce = [job, parts, info, mask, single_block](j2k::Sink& sink, Header&) {
    sink.write(mask);
    UncompressedWriter in_blocks(sink);
    SingleBlockWriter in_one(sink);
    j2k::RasterSink& writer = single_block ? static_cast<j2k::RasterSink&>(in_one) : in_blocks;
    writer.begin(info);
    image::RowShifter shifter(writer);
    for (const Part& part : parts) {
      support::append(job.result.warnings, part.image.decode_upsampled(part.request, shifter, job.execution));
    }
    if (!job.chosen) return;
    job.result.uncompressed = true;
    job.result.width = info.width;
    job.result.height += info.height;
  };
  return segment;
}

}  // namespace nitf::product
