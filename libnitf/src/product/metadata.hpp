// Keeping an image subheader and its TREs true when the image is made or changed.
// Lengths and CLEVEL are not here: `File::write` derives them.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "j2k/image.hpp"
#include "j2k/profile.hpp"
#include "nitf/file.hpp"
#include "nitf/geo.hpp"
#include "nitf/image.hpp"
#include "nitf/render.hpp"

namespace nitf::product {

// How the data is stored (subheader.cpp).

/// Sets IC, the sizes, PVTYPE, ABPP, NBPP, IMODE and the blocking (profile Table 8-2). If the number of bands differs,
/// the band fields and IREP start again from MONO, RGB (with a colour transform) or MULTI.
void describe_codestream(Header& image, const j2k::ImageInfo& info, bool masked = false);
/// Likewise for the data that `UncompressedWriter` writes. J2KLRA is removed.
void describe_uncompressed(Header& image, const j2k::RasterInfo& info);

enum class Fidelity { lossless, visually_lossless, lossy };
/// What COMRAT claims.
Fidelity claimed_fidelity(const Header& image);
/// From the codestream's length and the subheader's size and bands. A `Producer` may call it.
void set_comrat(Header& image, Fidelity fidelity, uint64_t codestream_bytes);

/// For the one or three bands of a picture for display, which owe nothing to the old ones.
void describe_for_display(Header& image, size_t bands);
/// For three bands that were decoded from YCbCr.
void describe_as_rgb(Header& image);
/// Keeps these bands (from 0), with their fields, LUTs and per-band TREs; IREP follows.
void select_bands(Header& image, std::span<const uint32_t> bands, j2k::Warnings& warnings);

/// Writes BCHIPA, or brings it up to date. Call it while the subheader still has the old bands.
void record_band_choice(Header& image, std::span<const uint32_t> bands, j2k::Warnings& warnings);

// How it came to be (history.cpp).

/// The J2KLRA of a first compression, with one cumulative rate for each layer. Nothing, or Profile-1, is "other".
/// A `Producer` may call it again with as many rates.
void set_original_j2klra(Header& image, std::optional<j2k::Profile> profile, int levels, std::span<const double> rates);
/// J2KLRA counts at most 999 layers, and `set_original_j2klra` writes none for more. This warns of that, or throws
/// `request` for EPJE, which cannot do without one.
void check_layer_count(int layers, std::optional<j2k::Profile> profile, j2k::Warnings& warnings);
/// Marks an existing J2KLRA as parsed, and gives it the new levels and layers and the subheader's bands.
void set_parsed_j2klra(Header& image, std::optional<j2k::Profile> profile, int levels, int layers);

/// Adds a HISTOA event, and the TRE if there is none. Call it last: depths, types and compressions are read from the
/// subheaders before and after the change. `before` is null for an image that was not in a NITF.
/// The comments are those of the profile's Table F-21. `magnification` is relative to `before`.
void add_history(Header& image, const Header* before, std::span<const std::string> comments, j2k::Warnings& warnings,
                 double magnification = 1);
/// Records in the last event that the samples were stretched for display, each colour over its own range.
void record_stretch(Header& image, std::span<const SampleRange> ranges);
/// Makes the last event agree with the subheader's depth and COMRAT again. A `Producer` may call it.
void update_history(Header& image);

// Where it lies (position.cpp).

/// Makes `image` describe a window or reduced copy of itself: NROWS, NCOLS, IMAG, ICHIPB, IGEOLO, GEOLOB, MAPLOB and
/// BLOCKA. Warns of kept TREs whose pixel positions were not updated. `file` is its file's header.
/// Call it before `describe_codestream` or `describe_uncompressed`: it needs the old size.
void resample(Header& image, const Header& file, const Sampling& sampling, j2k::Warnings& warnings);
/// NROWS and NCOLS may give the size of the reference grid (profile 8.2.1.4 and 8.2.1.6), or simply be wrong. This
/// makes them count the pixels of `pixels`, which stay where they are on the ground.
void fit_to_pixels(Header& image, const Header& file, const Image& pixels);
/// Adds the ICHIPB of an image that is its own full image, as TPJE recommends.
void set_identity_ichipb(Header& image);
/// Sets ICORDS and IGEOLO from a geometry: N or S for a UTM map, else `icords`.
void set_corners(Header& image, const Geometry& geometry, char icords = 'G');

}  // namespace nitf::product
