#include "product/rewrite.hpp"

#include "dataset/no_data.hpp"
#include "geo/geometry_state.hpp"
#include "product/boxes.hpp"
#include "product/locate.hpp"
#include "product/metadata.hpp"
#include "support/fail.hpp"

namespace nitf::product {

namespace {

/// `resample` has moved the fields that were there. This adds or rewrites what exactness needs beyond them.
void keep_place(const Job& job, const Header& before, Header& after, const Sampling& sampling) {
  const bool rebases = job.options.for_gdal && rpcs_need_chip_transform(after);
  if (job.input.is_bare() || (!job.is_chip() && sampling.step == 1 && !rebases)) return;
  j2k::Warnings unused;
  const std::optional<Geometry> old = geo::subheader_geometry(job.input.file(), job.piece.index(), before, unused);
  if (!old) return;
  if (rebases && old->kind() == Geometry::Kind::sensor)
    return rebase_rpcs(after, old->resampled(sampling), job.result.warnings);
  if (old->model() == "IGEOLO" || old->model() == "BLOCKA")
    sharpen_corners(after, job.file_header, old->resampled(sampling), job.result.warnings);
}

}  // namespace

bool Job::is_chip() const {
  return piece.members.size() > 1 || piece.window != j2k::Rect{0, 0, image().info().width, piece.height()};
}

std::optional<double> Job::pad_value() const {
  const std::optional<uint64_t>& code = image().mask().pad;
  if (!code) return std::nullopt;
  const int64_t stored_bits = input.file().images[piece.index()].subheader.integer_or("NBPP", 64);
  return dataset::no_data_of(*code, image().info(), static_cast<int>(std::clamp<int64_t>(stored_bits, 1, 64)));
}

std::pair<Header, Header> Job::subheaders(const Sampling& sampling) const {
  const j2k::Request& request = options.request;
  if (sampling.width == 0 || sampling.height == 0) {
    support::fail(j2k::ErrorKind::request, "a window of {} x {} has no pixel left after {} reductions",
                  piece.window.width, piece.window.height, request.reduce);
  }
  const bool resampled = is_chip() || sampling.step != 1;
  const Header before = subheader_of(input, piece.members, resampled || has_window(options) || options.for_gdal);
  Header after = before;
  if (image().converts_to_rgb()) describe_as_rgb(after);
  const j2k::Image* coded = image().jpeg2000();
  if (options.uncompress && coded && coded->info().codestream.offset != 0)
    adopt_colours(after, *coded, input.limits(), result.warnings);
  if (resampled) resample(after, input.file().header, sampling, result.warnings);
  keep_place(*this, before, after, sampling);
  // A subheader that miscounts its bands is given new band fields when the data is described.
  if (!request.bands.empty() && static_cast<size_t>(after.band_count()) == image().info().bands.size()) {
    select_bands(after, request.bands, result.warnings);
  }
  return {before, after};
}

std::vector<std::string> Job::comments() const {
  std::vector<std::string> comments;
  if (is_chip()) comments.emplace_back("Spatial Chip");
  if (options.for_gdal && (is_chip() || options.request.reduce > 0)) {
    const j2k::Rect& window = piece.window;
    comments.push_back(fmt::format("From {},{},{},{} R{}", window.x, piece.members.front().row + window.y, window.width,
                                   window.height, options.request.reduce));
  }
  if (options.request.reduce > 0)
    comments.emplace_back(image().jpeg2000() ? "Resolution Parsing" : "Rset extraction/generation");
  if (!options.request.bands.empty()) comments.emplace_back("Component Parsing");
  if (piece.members.size() > 1 && image().jpeg2000()) comments.emplace_back("Parsing Involves Multiple Codestreams");
  return comments;
}

}  // namespace nitf::product
