// ICHIPB against itself, the image's size and IMAG.
#include <cmath>

#include "validate/extension.hpp"
#include "validate/jpeg2000.hpp"

namespace nitf::validation {
namespace {

constexpr std::string_view kIchipbClause = "STDI-0002 Vol. 1, App. B";

constexpr Rule ichipb_rule(std::string_view name, Severity severity = Severity::error) {
  return {name, severity, "", kIchipbClause};
}

/// The corners of the chip (OP) or in the full image (FI), as steps from corner 11.
struct Outline {
  Outline(const tre::Record& chip, std::string_view frame) {
    const auto step_to = [&](std::string_view corner) {
      const auto along = [&](std::string_view axis) {
        return chip.real(fmt::format("{}_{}_{}", frame, axis, corner)).value_or(0) -
               chip.real(fmt::format("{}_{}_11", frame, axis)).value_or(0);
      };
      return Point{along("COL"), along("ROW")};
    };
    across = step_to("12");
    down = step_to("21");
    diagonal = step_to("22");
  }

  /// Negative if it is mirrored.
  double area() const { return across.x * down.y - across.y * down.x; }

  Point across, down, diagonal;
};

double length_of(Point step) { return std::hypot(step.x, step.y); }

void check_corner_bounds(const Subject& image, const Extension& tre, double scale) {
  const tre::Record& chip = *tre.record;
  for (const std::string_view axis : {"ROW", "COL"}) {
    const int64_t own = image.header.integer_or(axis == "ROW" ? "NROWS" : "NCOLS", 0);
    const int64_t full = chip.integer(fmt::format("FI_{}", axis)).value_or(0);
    for (const std::string_view corner : {"11", "12", "21", "22"}) {
      const std::string output = fmt::format("OP_{}_{}", axis, corner), input = fmt::format("FI_{}_{}", axis, corner);
      tre.require(chip.real(output).value_or(0) <= own, ichipb_rule("ichipb-corner"), output,
                  fmt::format("within the image's {}", own));
      // The last pixel of a reduced image may reach past the edge.
      tre.require(full == 0 || chip.real(input).value_or(0) <= full + scale, ichipb_rule("ichipb-corner"), input,
                  fmt::format("within the full image's {}", full));
    }
  }
}

// Returns whether the corners are far enough apart to map one image to the other.
bool check_outline(const Subject& image, const Extension& tre, const Outline& outline, std::string_view frame) {
  const bool wide = image.header.integer_or("NCOLS", 0) > 1, tall = image.header.integer_or("NROWS", 0) > 1;
  const bool has_width = !wide || length_of(outline.across) > 0;
  const bool has_height = !tall || (wide ? outline.area() != 0 : length_of(outline.down) > 0);
  const bool has_fourth = !(wide || tall) || length_of(outline.diagonal) > 0;
  const bool sound = has_width && has_height && has_fourth;
  tre.require(sound, ichipb_rule("ichipb-corner"),
              fmt::format("{}_{}", frame,
                          !has_width    ? "COL_12"
                          : !has_height ? "ROW_21"
                                        : "ROW_22"),
              "that of a corner of its own: the four must enclose the chip");
  return sound;
}

// The corners are those of the pixels that have meaning, which in a rotated chip are fewer than all.
void check_coverage(const Subject& image, const Extension& tre, const Outline& output) {
  const auto width = static_cast<double>(image.header.integer_or("NCOLS", 0)),
             height = static_cast<double>(image.header.integer_or("NROWS", 0));
  if (output.across.y != 0 || output.down.x != 0) return;
  tre.require(2 * (std::abs(output.across.x) + 1) > width || 2 * (std::abs(output.down.y) + 1) > height,
              ichipb_rule("ichipb-corner", Severity::warning), "OP_COL_22", "near the image's last column");
}

void check_shape(const Extension& tre, const Outline& output, const Outline& full, double scale) {
  const auto near = [&](double distance, double length) {
    return distance <= 2 * std::max(scale, 1.0) + 0.01 * length;
  };
  if (const double area = output.area(); area != 0) {
    const double across = (output.diagonal.x * output.down.y - output.diagonal.y * output.down.x) / area;
    const double down = (output.across.x * output.diagonal.y - output.across.y * output.diagonal.x) / area;
    const Point miss{full.diagonal.x - across * full.across.x - down * full.down.x,
                     full.diagonal.y - across * full.across.y - down * full.down.y};
    tre.require(near(length_of(miss), length_of(full.diagonal)), ichipb_rule("ichipb-corner"),
                std::abs(miss.x) > std::abs(miss.y) ? "FI_COL_22" : "FI_ROW_22",
                "where the other three corners put it");
    tre.require(area * full.area() > 0, ichipb_rule("ichipb-corner", Severity::warning), "FI_COL_12",
                "on the same side as in the chip, unless the chip is mirrored");
  }
  if (tre.record->integer("ANAMRPH_CORR") != 0) return;
  const auto fits = [&](Point Outline::*side) {
    return near(std::abs(length_of(full.*side) - scale * length_of(output.*side)), length_of(full.*side));
  };
  tre.require(fits(&Outline::across) && fits(&Outline::down) && fits(&Outline::diagonal), ichipb_rule("ichipb-scale"),
              "SCALE_FACTOR", "the ratio of the corners' distances in the full image and in this one");
}

// IMAG is approximate in general, but the profile needs it exact for the reductions of JPEG 2000.
void check_magnification(const Subject& image, double scale) {
  constexpr double kLeastImag = 0.001;
  const double reduction = 1 / geo::magnification(image.header);
  const auto is_halving = [](double factor) {
    return factor >= 1 && factor == std::exp2(std::round(std::log2(factor)));
  };
  const bool firm = is_one_of(image.value("IC"), kJpeg2000Codes) && is_halving(reduction) && is_halving(scale);
  image.require(std::abs(scale / reduction - 1) < 0.1 || std::abs(1 / scale - 1 / reduction) <= kLeastImag,
                firm ? Rule{"ichipb-scale", Severity::error, "", "BPJ2K01.10 8.2.1.5"}
                     : ichipb_rule("ichipb-scale", Severity::warning),
                "IMAG", fmt::format("the inverse of ICHIPB's SCALE_FACTOR, which is {}", scale));
}

}  // namespace

void check_ichipb(const Subject& image) {
  check_single(image, "ICHIPB", kIchipbClause);
  const Extension tre(image, "ICHIPB");
  if (!tre.record || tre.record->integer("XFRM_FLAG") != 0) return;
  const double scale = tre.record->real("SCALE_FACTOR").value_or(1);
  check_corner_bounds(image, tre, scale);
  const Outline output(*tre.record, "OP"), full(*tre.record, "FI");
  if (check_outline(image, tre, output, "OP") && check_outline(image, tre, full, "FI")) {
    check_coverage(image, tre, output);
    check_shape(tre, output, full, scale);
  }
  if (tre.record->integer("ANAMRPH_CORR") == 0) check_magnification(image, scale);
}

}  // namespace nitf::validation
