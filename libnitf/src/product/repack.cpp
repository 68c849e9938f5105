#include "nitf/repack.hpp"

#include <algorithm>
#include <bit>

#include "geo/support_data.hpp"
#include "header/geometry.hpp"
#include "header/mask_table.hpp"
#include "j2k/inspect.hpp"
#include "product/gdal_limits.hpp"
#include "product/generate/uncompressed.hpp"
#include "product/left_behind.hpp"
#include "product/rewrite.hpp"
#include "product/sar/products.hpp"
#include "product/scene.hpp"
#include "product/set_field.hpp"
#include "security/file_marking.hpp"
#include "support/fail.hpp"

namespace nitf {
namespace {

using j2k::ErrorKind;
using product::Input;
using product::Job;
using product::Piece;

bool changes_image(const RepackOptions& options) {
  const j2k::Request& request = options.request;
  return request.reduce != 0 || request.layers != 0 || !request.bands.empty() || product::has_window(options) ||
         options.rate > 0 || options.progression || options.profile || options.keep || options.coder ||
         options.packaging != j2k::Packaging{};
}

// One call of `Repacker::write`.
class Run {
 public:
  Run(const Input& input, const RepackOptions& options, const j2k::Execution& execution)
      : input_(input), options_(options), execution_(execution), file_(input.file()) {}

  RepackResult write(j2k::Sink& sink) {
    const uint64_t start = sink.size();
    if (options_.image > 0 && options_.image >= input_.file().images.size())
      input_.image(options_.image);  // It throws.
    if (options_.request.reduce < 0 || options_.request.reduce > 32) {
      support::fail(ErrorKind::request, "an image cannot be reduced {} times", options_.request.reduce);
    }
    product::require_sar_request(input_.file(), options_.image, options_.request.bands, options_.request.reduce);
    const bool mends_for_gdal = options_.for_gdal && !first_obstacle().empty();
    if (!changes_image(options_) && !options_.repair && !options_.uncompress && options_.set.empty() &&
        !mends_for_gdal && input_.source()) {
      sink.copy(*input_.source(), {0, input_.source()->size()});
      result_.identical = true;
      note_cut_codestreams();
      result_.gdal_obstacle = first_obstacle();
    } else if (input_.is_bare() && options_.uncompress) {
      uncompress_bare(sink);
    } else if (input_.is_bare()) {
      if (!options_.set.empty())
        support::fail(ErrorKind::request, "--set needs a NITF; put the codestream in one with nitf-encode --wrap");
      const std::vector<Job> jobs = chosen_jobs();
      note_oddities(jobs.front());
      product::rewrite_bare(jobs.front(), sink);
    } else {
      build();
      file_.write(sink, {.rebuild = options_.repair});
      for (const Segment& image : file_.images)
        product::note_obstacle(result_.gdal_obstacle, product::gdal_obstacle(image.subheader));
    }
    result_.bytes = sink.size() - start;
    drop_repeated_warnings();
    return std::move(result_);
  }

 private:
  std::vector<Job> chosen_jobs() {
    std::vector<Job> jobs;
    for (const Piece& piece : product::choose_pieces(input_, options_, result_)) {
      jobs.push_back({input_, piece, options_, execution_, result_, file_.header});
      const uint32_t top = piece.members.front().row + piece.window.y;
      if (jobs.size() == 1) result_.window = {piece.window.x, top, piece.window.width, 0};
      result_.window.height += piece.window.height;
    }
    const auto keeps_any = [&](const Job& job) {
      return !job.image().jpeg2000() || product::keeps_any_tile(job, *options_.keep);
    };
    if (options_.keep && std::none_of(jobs.begin(), jobs.end(), keeps_any)) {
      support::fail(ErrorKind::request, "the area to keep touches no tile of the image; its points are read as {}",
                    options_.keep->in_pixels ? "column, row" : "longitude, latitude");
    }
    // A segment of a few rows at the bottom may have none left.
    const auto vanishes = [&](const Job& job) {
      return product::sampling_of(job.image(), job.piece.window, options_.request.reduce).height == 0;
    };
    if (!std::all_of(jobs.begin(), jobs.end(), vanishes)) {
      std::vector<Job> left;
      std::remove_copy_if(jobs.begin(), jobs.end(), std::back_inserter(left), vanishes);
      return left;
    }
    return jobs;
  }

  Job follower(const Piece& piece) {
    const RepackOptions options{.request = {.window = options_.request.window, .reduce = options_.request.reduce},
                                .lonlat = options_.lonlat,
                                .grid = options_.grid,
                                .uncompress = options_.uncompress,
                                .at = options_.at,
                                .for_gdal = options_.for_gdal};
    return {input_, piece, options, execution_, result_, file_.header, false};
  }

  void uncompress_bare(j2k::Sink& sink) {
    const Dataset dataset = input_.bare_dataset();
    j2k::Request request = options_.request;
    request.window = result_.window = product::choose_pieces(input_, options_, result_).front().window;
    Description picture = dataset.describe(request);
    picture.raster = Upsampler::describe(picture.raster);
    const auto draw = [&](j2k::RasterSink& out) { return dataset.image().decode_upsampled(request, out, execution_); };
    const GenerateResult written = product::write_uncompressed(picture, draw, options_.set, {}, sink);
    support::append(result_.warnings, dataset.warnings());
    support::append(result_.warnings, written.warnings);
    result_.notes.insert(result_.notes.end(), written.notes.begin(), written.notes.end());
    result_.width = picture.raster.width;
    result_.height = picture.raster.height;
    result_.uncompressed = true;
  }

  /// Why GDAL would fail on an image as the input has it. One that cannot be opened is left alone.
  std::string obstacle_in(size_t index) const {
    const Header& subheader = input_.file().images[index].subheader;
    std::string reason = product::gdal_obstacle(subheader);
    try {
      if (holds_jpeg2000(subheader))
        product::note_obstacle(reason, product::gdal_obstacle(input_.image(index).jpeg2000()->info()));
    } catch (const j2k::Error& error) {
      if (error.kind() == ErrorKind::io) throw;
    }
    return reason;
  }

  std::string first_obstacle() const {
    std::string reason;
    for (size_t index = 0; index < input_.file().images.size() && reason.empty(); ++index) reason = obstacle_in(index);
    return reason;
  }

  // A copy needs nothing of its images, so one that cannot be opened does not stop it.
  void note_cut_codestreams() {
    const std::vector<Segment>& images = input_.file().images;
    for (size_t index = 0; index < images.size(); ++index) {
      if (images[index].truncated || !holds_jpeg2000(images[index].subheader)) continue;
      try {
        support::append(result_.warnings, j2k::check_end(*input_.image(index).jpeg2000()));
      } catch (const j2k::Error& error) {
        if (error.kind() == ErrorKind::io) throw;
      }
    }
  }

  void note_oddities(const Job& job) {
    for (const geo::StackMember& member : job.piece.members)
      support::append(result_.warnings, input_.image(member.index).warnings());
  }

  void rewrite(const Job& job) {
    note_oddities(job);
    const bool packets = job.image().jpeg2000() && !options_.uncompress;
    Segment& segment = file_.images[job.piece.index()];
    segment = packets ? product::rewrite_codestream(job) : product::rewrite_pixels(job);
    if (!segment.subheader.find_tre("RPFIMG")) return;
    std::optional<Geometry> location = Geometry::of(input_.file(), job.piece.index());
    if (location)
      location = location->resampled(product::sampling_of(job.image(), job.piece.window, job.options.request.reduce));
    product::forget_rpf(segment.subheader, file_, location, result_.warnings);
  }

  // Whether an image that nothing else touches must be written anew.
  bool needs_rewriting(size_t index) const {
    const Segment& image = file_.images[index];
    const std::string_view compression = image.subheader.raw("IC");
    if (image.produce) return false;
    if (options_.for_gdal && !obstacle_in(index).empty()) return true;
    const bool lacks_pixels = image.truncated || (compression == "NC" && image.data &&
                                                  image.data->size() < uncompressed_size(image.subheader));
    if (options_.uncompress) return lacks_pixels || !compression.starts_with('N');
    return options_.repair && (lacks_pixels || holds_jpeg2000(image.subheader));
  }

  // A later image that was cut off inside its first headers has nothing to save. Nothing in the file follows it.
  void drop_unreadable(File& file) {
    while (file.images.size() > options_.image + 1 && file.images.back().truncated) {
      try {
        input_.image(file.images.size() - 1);
        return;
      } catch (const j2k::Error& error) {
        if (error.kind() == ErrorKind::io) throw;
        support::warn_damage(result_.warnings, "image {} is left out: {}", file.images.size(), error.what());
        file.images.pop_back();
      }
    }
  }

  void build() {
    File& file = file_;
    std::vector<size_t> chosen;
    std::optional<product::Scene> scene;
    if (changes_image(options_)) {
      std::vector<Piece> pieces;
      for (const Job& job : chosen_jobs()) {
        rewrite(job);
        pieces.push_back(job.piece);
        chosen.push_back(job.piece.index());
      }
      const bool chipped = product::has_window(options_);
      if (chipped || options_.request.reduce > 0) {
        scene.emplace(input_, options_.image, pieces, chipped, options_.request.reduce, result_.warnings);
        for (const Piece& piece : scene->followers()) rewrite(follower(piece));
      }
    } else if (!file.images.empty()) {
      const std::vector<geo::StackMember> stack = geo::stack_of(file, options_.image);
      for (const geo::StackMember& member : stack) {
        if (stack.front().index == options_.image || member.index == options_.image) chosen.push_back(member.index);
      }
    }
    if ((options_.repair || options_.uncompress) && !changes_image(options_)) drop_unreadable(file);
    std::erase_if(chosen, [&](size_t index) { return index >= file.images.size(); });
    for (size_t i = 0; i < file.images.size(); ++i) {
      if ((scene && !scene->keeps_image(i)) || !needs_rewriting(i)) continue;
      const j2k::RasterInfo& info = input_.image(i).info();
      Job job = follower({{{i, 0, info.height}}, {0, 0, info.width, info.height}});
      job.chosen = !changes_image(options_) && std::find(chosen.begin(), chosen.end(), i) != chosen.end();
      rewrite(job);
    }
    if (scene) scene->move(file);
    product::set_fields(file, chosen, options_.set, result_.warnings);
    if (!options_.set.empty()) security::warn_of_missing_system(file, result_.warnings);
    for (size_t i = 0; i < file.images.size(); ++i) {
      const bool is_copied = !file.images[i].produce && (!scene || scene->keeps_image(i));
      if (is_copied) product::note_obstacle(result_.gdal_obstacle, obstacle_in(i));
    }
    if (scene) scene->prune(file);
    product::follow_sar_products(input_.file(), file, result_.warnings);
  }

  void drop_repeated_warnings() {
    j2k::Warnings distinct;
    for (j2k::Warning& warning : result_.warnings) {
      const auto same = [&](const j2k::Warning& other) { return other.message == warning.message; };
      if (std::none_of(distinct.begin(), distinct.end(), same)) distinct.push_back(std::move(warning));
    }
    result_.warnings = std::move(distinct);
  }

  const Input& input_;
  const RepackOptions& options_;
  const j2k::Execution& execution_;
  RepackResult result_;
  File file_;  // The output.
};

}  // namespace

struct Repacker::State : Input {
  using Input::Input;
};

Repacker::Repacker(j2k::SourcePtr source, const j2k::OpenOptions& options)
    : state_(std::make_shared<const State>(std::move(source), options)) {}

Repacker::Repacker(std::span<const j2k::SourcePtr> files, const j2k::OpenOptions& options)
    : state_(std::make_shared<const State>(files, options)) {}

const j2k::Warnings& Repacker::warnings() const { return state_->file().warnings; }

int Repacker::levels(size_t image) const {
  const Image& opened = state_->image(image);
  const auto to_fit = static_cast<int>(std::bit_width((std::max(opened.info().width, opened.info().height) - 1) / 256));
  return opened.jpeg2000() ? std::max(opened.jpeg2000()->info().levels, to_fit) : to_fit;
}

RepackResult Repacker::write(const RepackOptions& options, j2k::Sink& sink, const j2k::Execution& execution) const {
  return Run(*state_, options, execution).write(sink);
}

RepackResult repack(j2k::SourcePtr source, const RepackOptions& options, j2k::Sink& sink,
                    const j2k::Execution& execution, const j2k::OpenOptions& open) {
  const Repacker repacker(std::move(source), open);
  RepackResult result = repacker.write(options, sink, execution);
  result.warnings.insert(result.warnings.begin(), repacker.warnings().begin(), repacker.warnings().end());
  return result;
}

}  // namespace nitf
