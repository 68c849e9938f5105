#include "render/recipe.hpp"

#include <algorithm>
#include <cmath>

#include "dataset/nitf_description.hpp"
#include "formats/roles.hpp"
#include "j2k/jp2.hpp"
#include "support/fail.hpp"

namespace nitf::render {
namespace {

using j2k::ColourSpecification;
using j2k::SampleType;
using Names = std::initializer_list<std::string_view>;

SampleRange range_of(int bits, bool is_signed) {
  const double count = std::exp2(bits), least = is_signed ? -count / 2 : 0;
  return {least, least + count - 1};
}

bool is_integer(SampleType type) { return type < SampleType::f32; }

/// Until `finish`, channels name bands of the image.
class Chooser {
 public:
  Chooser(const Image& image, const Header* subheader, const Description* description, const j2k::Limits& limits,
          j2k::Warnings& warnings)
      : image_(image), info_(image.info()), subheader_(subheader), warnings_(warnings) {
    if (description) {
      meaning_ = {.bands = description->bands,
                  .colours_guessed = description->colours_guessed,
                  .icc_profile = description->icc_profile};
    } else if (subheader) {
      meaning_.bands = dataset::read_bands(*subheader, image);
    }
    if (image.jpeg2000()) boxes_ = j2k::read_jp2(*image.jpeg2000()->source(), limits);
  }

  Recipe choose(const std::vector<uint32_t>& bands) {
    if (bands.empty() || (bands.size() == 1 && info_.bands.size() == 1)) {
      follow_subheader();
      if (boxes_) follow_boxes(*boxes_);
      follow_meaning();
      if (recipe_.colours.empty()) guess();
    } else if (bands.size() == 1 || bands.size() == 3) {
      show(bands);
    } else {
      support::fail(j2k::ErrorKind::request, "a picture shows one band as grey or three as red, green and blue, not {}",
                    bands.size());
    }
    return finish();
  }

 private:
  std::string field(std::string_view name) const { return subheader_ ? subheader_->text(name) : ""; }

  /// The first band for each of these values of IREPBAND or ISUBCAT; empty unless all are found.
  std::vector<uint32_t> find(std::string_view prefix, Names values) const {
    std::vector<uint32_t> found;
    for (const std::string_view value : values) {
      uint32_t band = 0;
      while (band < info_.bands.size() && field(fmt::format("{}{}", prefix, band + 1)) != value) ++band;
      if (band == info_.bands.size()) return {};
      found.push_back(band);
    }
    return found;
  }

  Channel plain(uint32_t band) const {
    const j2k::BandInfo& info = info_.bands[band];
    return {.band = band, .nominal = is_integer(info_.type) ? range_of(info.bits, info.is_signed) : SampleRange{0, 1}};
  }

  /// One table gives grey, two give the high and low bytes of grey, and three give red, green and blue.
  std::vector<Channel> through_luts(uint32_t band) const {
    const int64_t count = subheader_ ? subheader_->integer_or(fmt::format("NLUTS{}", band + 1), 0) : 0;
    const auto lut = [&](size_t number) { return subheader_->raw(fmt::format("LUTD{}_{}", band + 1, number)); };
    if (!subheader_ && !boxes_) return through_palette(band);
    if (count < 1 || lut(1).empty() || !is_integer(info_.type)) return {plain(band)};
    const int64_t unused = info_.bands[band].bits - std::clamp<int64_t>(subheader_->integer_or("ABPP", 64), 1, 64);
    const int shift = field("PJUST") == "L" ? static_cast<int>(std::clamp<int64_t>(unused, 0, 63)) : 0;
    std::vector<Channel> channels(count >= 3 ? 3 : 1, {.band = band, .shift = shift});
    for (size_t colour = 0; colour < channels.size(); ++colour) {
      for (const uint8_t value : lut(colour + 1)) channels[colour].table.push_back(value);
    }
    if (const std::string_view low = lut(2); count == 2 && low.size() == channels[0].table.size()) {
      for (size_t i = 0; i < low.size(); ++i)
        channels[0].table[i] = channels[0].table[i] * 256 + static_cast<float>(static_cast<uint8_t>(low[i]));
      channels[0].nominal = range_of(16, false);
    }
    return channels;
  }

  std::vector<Channel> through_palette(uint32_t band) const {
    if (band >= meaning_.bands.size() || meaning_.bands[band].palette.empty()) return {plain(band)};
    std::vector<Channel> channels;
    for (const j2k::PaletteColumn& column : meaning_.bands[band].palette) {
      channels.push_back({.band = band,
                          .table = {column.values.begin(), column.values.end()},
                          .nominal = range_of(column.bits, column.is_signed)});
    }
    return channels;
  }

  void show(const std::vector<uint32_t>& bands) {
    recipe_.colours.clear();
    for (const uint32_t band : bands) {
      std::vector<Channel> channels = through_luts(band);
      if (bands.size() > 1 && channels.size() > 1) channels = {plain(band)};
      recipe_.colours.insert(recipe_.colours.end(), channels.begin(), channels.end());
    }
  }

  /// In MIL-STD-2500C's order of preference. It leaves the colours empty if the subheader names none.
  void follow_subheader() {
    const std::string irep = field("IREP");
    const bool three = info_.bands.size() >= 3;
    recipe_.balanced = irep == "RGB" || irep == "YCbCr601";
    if (image_.converts_to_rgb() && three) return show({0, 1, 2});
    if (const auto rgb = find("IREPBAND", {"R", "G", "B"}); !rgb.empty()) return show(rgb);
    const auto ycc = find("IREPBAND", {"Y", "Cb", "Cr"});
    recipe_.is_ycc = !ycc.empty() || (irep == "YCbCr601" && three);
    if (!ycc.empty()) return show(ycc);
    if (recipe_.balanced && three) return show({0, 1, 2});
    if (const auto parts = find("ISUBCAT", {"I", "Q"}); !parts.empty()) {
      const double most = std::max(plain(parts[0]).nominal.white, 1.0);
      recipe_.colours = {{.band = parts[0], .quadrature = parts[1], .nominal = {0, most}}};
      return;
    }
    for (const std::string_view meaning : {"LU", "M"}) {
      if (const auto band = find("IREPBAND", {meaning}); !band.empty()) return show(band);
    }
    if (subheader_ && through_luts(0).size() == 3) show({0});
  }

  /// The first band of each role; empty unless all are found.
  std::vector<uint32_t> bands_with(const formats::Roles& roles) const {
    std::vector<uint32_t> found;
    for (const Band::Role role : roles) {
      const auto band = std::ranges::find(meaning_.bands, role, &Band::role);
      if (band == meaning_.bands.end()) return {};
      found.push_back(band - meaning_.bands.begin());
    }
    return found;
  }

  /// The bands nearest to red, green and blue light; empty unless all are near.
  std::vector<uint32_t> visible_bands() const {
    constexpr double kNanometres[] = {650, 550, 470}, kNear = 40;
    std::vector<uint32_t> found;
    for (const double colour : kNanometres) {
      const auto distance = [&](const Band& band) { return std::abs(band.wavelength - colour); };
      const auto band = std::ranges::min_element(meaning_.bands, {}, distance);
      if (band == meaning_.bands.end() || distance(*band) >= kNear) return {};
      found.push_back(band - meaning_.bands.begin());
    }
    return found;
  }

  /// What any format can say, where the subheader and the boxes have said less.
  void follow_meaning() {
    using Role = Band::Role;
    const auto rgb = meaning_.colours_guessed ? std::vector<uint32_t>{} : bands_with(formats::kRgb);
    const auto parts = bands_with({Role::in_phase, Role::quadrature});
    if (recipe_.colours.size() < 3 && (!rgb.empty() || !visible_bands().empty())) {
      show(rgb.empty() ? visible_bands() : rgb);
      recipe_.balanced = !rgb.empty() && info_.bands.size() == 3;
      has_colour_space_ = false;
    } else if (!parts.empty() && (!subheader_ || recipe_.colours.empty())) {
      recipe_.colours = {
          {.band = parts[0], .quadrature = parts[1], .nominal = {0, std::max(plain(parts[0]).nominal.white, 1.0)}}};
      has_colour_space_ = false;
    } else if (recipe_.colours.empty() && !image_.jpeg2000() && !meaning_.colours_guessed) {
      show({0});
    }
    if (!image_.jpeg2000()) recipe_.icc = meaning_.icc_profile;
    for (const Role role : {Role::alpha, Role::premultiplied_alpha}) {
      const auto band = bands_with({role});
      if (band.empty() || recipe_.opacity) continue;
      recipe_.opacity = plain(band[0]);
      recipe_.premultiplied = role == Role::premultiplied_alpha;
    }
  }

  void guess() {
    const std::vector<j2k::BandInfo>& bands = info_.bands;
    if (subheader_ || bands.size() < 3) return show({0});
    show({0, 1, 2});
    recipe_.balanced = bands.size() == 3;
    // Only colour differences are ever stored with fewer samples than the first band.
    recipe_.is_ycc = bands.size() == 3 && bands[1] == bands[2] && bands[0].dx < bands[1].dx;
  }

  /// T.800 I.5.3.4 and I.5.3.5. Empty if the boxes contradict the codestream.
  std::vector<Channel> channels_of(const j2k::Jp2& boxes) const {
    std::vector<j2k::ComponentMapping> mapping = boxes.mapping;
    for (size_t column = 0; boxes.mapping.empty() && column < boxes.palette.size(); ++column)
      mapping.push_back({0, static_cast<uint8_t>(column)});
    for (size_t band = 0; boxes.mapping.empty() && boxes.palette.empty() && band < info_.bands.size(); ++band)
      mapping.push_back({static_cast<uint16_t>(band)});
    constexpr size_t kMostFromPalette = 256;
    if (!boxes.palette.empty() && mapping.size() > kMostFromPalette) mapping.resize(kMostFromPalette);
    std::vector<Channel> channels;
    for (const j2k::ComponentMapping& entry : mapping) {
      if (entry.component >= info_.bands.size()) return {};
      Channel& channel = channels.emplace_back(plain(entry.component));
      if (!entry.palette_column) continue;
      if (*entry.palette_column >= boxes.palette.size()) return {};
      const j2k::PaletteColumn& column = boxes.palette[*entry.palette_column];
      channel.table.assign(column.values.begin(), column.values.end());
      channel.nominal = range_of(column.bits, column.is_signed);
    }
    return channels;
  }

  /// The first that is understood (I.5.3.3).
  const ColourSpecification* colour_space(const j2k::Jp2& boxes) const {
    for (const ColourSpecification& space : boxes.colours) {
      if (!space.icc.empty()) return &space;
      if (space.enumerated >= ColourSpecification::kSrgb && space.enumerated <= ColourSpecification::kSycc)
        return &space;
    }
    if (!boxes.colours.empty()) {
      support::warn(warnings_, "the colr box gives method {} and colour space {}, which are not JP2's; sRGB is assumed",
                    boxes.colours[0].method, boxes.colours[0].enumerated);
    }
    return nullptr;
  }

  /// The channels that the cdef box gives to the first three colours, or to fewer; it also finds opacity.
  std::vector<Channel> defined_colours(const j2k::Jp2& boxes, const std::vector<Channel>& channels) {
    const Channel* found[3] = {};
    for (const j2k::ChannelDefinition& entry : boxes.channels) {
      if (entry.channel >= channels.size()) continue;
      if (entry.type == 0 && entry.association >= 1 && entry.association <= 3)
        found[entry.association - 1] = &channels[entry.channel];
      if ((entry.type == 1 || entry.type == 2) && !recipe_.opacity) {
        recipe_.opacity = channels[entry.channel];
        recipe_.premultiplied = entry.type == 2;
      }
    }
    if (!found[0]) return {};
    return found[1] && found[2] ? std::vector{*found[0], *found[1], *found[2]} : std::vector{*found[0]};
  }

  /// The boxes win where they are explicit. The subheader's choice stands where they only imply one.
  void follow_boxes(const j2k::Jp2& boxes) {
    std::vector<Channel> channels = channels_of(boxes);
    if (channels.empty())
      return support::warn(warnings_, "the cmap box names a component or palette column that is absent; it is ignored");
    const ColourSpecification* space = colour_space(boxes);
    const bool grey_profile = space && space->icc.size() >= 20 && space->icc[16] == 'G';  // "GRAY"
    const bool grey = grey_profile || (space && space->enumerated == ColourSpecification::kGrey);
    std::vector<Channel> defined = defined_colours(boxes, channels);
    if (!defined.empty() && defined.size() >= recipe_.colours.size()) {
      recipe_.colours = std::move(defined);
    } else if (recipe_.colours.empty() || !boxes.palette.empty()) {
      channels.resize(grey || channels.size() < 3 ? 1 : 3);
      recipe_.colours = std::move(channels);
    }
    if (!space || grey != (recipe_.colours.size() == 1)) return;
    recipe_.is_ycc = recipe_.is_ycc || space->enumerated == ColourSpecification::kSycc;
    recipe_.icc = space->icc;
    recipe_.balanced = true;
    has_colour_space_ = true;
  }

  Contrast contrast() const {
    const auto is_measurement = [&](const Channel& channel) {
      return channel.table.empty() ? channel.quadrature || j2k::sample_size(info_.type) > 1
                                   : channel.nominal.white > UINT8_MAX;
    };
    if (!recipe_.icc.empty() || std::none_of(recipe_.colours.begin(), recipe_.colours.end(), is_measurement))
      return Contrast::nominal;
    return has_colour_space_ || recipe_.indexed ? Contrast::nominal_unless_dark : Contrast::percentiles;
  }

  Recipe finish() {
    std::vector<uint32_t>& bands = recipe_.bands;
    const auto place = [&](uint32_t& band) {
      const auto index = static_cast<uint32_t>(std::find(bands.begin(), bands.end(), band) - bands.begin());
      if (index == bands.size()) bands.push_back(band);
      band = index;
    };
    for (Channel& channel : recipe_.colours) {
      const std::vector<float>& table = channel.table;
      const bool ramp = std::is_sorted(table.begin(), table.end()) || std::is_sorted(table.rbegin(), table.rend());
      recipe_.indexed = recipe_.indexed || !ramp || info_.bands[channel.band].bits == 1;
      place(channel.band);
      if (channel.quadrature) place(*channel.quadrature);
    }
    if (recipe_.opacity) place(recipe_.opacity->band);
    recipe_.is_ycc = recipe_.is_ycc && recipe_.colours.size() == 3;
    recipe_.contrast = contrast();
    return std::move(recipe_);
  }

  const Image& image_;
  const j2k::RasterInfo& info_;
  const Header* subheader_;
  j2k::Warnings& warnings_;
  Description meaning_;
  std::optional<j2k::Jp2> boxes_;
  bool has_colour_space_ = false;
  Recipe recipe_;
};

}  // namespace

Recipe choose_recipe(const Image& image, const Header* subheader, const Description* description,
                     const RenderOptions& options, j2k::Warnings& warnings) {
  image.describe({.bands = options.request.bands});  // Checks the bands.
  Recipe recipe = Chooser(image, subheader, description, options.limits, warnings).choose(options.request.bands);
  if (options.stretch == Stretch::percentiles) recipe.contrast = Contrast::percentiles;
  if (options.stretch == Stretch::none || options.range || !options.ranges.empty()) recipe.contrast = Contrast::nominal;
  return recipe;
}

}  // namespace nitf::render
