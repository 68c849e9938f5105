#include "product/piece.hpp"

#include <algorithm>

#include "dataset/access.hpp"
#include "geo/geometry_state.hpp"
#include "geo/pixel_geometry.hpp"
#include "geo/support_data.hpp"
#include "j2k/join.hpp"
#include "product/linked_files.hpp"
#include "product/metadata.hpp"
#include "product/records.hpp"
#include "support/checked.hpp"

namespace nitf::product {
namespace {

using j2k::ErrorKind;
using j2k::Rect;
using support::ceil_div;
using Members = std::span<const geo::StackMember>;

// A joined segment must fit one TLM, and the ten digits of its length with room to spare.
constexpr uint64_t kMostJoinedTiles = 16382, kMostJoinedBytes = 9'900'000'000;

// The top corners of one segment and the bottom corners of another.
void join_corners(Header& joined, const Header& top, const Header& bottom) {
  const auto corners = [](const Header& image) {
    return image.has("IGEOLO") ? parse_igeolo({image.raw("ICORDS")[0], std::string(image.raw("IGEOLO"))})
                               : std::nullopt;
  };
  const auto upper = corners(top), lower = corners(bottom);
  if (upper && lower) {
    Igeolo fields{top.raw("ICORDS")[0],
                  fmt::format("{}{}", top.raw("IGEOLO").substr(0, 30), bottom.raw("IGEOLO").substr(30))};
    if (top.raw("ICORDS") != bottom.raw("ICORDS")) {
      fields = format_igeolo({(*upper)[0], (*upper)[1], (*lower)[2], (*lower)[3]}, fields.icords);
    }
    joined.set_raw("ICORDS", std::string(1, fields.icords));
    joined.set_raw("IGEOLO", fields.text);
  } else if (joined.has("IGEOLO")) {
    joined.set("ICORDS", is_legacy(joined.format()) ? "N" : "");
  }
  j2k::Warnings unused;
  auto block = geo::find_record(top, "BLOCKA", unused);
  const auto last = geo::find_record(bottom, "BLOCKA", unused);
  if (!block || !last) return joined.remove_tres("BLOCKA");
  block->set("LRLC_LOC", last->text("LRLC_LOC")).set("LRFC_LOC", last->text("LRFC_LOC"));
  block->set("L_LINES", std::min<uint32_t>(geo::height_of(joined), 99999));
  store(joined, *block);
}

// Gives a lower segment the support data of its stack's top one, tied to its own rows by an ICHIPB.
void inherit_support_data(Header& lower, const File& file, size_t index, uint32_t height) {
  const std::vector<geo::StackMember> stack = geo::stack_of(file, index);
  Header whole = file.images[stack.front().index].subheader;
  if (stack.size() == 1 || !geo::shares_support_data(lower, whole)) return;
  const auto own = std::find_if(stack.begin(), stack.end(), [&](const auto& member) { return member.index == index; });
  whole.set("NROWS", int64_t{stack.back().row} + stack.back().height);
  j2k::Warnings unused;
  resample(whole, file.header, {geo::width_of(lower), height, {0.5, own->row + 0.5}}, unused);
  const Header before = lower;
  for (const Tre& extension : whole.tres()) {
    const bool placing = extension.tag == "GEOLOB" || extension.tag == "MAPLOB";
    const Tre *mine = before.find_tre(extension.tag),
              *top = file.images[stack.front().index].subheader.find_tre(extension.tag);
    if (extension.tag == "ICHIPB" || (placing && mine && mine->data == top->data)) {
      lower.set_tre(extension.tag, extension.data);
    } else if (!mine && extension.tag != "BLOCKA") {
      lower.tres().push_back({extension.tag, extension.data});
    }
  }
}

// TREs that are not understood may say something of their own segment, so no distinct one is lost.
void gather_tres(Header& joined, const Header& other) {
  for (const Tre& extension : other.tres()) {
    const bool known = tre::describe(extension.tag).has_value();
    const auto covers = [&](const Tre& held) {
      return held.tag == extension.tag && (known || held.data == extension.data);
    };
    const bool placing = extension.tag == "BLOCKA" || extension.tag == "GEOLOB" || extension.tag == "MAPLOB" ||
                         extension.tag == "ICHIPB" || extension.tag.starts_with("RPC00");
    if (!placing && std::none_of(joined.tres().begin(), joined.tres().end(), covers)) {
      joined.tres().push_back({extension.tag, extension.data});
    }
  }
}

Rect choose_window(const Input& input, Members members, const RepackOptions& options, RepackResult& result) {
  const Rect whole{0, 0, input.image(members.front().index).info().width, members.back().row + members.back().height};
  if (options.lonlat || options.at) {
    if (options.request.window || (options.lonlat && options.at))
      support::fail(ErrorKind::request, "give a window in pixels or by location, not both");
    const Geometry geometry = geometry_of(input, members, options.at ? "--at" : "--lonlat", result.warnings);
    const FoundWindow found = options.at ? find_window(geometry, *options.at, options.ground)
                                         : find_window(geometry, *options.lonlat, options.ground);
    support::append(result.warnings, found.warnings);
    result.notes.insert(result.notes.end(), found.notes.begin(), found.notes.end());
    return found.window;
  }

  const Rect window = options.request.window.value_or(whole);
  if (window.width == 0 || window.height == 0 || uint64_t{window.x} + window.width > whole.width ||
      uint64_t{window.y} + window.height > whole.height) {
    support::fail(ErrorKind::request,
                  "the window {},{},{},{} is empty or reaches outside the image, which is {} x {} pixels", window.x,
                  window.y, window.width, window.height, whole.width, whole.height);
  }
  return window;
}

Rect widened(const TileAxis& across, const TileAxis& down, const Rect& window) {
  const uint32_t left = across.edge(across.tile_at(window.x)), top = down.edge(down.tile_at(window.y));
  return {left, top, across.edge(across.tile_at(window.x + window.width - 1) + uint64_t{1}) - left,
          down.edge(down.tile_at(window.y + window.height - 1) + uint64_t{1}) - top};
}

bool can_merge(const Input& input, const Piece& piece, const RepackOptions& options) {
  const Image& first = input.image(piece.index());
  if (first.jpeg2000() && !options.uncompress) {
    uint64_t bytes = 0;
    for (const geo::StackMember& member : piece.members) bytes += input.file().images[member.index].data->size();
    const auto joined = input.joined(piece.members);
    if (!joined) return false;
    const j2k::ImageInfo& info = joined->info();
    const Rect cut = snapped(info, piece.window);
    const double share = 1.0 * cut.width * cut.height / info.width / info.height;
    return share * info.tiles_across * info.tiles_down <= kMostJoinedTiles &&
           share * static_cast<double>(bytes) <= kMostJoinedBytes;
  }
  // Each member is reduced on its own, so their samples must fall on one lattice.
  const uint64_t step = uint64_t{1} << std::clamp(options.request.reduce, 0, 32);
  const double samples =
      1.0 * piece.window.width * piece.window.height * static_cast<double>(first.info().bands.size());
  return samples * static_cast<double>(j2k::sample_size(first.info().type)) / static_cast<double>(step) /
                 static_cast<double>(step) <=
             kMostJoinedBytes &&
         std::all_of(piece.members.begin(), piece.members.end(), [&](const geo::StackMember& member) {
           const Image& image = input.image(member.index);
           const j2k::Image* coded = image.jpeg2000();
           return (member.row - piece.members.front().row) % step == 0 && image.info().type == first.info().type &&
                  (!coded || (coded->info().grid.x == 0 && coded->info().grid.y == 0));
         });
}

}  // namespace

Input::Input(j2k::SourcePtr source, const j2k::OpenOptions& options)
    : source_(std::move(source)), options_(options), bare_(!is_nitf(*source_) && j2k::is_jpeg2000(*source_)) {
  if (!bare_) {
    file_ = File::open(source_, options.limits);
    return;
  }
  const Image& bare = images_.emplace(0, Image(source_, options)).first->second;
  Header& subheader = file_.add(HeaderKind::image, source_).subheader;
  j2k::ImageInfo info = bare.jpeg2000()->info();
  info.width = std::min<uint32_t>(info.width, 99999999);
  info.height = std::min<uint32_t>(info.height, 99999999);
  describe_codestream(subheader, info);
  set_comrat(subheader, Fidelity::lossy, source_->size());
}

Input::Input(std::span<const j2k::SourcePtr> files, const j2k::OpenOptions& options) : options_(options), bare_(false) {
  if (files.empty()) support::fail(ErrorKind::request, "a scene needs at least one file");
  std::vector<File> opened;
  for (const j2k::SourcePtr& file : files) opened.push_back(File::open(file, options.limits));
  file_ = join_files(std::move(opened));
  if (members(0).size() != files.size())
    support::fail(ErrorKind::request, "the files' images differ too much to be strips of one scene");
}

const Image& Input::image(size_t index) const {
  if (index >= file_.images.size()) {
    support::fail(ErrorKind::request, "there is no image {}: the file has {}", index + 1, file_.images.size());
  }
  const std::lock_guard lock(mutex_);
  return images_.try_emplace(index, file_, index, options_).first->second;
}

std::optional<j2k::Image> Input::joined(Members members) const {
  if (members.size() == 1) return *image(members.front().index).jpeg2000();
  const std::lock_guard lock(mutex_);
  const std::pair key{members.front().index, members.size()};
  if (const auto found = joined_.find(key); found != joined_.end()) return found->second;
  std::vector<j2k::Image> parts;
  for (const geo::StackMember& member : members) parts.push_back(*image(member.index).jpeg2000());
  // Joining keeps only the codestreams, so segments that are wrapped in JP2 boxes would lose them.
  const bool boxed =
      std::any_of(parts.begin(), parts.end(), [](const auto& part) { return part.info().codestream.offset != 0; });
  const j2k::SourcePtr source = boxed ? nullptr : j2k::join(parts);
  return joined_[key] = source ? std::optional(j2k::Image(source, options_)) : std::nullopt;
}

std::vector<geo::StackMember> Input::members(size_t index) const {
  return dataset::members_of(file_, index, [this](size_t member) -> const Image& { return image(member); });
}

Dataset Input::bare_dataset() const { return Dataset(source_, {.open = options_}); }

Header subheader_of(const Input& input, Members members, bool moving) {
  const File& file = input.file();
  const size_t first = members.front().index;
  Header subheader = file.images[first].subheader;
  if (input.is_bare()) return subheader;
  fit_to_pixels(subheader, file.header, input.image(first));
  const uint32_t height = members.back().row + members.back().height - members.front().row;
  if (moving) inherit_support_data(subheader, file, first, height);
  if (members.size() == 1) return subheader;
  subheader.set("NROWS", int64_t{height});
  join_corners(subheader, file.images[first].subheader, file.images[members.back().index].subheader);
  for (const geo::StackMember& member : members.subspan(1)) gather_tres(subheader, file.images[member.index].subheader);
  return subheader;
}

Geometry geometry_of(const Input& input, Members members, std::string_view option, j2k::Warnings& warnings) {
  const std::optional<Geometry> geometry =
      input.is_bare()
          ? input.bare_dataset().description().location
          : geo::subheader_geometry(input.file(), members.front().index, subheader_of(input, members, true), warnings);
  if (!geometry)
    support::fail(ErrorKind::request, "{} needs a location, and the image has none: no sensor model, map or corners",
                  option);
  return *geometry;
}

std::vector<Piece> choose_pieces(const Input& input, const RepackOptions& options, RepackResult& result) {
  const std::vector<geo::StackMember> members = input.members(options.image);
  const Rect window = choose_window(input, members, options, result);

  std::vector<Piece> pieces;
  for (const geo::StackMember& member : members) {
    const uint32_t top = std::max(window.y, member.row),
                   bottom = std::min(window.y + window.height, member.row + member.height);
    if (top >= bottom) continue;
    const Rect part{window.x, top - member.row, window.width, bottom - top};
    pieces.push_back({{member}, options.snap ? snapped(input.image(member.index), part) : part});
  }
  if (pieces.size() == 1 || !has_window(options)) return pieces;
  Piece merged = pieces.front();
  for (const Piece& piece : std::span(pieces).subspan(1)) {
    if (piece.window.x != merged.window.x || piece.window.width != merged.window.width) return pieces;
    merged.members.push_back(piece.members.front());
    merged.window.height += piece.window.height;
  }
  if (can_merge(input, merged, options)) return {merged};
  support::warn(result.warnings,
                "the image's segments are too large or coded too differently to be joined, so the chip has {} segments",
                pieces.size());
  return pieces;
}

Sampling sampling_of(const Image& image, const Rect& window, int reduce) {
  return geo::sampling_of(image, {.window = window, .reduce = reduce});
}

TileAxis TileAxis::across(const j2k::ImageInfo& info) {
  return {info.first_tile.x, info.first_tile.width, info.grid.x, uint64_t{info.grid.x} + info.grid.width,
          info.pixel_dx};
}

TileAxis TileAxis::down(const j2k::ImageInfo& info) {
  return {info.first_tile.y, info.first_tile.height, info.grid.y, uint64_t{info.grid.y} + info.grid.height,
          info.pixel_dy};
}

uint32_t TileAxis::origin() const { return ceil_div(start, pixel_size); }

uint32_t TileAxis::tile_at(uint32_t pixel) const {
  return ((uint64_t{origin()} + pixel) * pixel_size - first_tile) / tile_size;
}

uint32_t TileAxis::edge(uint64_t tile) const {
  return ceil_div(std::clamp(first_tile + tile * tile_size, start, end), pixel_size) - origin();
}

Rect snapped(const j2k::ImageInfo& info, const Rect& window) {
  return widened(TileAxis::across(info), TileAxis::down(info), window);
}

Rect snapped(const Image& image, const Rect& window) {
  if (image.jpeg2000()) return snapped(image.jpeg2000()->info(), window);
  const Blocking& blocks = image.blocking();
  return widened({0, std::max(blocks.width, 1U), 0, image.info().width},
                 {0, std::max(blocks.height, 1U), 0, image.info().height}, window);
}

}  // namespace nitf::product
