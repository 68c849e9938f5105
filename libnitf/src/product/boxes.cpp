#include "product/boxes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

#include "formats/jp2/box_bytes.hpp"
#include "formats/jp2/description.hpp"
#include "formats/jp2/location.hpp"
#include "formats/roles.hpp"
#include "j2k/jpx.hpp"
#include "product/generate/picture.hpp"
#include "support/fail.hpp"

namespace nitf::product {
namespace {

using j2k::Box;
using j2k::Bytes;

using formats::put;
using formats::put_box;

Bytes read(const j2k::Source& source, j2k::ByteRange range) {
  if (range.length > formats::kLargestMetadataBox) {
    support::fail(j2k::ErrorKind::limit, "the JP2 header box at byte {} has {} bytes", source.origin() + range.offset,
                  range.length);
  }
  Bytes bytes(range.length);
  source.read(range.offset, bytes);
  return bytes;
}

// What the channels of the chosen components mean.
struct Channels {
  std::vector<j2k::ComponentMapping> mapping;
  std::vector<j2k::ChannelDefinition> definitions;
  bool keeps_colour = true;  // No colour of the old colour space is missing.
};

Channels follow_channels(const j2k::Jp2& jp2, size_t components, const std::vector<uint32_t>& bands) {
  std::vector<j2k::ComponentMapping> old = jp2.mapping;
  for (size_t i = 0; jp2.mapping.empty() && i < components; ++i) old.push_back({static_cast<uint16_t>(i), {}});
  const bool grey = !jp2.colours.empty() && jp2.colours.front().enumerated == j2k::ColourSpecification::kGrey;
  std::vector<j2k::ChannelDefinition> meanings = jp2.channels;
  const size_t colours = jp2.channels.empty() ? (grey || old.size() < 3 ? 1 : 3) : 0;
  for (size_t i = 0; i < colours; ++i) meanings.push_back({static_cast<uint16_t>(i), 0, static_cast<uint16_t>(i + 1)});

  Channels channels;
  std::set<size_t> placed;
  for (size_t band = 0; band < bands.size(); ++band) {
    for (size_t from = 0; from < old.size(); ++from) {
      if (old[from].component != bands[band]) continue;
      const auto channel = static_cast<uint16_t>(channels.mapping.size());
      channels.mapping.push_back({static_cast<uint16_t>(band), old[from].palette_column});
      const auto meaning =
          std::find_if(meanings.begin(), meanings.end(), [&](const auto& one) { return one.channel == from; });
      const bool first = placed.insert(from).second && meaning != meanings.end();
      channels.definitions.push_back(
          {channel, first ? meaning->type : uint16_t{65535}, first ? meaning->association : uint16_t{65535}});
    }
  }
  channels.keeps_colour = std::all_of(meanings.begin(), meanings.end(),
                                      [&](const auto& one) { return one.type != 0 || placed.contains(one.channel); });
  return channels;
}

class HeaderBoxes {
 public:
  HeaderBoxes(const j2k::Image& image, const j2k::Jp2& jp2, const BoxedChange& change)
      : image_(image),
        components_(change.components),
        bands_(change.request.bands),
        has_mapping_(!jp2.mapping.empty()) {
    std::vector<uint32_t> all(image.info().components.size());
    std::iota(all.begin(), all.end(), 0);
    if (bands_.empty()) bands_ = all;
    if (bands_ != all) channels_ = follow_channels(jp2, all.size(), bands_);
  }
  bool loses_colour() const { return channels_ && !channels_->keeps_colour; }

  // Its size depends on neither argument. `shrunk` is how often the reference grid was halved.
  Bytes superbox(const Box& box, const j2k::Rect& grid, int shrunk) const {
    Bytes content, out;
    bool coloured = false;
    for (const Box& child : box.children) {
      const bool channel_box = child.type == "pclr" || child.type == "cmap" || child.type == "cdef";
      if (child.type == "ihdr") {
        put_image_header(content, child, grid);
      } else if (child.type == "res ") {
        put_resolutions(content, child, shrunk);
      } else if (child.type == "colr" && loses_colour()) {
        if (!std::exchange(coloured, true))
          put_box(content, "colr", {1, 0, 0, 0, 0, 0, j2k::ColourSpecification::kGrey});
      } else if (child.type != "bpcc" && !(channels_ && channel_box && (child.type != "pclr" || loses_colour()))) {
        put_box(content, child.type, read(*image_.source(), child.content));
      }
    }
    if (channels_ && channels_->keeps_colour && box.type == "jp2h") put_channels(content);
    put_box(out, box.type, content);
    return out;
  }

 private:
  void put_image_header(Bytes& out, const Box& box, const j2k::Rect& grid) const {
    Bytes old = read(*image_.source(), box.content), depths, content;
    old.resize(14);
    for (const j2k::Component& component : components_) {
      depths.push_back(static_cast<uint8_t>((component.bits - 1) | (component.is_signed ? 0x80 : 0)));
    }
    const bool uniform = std::equal(depths.begin() + 1, depths.end(), depths.begin());
    put(content, grid.height, 4);
    put(content, grid.width, 4);
    put(content, bands_.size(), 2);
    content.insert(content.end(), {uniform ? depths[0] : uint8_t{255}, old[11], old[12], old[13]});
    put_box(out, "ihdr", content);
    if (!uniform) put_box(out, "bpcc", depths);
  }

  // Each is numerator / denominator * 10^exponent grid points a metre: down, then across.
  void put_resolutions(Bytes& out, const Box& box, int shrunk) const {
    Bytes content;
    for (const Box& child : box.children) {
      Bytes fields = read(*image_.source(), child.content);
      for (size_t axis = 0; axis < 2 && shrunk > 0 && fields.size() == 10; ++axis) {
        const uint8_t* at = &fields[4 * axis];
        double value =
            (at[0] * 256.0 + at[1]) / std::max(at[2] * 256 + at[3], 1) / static_cast<double>(uint64_t{1} << shrunk);
        for (; value > 0 && value < 6553; value *= 10) --fields[8 + axis];
        Bytes ratio;
        put(ratio, static_cast<uint64_t>(std::lround(value)) << 16 | 1, 4);
        std::copy(ratio.begin(), ratio.end(), &fields[4 * axis]);
      }
      put_box(content, child.type, fields);
    }
    put_box(out, box.type, content);
  }

  void put_channels(Bytes& out) const {
    Bytes mapping, definitions;
    for (const j2k::ComponentMapping& entry : channels_->mapping) {
      put(mapping, entry.component, 2);
      put(mapping, entry.palette_column ? 256 + *entry.palette_column : 0, 2);
    }
    if (has_mapping_) put_box(out, "cmap", mapping);
    bool as_default = true;  // The standard wants no cdef then.
    put(definitions, channels_->definitions.size(), 2);
    for (const j2k::ChannelDefinition& entry : channels_->definitions) {
      for (const uint16_t field : {entry.channel, entry.type, entry.association}) put(definitions, field, 2);
      as_default = as_default && entry.type == 0 && entry.association == entry.channel + 1;
    }
    if (!as_default) put_box(out, "cdef", definitions);
  }

  const j2k::Image& image_;
  std::vector<j2k::Component> components_;
  std::vector<uint32_t> bands_;
  bool has_mapping_;
  std::optional<Channels> channels_;
};

// A JP2 reader need not know high-throughput blocks, so they make the file a JPH (T.814 D.3). JPX admits both.
Bytes file_type_box(const j2k::Jp2& jp2, j2k::BlockCoder coder) {
  const std::string plain = coder == j2k::BlockCoder::high_throughput ? "jph " : "jp2 ";
  const std::string fields =
      (jp2.brand == "jpx " ? jp2.brand : plain) + std::string(4, '\0') + (jp2.brand == "jpx " ? jp2.brand : "") + plain;
  Bytes box;
  put_box(box, "ftyp", Bytes(fields.begin(), fields.end()));
  return box;
}

j2k::RepackResult write_codestream_box(const j2k::Image& image, const BoxedChange& change, j2k::Sink& sink) {
  const bool large = image.info().codestream.length > (uint64_t{1} << 31);
  const uint64_t start = sink.size();
  sink.write(Bytes(large ? 16 : 8));
  j2k::RepackResult result = change.write_codestream(sink);
  const uint64_t length = sink.size() - start;
  Bytes header;
  put(header, large ? 1 : length > UINT32_MAX ? 0 : length, 4);
  header.insert(header.end(), {'j', 'p', '2', 'c'});
  if (large) put(header, length, 8);
  sink.write_at(start, header);
  return result;
}

}  // namespace

bool has_plain_colour(const j2k::Jp2& jp2) {
  const auto plain = [](const j2k::ColourSpecification& colour) {
    return colour.enumerated == j2k::ColourSpecification::kSrgb || colour.enumerated == j2k::ColourSpecification::kGrey;
  };
  const auto in_order = [](const j2k::ChannelDefinition& entry) {
    return entry.type == 0 && entry.association == entry.channel + 1;
  };
  return jp2.palette.empty() && std::all_of(jp2.colours.begin(), jp2.colours.end(), plain) &&
         std::all_of(jp2.channels.begin(), jp2.channels.end(), in_order);
}

void adopt_colours(Header& subheader, const j2k::Image& image, const j2k::Limits& limits, j2k::Warnings& warnings) {
  const size_t bands = image.info().components.size();
  if (static_cast<size_t>(subheader.band_count()) != bands || subheader.integer_or("NLUTS1", 0) > 0) return;
  const auto jp2 = j2k::read_jp2(*image.source(), limits);
  if (!jp2) return;
  Description picture = formats::plain_description(image.describe({}));
  formats::read_jp2_colours(image, &*jp2, picture);
  const bool has_palette = !picture.bands[0].palette.empty();
  if (has_palette || std::ranges::any_of(picture.bands, formats::is_colour, &Band::role))
    describe_bands(subheader, picture);
  if (!picture.icc_profile.empty() || (!jp2->palette.empty() && !has_palette)) {
    support::warn(warnings, "an uncompressed NITF has no place for this JP2's {}; the samples are as stored",
                  picture.icc_profile.empty() ? "palette" : "ICC profile");
  }
}

j2k::RepackResult repack_in_boxes(const j2k::Image& image, const j2k::Jp2& jp2, const BoxedChange& change,
                                  j2k::Sink& sink) {
  const j2k::Source& source = *image.source();
  const j2k::Request& request = change.request;
  const HeaderBoxes headers(image, jp2, change);

  const auto holds_codestream = [](const Box& box) {
    return box.type == "jp2c" || box.type == "ftbl" || box.type == "j2cx";
  };
  std::vector<std::pair<const Box*, uint64_t>> written;
  std::optional<j2k::RepackResult> result;
  j2k::Warnings warnings;
  for (const Box& box : jp2.boxes) {
    if (box.type == "jp2h" || ((box.type == "jpch" || box.type == "jplh") && jp2.codestreams.size() <= 1)) {
      written.emplace_back(&box, sink.size());
      sink.write(headers.superbox(box, {}, 0));
    } else if (box.type == "ftyp" && change.coder && j2k::extension_names(image.info().rsiz).empty()) {
      sink.write(file_type_box(jp2, *change.coder));
    } else if (holds_codestream(box) && !result) {
      result = write_codestream_box(image, change, sink);
    } else if (holds_codestream(box)) {
      support::warn(warnings, "the further codestream at byte {} is left out", source.origin() + box.whole.offset);
    } else if (change.moves && formats::holds_location(source, box)) {
      sink.write(formats::resampled_location_box(source, box, change.sampling, warnings));
    } else if (const auto items =
                   request.bands.empty() ? std::nullopt : formats::item_box_for_bands(source, box, request.bands)) {
      sink.write(*items);
    } else if (box.type != "jpch" && box.type != "jplh" && box.type != "mdat") {
      sink.copy(source, box.whole);
    }
  }
  if (!result) support::fail(j2k::ErrorKind::unsupported, "the JP2 has no jp2c box at its top level");
  const int shrunk = result->grid == j2k::Grid::shrink ? request.reduce : 0;
  for (const auto& place : written)
    sink.write_at(place.second, headers.superbox(*place.first, result->info.grid, shrunk));
  if (headers.loses_colour())
    support::warn(warnings, "the chosen bands do not make up the JP2's colours, so it is marked as grey");
  support::append(result->warnings, warnings);
  return *result;
}

}  // namespace nitf::product
