#include "product/scene.hpp"

#include <algorithm>

#include "geo/support_data.hpp"
#include "support/fail.hpp"

namespace nitf::product {
namespace {

Location operator+(Location a, Location b) { return {a.row + b.row, a.column + b.column}; }
Location operator-(Location a, Location b) { return {a.row - b.row, a.column - b.column}; }

std::string name_of(const geo::Placement& place, const Header& header) {
  const bool image = place.kind == HeaderKind::image, graphic = place.kind == HeaderKind::graphic;
  const std::string id = header.text(image ? "IID1" : graphic ? "SID" : "LID");
  return fmt::format("{} {}{}",
                     image     ? "image"
                     : graphic ? "graphic"
                               : "label",
                     place.index + 1, id.empty() ? "" : " (" + id + ")");
}

}  // namespace

Scene::Scene(const Input& input, size_t chosen, const std::vector<Piece>& pieces, bool chipped, int reduce,
             j2k::Warnings& warnings)
    : input_(input), reduce_(reduce), places_(geo::placements(input.file())), fates_(places_.size()) {
  for (size_t i = 0; chipped && i < pieces.size(); ++i) {
    const Location at = places_[pieces[i].index()].at;
    const j2k::Rect& window = pieces[i].window;
    const Area area{at.column + window.x, at.row + window.y, at.column + window.x + window.width,
                    at.row + window.y + window.height};
    const Area so_far = frame_.value_or(area);
    frame_ = {std::min(so_far.left, area.left), so_far.top, std::max(so_far.right, area.right), area.bottom};
  }
  for (const geo::StackMember& member : input.members(chosen)) fates_[member.index].heir = pieces.front().index();
  for (const Piece& piece : pieces) {
    const Location at = places_[piece.index()].at;
    keep(piece.index(), at.column + piece.window.x, at.row + piece.window.y);
  }
  for (size_t i = 0; i < places_.size(); ++i) {
    if (fates_[i].heir) continue;
    const std::string why = places_[i].kind == HeaderKind::image ? follow_image(i, chosen) : follow_overlay(i);
    if (why.empty()) continue;
    const Header& header = input.file().segments(places_[i].kind)[places_[i].index].subheader;
    support::warn(warnings, "{} is left out: {}", name_of(places_[i], header), why);
  }
}

void Scene::keep(size_t place, int64_t x, int64_t y) {
  const auto scaled = [&](int64_t value) { return -(-value >> reduce_); };  // Rounded up, as the wavelet does.
  fates_[place].kept = true;
  fates_[place].at = {scaled(y - (frame_ ? frame_->top : 0)), scaled(x - (frame_ ? frame_->left : 0))};
}

// Each of these returns why the segment is left out, or nothing.
std::string Scene::follow_image(size_t index, size_t chosen) {
  const Header& header = input_.file().images[index].subheader;
  const Location at = places_[index].at;
  const Area whole{at.column, at.row, at.column + geo::width_of(header), at.row + geo::height_of(header)};
  const Area frame = frame_.value_or(whole);
  const Area part{std::max(whole.left, frame.left), std::max(whole.top, frame.top), std::min(whole.right, frame.right),
                  std::min(whole.bottom, frame.bottom)};
  if (part.left >= part.right || part.top >= part.bottom) return "it lies outside the window";
  // A coarse grid laid over the whole image does not share its pixels.
  if (header.text("ICAT") == "CLOUD" || header.text("ICAT") == "LOCG" ||
      (header.text("IREP") == "NODISPLY" &&
       header.raw("NCOLS") != input_.file().images[chosen].subheader.raw("NCOLS"))) {
    return "it is a grid over the whole of the old image";
  }
  const j2k::Rect window{static_cast<uint32_t>(part.left - whole.left), static_cast<uint32_t>(part.top - whole.top),
                         static_cast<uint32_t>(part.right - part.left), static_cast<uint32_t>(part.bottom - part.top)};
  if (reduce_ > 0 || window.width != geo::width_of(header) || window.height != geo::height_of(header) ||
      geo::stack_of(input_.file(), index).front().index != index) {
    try {
      const Image& image = input_.image(index);
      image.describe({.window = window, .reduce = reduce_});
      const Sampling sampling = sampling_of(image, window, reduce_);
      if (sampling.width == 0 || sampling.height == 0) return "no pixel of it is left at this size";
      followers_.push_back({{{index, 0, image.info().height}}, window});
    } catch (const j2k::Error& error) {
      if (error.kind() == j2k::ErrorKind::io) throw;
      return error.what();
    }
  }
  keep(index, part.left, part.top);
  return {};
}

std::string Scene::follow_overlay(size_t place) {
  if (reduce_ > 0) return "it cannot be reduced with the image";
  const geo::Placement& own = places_[place];
  const Header& header = input_.file().segments(own.kind)[own.index].subheader;
  const Location origin = own.parent ? places_[*own.parent].at : Location{};
  std::vector<Location> extremes{own.at};
  if (header.has("SBND2")) {
    extremes = {origin + header.location("SBND1"), origin + header.location("SBND2")};
  } else if (header.has("NLIPS")) {
    extremes.push_back(own.at + Location{header.integer_or("NLIPS", 0), header.integer_or("NPIXPL", 0)});
  }
  const auto inside = [&](Location point) {
    return point.column >= frame_->left && point.column <= frame_->right && point.row >= frame_->top &&
           point.row <= frame_->bottom;
  };
  if (frame_ && !std::all_of(extremes.begin(), extremes.end(), inside))
    return "it does not lie wholly inside the window";
  if (frame_ && std::min(own.at.column - frame_->left, own.at.row - frame_->top) < -9999)
    return "its origin is too far from the window for its location field";
  keep(place, own.at.column, own.at.row);
  return {};
}

// What a segment that was attached to `place` is attached to now.
std::optional<size_t> Scene::kept_anchor(std::optional<size_t> place) const {
  while (place && !fates_[*place].kept) place = fates_[*place].heir ? fates_[*place].heir : places_[*place].parent;
  return place;
}

void Scene::move(File& file) const {
  for (size_t i = 0; i < places_.size(); ++i) {
    if (!fates_[i].kept) continue;
    const geo::Placement& place = places_[i];
    Header& header = file.segments(place.kind)[place.index].subheader;
    const std::optional<size_t> anchor = kept_anchor(place.parent);
    int64_t attachment = anchor && places_[*anchor].level < place.level ? places_[*anchor].level : 0;
    Location location = fates_[i].at - (anchor && attachment > 0 ? fates_[*anchor].at : Location{});
    if (std::min(location.row, location.column) < -9999) {
      attachment = 0;
      location = fates_[i].at;
    }
    const geo::PlacingFields names = geo::placing_fields(place.kind);
    const Location shift = location - header.location(names.location);
    if (place.parent) header.set(names.attachment, attachment);
    if (shift == Location{}) continue;
    header.set(names.location, location);
    for (const std::string_view bound : {"SBND1", "SBND2"}) {
      if (header.has(bound)) header.set(bound, header.location(bound) + shift);
    }
  }
  for (Segment& text : file.texts) {
    const int64_t level = text.subheader.integer_or("TXTALVL", 0);
    const auto place =
        std::find_if(places_.begin(), places_.end(), [&](const auto& one) { return one.level == level; });
    if (level == 0 || place == places_.end() || fates_[place - places_.begin()].kept) continue;
    const auto anchor = kept_anchor(place - places_.begin());
    text.subheader.set("TXTALVL", anchor ? places_[*anchor].level : 0);
  }
}

void Scene::prune(File& file) const {
  for (size_t i = places_.size(); i-- > 0;) {
    std::vector<Segment>& segments = file.segments(places_[i].kind);
    if (!fates_[i].kept) segments.erase(segments.begin() + static_cast<ptrdiff_t>(places_[i].index));
  }
}

}  // namespace nitf::product
