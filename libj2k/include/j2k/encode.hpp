// Compressing pixels into a codestream or a JP2 file. Whatever is left unset takes the profile's default.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "j2k/image.hpp"
#include "j2k/profile.hpp"

namespace j2k {

struct EncodeOptions {
  struct Size {
    uint32_t width = 0, height = 0;
    bool operator==(const Size&) const = default;
  };
  struct Offset {
    uint32_t x = 0, y = 0;
  };

  /// How a component is coded: the fields of COD or COC, QCD or QCC, and RGN.
  struct Coding {
    std::optional<int> levels;
    std::optional<Size> block;
    /// 1 bypass, 2 reset, 4 terminate each pass, 8 causal, 16 predictable termination, 32 segmentation symbols.
    std::optional<uint8_t> block_style;
    /// Powers of two, from the highest resolution down; the last is repeated. Empty for maximal precincts.
    std::optional<std::vector<Size>> precincts;
    std::optional<bool> reversible;  ///< The 5-3 wavelet, not the 9-7. By default, `lossless`.

    std::optional<double> step;         ///< The 9-7's finest quantization step, in sample values.
    std::optional<bool> derived_steps;  ///< Signal one step for the 9-7, not one for each subband.
    std::optional<int> guard_bits;      ///< 1 to 7. Exponents adapt, so that any choice holds any data.

    std::optional<int> region_shift;  ///< 0 for none. By default the least that lifts `region` above all else.
  };

  /// One entry of POC. The ends are exclusive, and are cut to what there is.
  struct ProgressionChange {
    int first_resolution = 0, first_component = 0;
    int end_layer = 65535, end_resolution = 33, end_component = 16384;
    Progression progression = Progression::LRCP;
  };

  struct Comment {
    std::string data;
    bool binary = false;  ///< If not, `data` is ISO 8859-15 text.
  };

  /// What the main header or a tile's header says. A component's or a tile's marker segment is written whenever one
  /// of its fields is set there. What is unset comes from the tile's `coding`, then the main header's `components`,
  /// then the main header's `coding`.
  struct Header {
    Coding coding;
    std::map<uint32_t, Coding> components;  ///< By band, from 0.
    std::optional<Progression> progression;
    std::optional<bool> colour_transform;  ///< By default used for exactly three like bands, if the profile allows.
    std::optional<bool> sop, eph;
    std::vector<ProgressionChange> progression_changes;  ///< Together they must cover every packet.
    std::vector<Comment> comments;
  };

  /// JPEG 2000 Part 2; see docs/part2.md. A codestream that uses any of it meets no profile, so `profile` then gives
  /// only the defaults.
  struct Extensions {
    enum class BandTransform : uint8_t { none, klt, dwt, prediction };
    /// Coded `shift` bit-planes ahead of the background.
    struct Region {
      Rect area;  ///< In pixels. An ellipse fills it.
      int shift = 4;
      bool ellipse = false;
    };

    BandTransform band_transform = BandTransform::none;
    bool floating_point = false;     ///< Take `f32` samples. It has no effect on integers.
    double gamma = 0;                ///< Lossy: code the samples to the power 1 / `gamma`. 0 for none.
    std::vector<double> curve;       ///< Lossy: rising sample values that are to be coded at even intervals.
    std::vector<double> dc_offsets;  ///< One for all bands, or one for each.
    double deadzone = 0;             ///< Lossy: the width of the zero bin in steps, up to 4. 0 for the usual 2.
    std::string kernel;              ///< "haar", "2-6", "5-3", "13-7" or "9-7", written as an ATK marker.
    std::string splits;              ///< For each level from the finest: B (both ways), H or V. The last is repeated.
    std::vector<Region> regions;
    bool visual_masking = false;  ///< Lossy.
    bool trellis = false;         ///< Lossy: trellis-coded quantization.
    /// For each level from the finest, with commas between: one or two of B, H and V, by which its high-pass subbands
    /// are split again, or - for none. The last is repeated.
    std::string sub_splits;
    uint32_t overlap = 0;       ///< The side of the wavelet's cells, which share their edges. 0 for none.
    bool tile_overlap = false;  ///< Neighbouring tiles share a row or a column.
  };

  /// What shares a layer's bytes. docs/profiles.md gives the memory that each needs.
  enum class RateControl : uint8_t { image, tile, tile_component };
  /// A new tile-part starts wherever this changes from one packet to the next.
  enum class TileParts : uint8_t { one, by_resolution, by_layer, by_component };
  enum class PacketHeaders : uint8_t { in_packets, ppt, ppm };

  Profile profile = Profile::npje;
  /// The block coder of Part 15 (HTJ2K). There is one layer, and `profile` gives only defaults: none admits this coder.
  bool high_throughput = false;

  /// Ends with a layer that holds all that is left, so that the pixels come back exactly.
  bool lossless = true;
  /// When not lossless: the last layer's bits a pixel a band, after the profile's layers below it. The default is
  /// the profile's "visually lossless".
  double rate = 3.5;
  /// Rising, cumulative rates in place of the profile's layers and `rate`. Empty gives one layer that holds everything.
  std::optional<std::vector<double>> rates;
  /// By default `image`, or `tile` for a tiled image of more than 2^30 samples.
  std::optional<RateControl> rate_control;

  std::optional<Size> tile;          ///< 0 by 0 for one tile.
  Offset image_offset, tile_offset;  ///< On the reference grid. Subsampling comes from the source's bands.
  Header main;
  std::map<uint32_t, Header> tiles;  ///< By index, in raster order from 0.

  std::optional<TileParts> tile_parts;
  bool tlm = true, plt = true, plm = false;
  PacketHeaders packet_headers = PacketHeaders::in_packets;
  std::vector<Offset> registration;  ///< CRG: for each band, in 65536ths of a sample. Empty for none.

  /// The region of interest, in pixels, which is coded ahead of all else.
  std::vector<Rect> region;

  /// Given a tile's area in pixels, whether to write it with no packets. Called in order, before any pixel is read.
  std::function<bool(const Rect&)> leave_empty;
  /// A tile that holds only this value in all bands is written with no packets.
  std::optional<int64_t> nodata;

  Extensions extensions;

  bool jp2 = false;               ///< Put JP2 boxes around the codestream.
  uint32_t jp2_colour_space = 0;  ///< EnumCS: 16 sRGB, 17 grey, 18 sYCC. 0 is sRGB from three bands up, else grey.
  Bytes jp2_boxes;                ///< Whole boxes to put before the codestream, such as GeoJP2's.

  /// Coded bytes that must wait for their turn go to an unnamed file once they pass this size, or plainly will.
  uint64_t spill_after = uint64_t{64} << 20;
  std::string spill_folder;  ///< By default $TMPDIR, else /tmp.

  Bytes jp2_header_boxes;  ///< Whole boxes to put at the end of the JP2 header box, such as `cdef`.
};

/// The options as resolved for one image.
struct EncodePlan {
  uint32_t tile_width = 0, tile_height = 0;
  uint32_t tiles_across = 0, tiles_down = 0;
  uint16_t rsiz = 0;
  int levels = 0;  ///< Of the main header's COD, as are the next three.
  Progression progression = Progression::LRCP;
  bool reversible = false;
  bool colour_transform = false;
  bool lossless = false;
  bool high_throughput = false;
  int layers = 0;
  std::vector<double> target_rates;  ///< For each layer; 0 for a last one that holds all that is left.
  EncodeOptions::RateControl rate_control = EncodeOptions::RateControl::image;
  std::vector<Profile> profiles;  ///< The preferred encodings that the codestream meets, strictest first.
  Warnings warnings;              ///< Choices that the profile allows but advises against.
};

struct EncodeResult {
  EncodePlan plan;
  uint64_t bytes = 0;                  ///< All that was appended.
  std::vector<uint64_t> layer_bytes;   ///< The codestream's length if it were cut after each layer.
  std::vector<double> achieved_rates;  ///< The same in bits a pixel a band.
  std::vector<uint32_t> empty_tiles;   ///< Written with no packets.
  std::vector<uint32_t> nodata_tiles;  ///< Not empty, and with at least one sample of `nodata`.
};

/// The most tiles that one codestream of this profile holds. A larger image must be split.
uint32_t most_tiles(Profile profile);

/// Checks the options without reading a pixel. Throws `ErrorKind::request`, with the clause, for what the standard or
/// the profile forbids.
EncodePlan plan_encode(const RasterInfo& info, const EncodeOptions& options);

/// Appends to `sink`. Each band is coded at its `bits`; a sample that does not fit is an `ErrorKind::request`.
/// The bytes do not depend on the thread count or the instruction set. Throws what `plan_encode` does, and what
/// `source`, `sink` or a callback throws; `sink` may hold a part by then. No argument is kept.
EncodeResult encode(RasterSource& source, const EncodeOptions& options, Sink& sink, const Execution& execution = {});

/// The samples of a mask's first band that are not zero, as rectangles for `EncodeOptions::region`. It reads `mask`
/// to its end, discards the other bands, and throws what `mask` throws.
std::vector<Rect> region_from_mask(RasterSource& mask);

}  // namespace j2k
